"""Text as people save it: in any Unicode encoding or Windows-1252, with any line ends."""

import codecs
from typing import Any

UNDECODED = "\N{REPLACEMENT CHARACTER}"

_AS_WINDOWS_1252 = "teachbmi_ros.windows_1252"
_DOS_END_OF_FILE = "\x1a"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_unicode(content: bytes) -> str:
    """The text, with `UNDECODED` in place of bytes that are not Unicode."""
    return _decode(content, _encoding(content), "replace")


def decode_leniently(content: bytes) -> tuple[str, bool]:
    """The text, and whether it was Unicode; bytes that are not are read as Windows-1252."""
    encoding = _encoding(content)
    try:
        return _decode(content, encoding, "strict" if encoding == "utf-8" else "ignore"), True
    except UnicodeDecodeError:
        return _decode(content, encoding, _AS_WINDOWS_1252), False


def _read_as_windows_1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _read_as_windows_1252)


def _encoding(content: bytes) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if marked is None and b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return marked or "utf-8"


def _decode(content: bytes, encoding: str, errors: str) -> str:
    text = content.decode(encoding, errors).lstrip("\ufeff").rstrip(_DOS_END_OF_FILE + "\0")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
