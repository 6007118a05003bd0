"""What commands share: the `--json` flag, numbers and lists of names, and what they print."""

import argparse
import codecs
import io
import json
import logging
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from teachbmi_ros.common.errors import InputError

_SPELLED_OUT = "teachbmi_ros.spelled_out"
_IN_ASCII = str.maketrans({"\u00b5": "u", "\u03bc": "u", "\u00b1": "+/-", "\u00b0": " deg"})


def spell_out_unencodable() -> None:
    """Lets output survive a locale that lacks a character, as ASCII lacks the micro sign."""
    codecs.register_error(_SPELLED_OUT, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLED_OUT)


def _spell_out(error: Any) -> tuple[bytes, int]:
    """The bytes of a file name that the locale could not decode go out as they came in."""
    text = error.object[error.start : error.end].translate(_IN_ASCII)
    is_raw = all("\udc80" <= character <= "\udcff" for character in text)
    return text.encode("ascii", "surrogateescape" if is_raw else "backslashreplace"), error.end


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def integer_from(lowest: int) -> Callable[[str], int]:
    """An argparse type for whole numbers of at least `lowest`."""

    def integer(text: str) -> int:
        if int(text) < lowest:
            raise argparse.ArgumentTypeError(f"{text} is too small; give {lowest} or more")
        return int(text)

    return integer


def split_names(words: Iterable[str] | None) -> list[str]:
    """A flag's names, whether spaces or commas part them."""
    return [name.strip() for name in ",".join(words or ()).split(",") if name.strip()]


def warn_of(notes: Iterable[str], prefix: str = "") -> None:
    for note in notes:
        logging.getLogger(__name__).warning("%s%s", prefix, note)


@contextmanager
def naming(files: list[Path]) -> Iterator[None]:
    """Puts the recording's name before the refusal of its trials."""
    try:
        yield
    except InputError as error:
        more = f" (with {len(files) - 1} more)" if len(files) > 1 else ""
        raise InputError(f"{files[0]}{more}: {error}") from None


def print_result(arguments: argparse.Namespace, result: Mapping[str, Any], text: str) -> None:
    """Standard output holds the result alone; progress and warnings go to standard error."""
    print(json.dumps(_plain(result), allow_nan=False) if arguments.json else text)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
