"""Stored files: versioned, free of pickle, and written atomically."""

import io
import json
import os
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from teachbmi_ros.common.errors import InputError

_HEADER = "__header__"
_MAX_UNPACKED_BYTES = 2**30


def read_bytes(path: Path, what: str) -> bytes:
    """The file's content; `what` names its role in an error, such as "model"."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read the {what} {path}: {error.strerror}. Check the path."
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Leave either the old file or the whole new one, whatever happens meanwhile."""
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Choose another place, or free some room."
        ) from None


def pack(kind: str, version: int, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> bytes:
    """An `.npz` archive of numeric arrays, with a JSON header that names its format."""
    members = {name: np.asarray(array) for name, array in arrays.items()}
    if any(array.dtype.hasobject for array in members.values()):
        raise TypeError("Only plain arrays can be stored.")
    members[_HEADER] = np.array(json.dumps({**header, "kind": kind, "format_version": version}))
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **members)  # type: ignore[arg-type]
    return buffer.getvalue()


def read_arrays(content: bytes, only: Collection[str] = ()) -> dict[str, np.ndarray]:
    """The arrays of any `.npz` archive, or `only` some. A ValueError says why they are unusable."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise ValueError("it unpacks to over 1 GiB")
        with np.load(io.BytesIO(content), allow_pickle=False) as members:
            return {name: np.asarray(members[name]) for name in members if not only or name in only}
    except Exception as error:  # zipfile and NumPy raise every kind of error for a damaged file.
        raise ValueError(str(error).partition("\n")[0]) from None


def unpack(
    content: bytes, kind: str, newest_version: int, source: str
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Header and arrays of an archive made by `pack`."""
    try:
        arrays = read_arrays(content)
        header = json.loads(str(arrays.pop(_HEADER)))
        found_kind, version = header["kind"], int(header["format_version"])
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{source} is not a teachbmi {kind}, or is damaged. Name a {kind} that teachbmi saved."
        ) from None
    if found_kind != kind:
        raise InputError(
            f"{source} holds a {found_kind}, and this needs a {kind}. "
            "Name a file that a run of the same kind of task saved."
        )
    if version > newest_version:
        raise InputError(
            f"{source} has {kind} format {version}, and this release reads up to "
            f"{newest_version}. Upgrade teachbmi_ros."
        )
    return header, arrays
