"""Text and YAML files as people save them."""

import codecs
from pathlib import Path
from typing import Any

import yaml

from teachbmi_ros.errors import InputError
from teachbmi_ros.storage import read_bytes

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(content: bytes, source: str) -> str:
    """UTF-8, -16 or -32 with any line ends, as text with plain newlines."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{source}, line {line}: not Unicode text. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_leniently(content: bytes, source: str) -> tuple[str, bool]:
    """The text, and whether it was Unicode; if not, it is read as Windows-1252."""
    try:
        return decode_text(content, source), True
    except InputError:
        return decode_text(content.decode("cp1252", "replace").encode(), source), False


def parse_yaml(content: bytes, source: str) -> dict[str, Any]:
    """The mapping at the top of a YAML document; empty for an empty one."""
    try:
        document = yaml.safe_load(decode_text(content, source))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{source}, line {mark.line + 1}" if mark else source
        problem = getattr(error, "problem", None) or "not YAML"
        raise InputError(f"{place}: {problem}. Mend the YAML there.") from None
    if not isinstance(document, dict | None):
        raise InputError(f"{source} holds no keys. Write it as lines of `key: value`.")
    return document or {}


def read_yaml(path: Path, what: str) -> dict[str, Any]:
    return parse_yaml(read_bytes(path, what), str(path))
