"""Text as people save it: in any Unicode encoding or Windows-1252, with any line ends."""

import codecs
from collections.abc import Iterator
from pathlib import Path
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
    return _tidy(content.decode(encoding, errors))


def _tidy(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE + "\0")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


class TextBlocks:
    """A file's text as `decode_leniently` gives it, in blocks of whole lines that fit in memory.

    No block is shorter than `block_bytes` unless the file is, and none ends within quotes.
    """

    def __init__(self, path: Path, block_bytes: int) -> None:
        self._path, self._block_bytes = path, block_bytes
        self.is_unicode = True
        """As far as it has been read."""

    def __iter__(self) -> Iterator[str]:
        with self._path.open("rb") as file:
            encoding = _encoding(file.read(4))
            file.seek(0)
            errors = "strict" if encoding == "utf-8" else "ignore"
            decoder = codecs.getincrementaldecoder(encoding)(errors)
            left, text = self._path.stat().st_size, ""
            while left > 0:
                size = left if left < 2 * self._block_bytes else self._block_bytes
                content, left = file.read(size), left - size
                try:
                    text += decoder.decode(content, final=not left)
                except UnicodeDecodeError:
                    decoder.errors, self.is_unicode = _AS_WINDOWS_1252, False
                    text += decoder.decode(content, final=not left)
                if end := _last_row_end(text, self._block_bytes) if left else len(text):
                    yield _tidy(text[:end])
                    text = text[end:]


def _last_row_end(text: str, block_bytes: int) -> int:
    """A carriage return at the very end may yet be followed by its line feed."""
    end = (text.rfind("\n") if "\n" in text else text.rstrip("\r").rfind("\r")) + 1
    # A quote that stays open for long is a stray one, such as the sign for inches.
    return 0 if text.count('"', 0, end) % 2 and len(text) < 2 * block_bytes else end
