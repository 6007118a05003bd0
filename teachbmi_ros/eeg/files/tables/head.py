"""The top of a table: its delimiter, its header if it has one, and what the lines above declare."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from teachbmi_ros.common.textfiles import TextBlocks
from teachbmi_ros.eeg.files.layouts import BRAINFLOW_BOARDS, Layout, find_layout

_DELIMITERS = ",;\t| "
_HEAD_BYTES = 2**19
_HEAD_LINES = 300
_TIME = re.compile(
    r"((lsl|unix|elapsed|date)[\s_-]*)?(time[\s_-]*(stamp)?s?|t|sec|seconds)(:\s*\d+\s*hz)?", re.I
)
_WITH_UNIT = re.compile(
    r"(.+?)(?:\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]|[\s_/]+([mnu\u00b5\u03bc]?[sv]|sec|seconds))", re.I
)
_RATE = re.compile(
    r"(?:\b(?:sampl(?:e|ing)[\s_]*(?:rate|freq\w*)|sampling(?=:)|srate|sfreq|fs(?= *[:=]))"
    r"(?:\s*[(\[]hz[)\]])?"
    r"\s*[:=,;\t]\s*(?:eeg_)?|\btime:\s*(?=\d+\s*hz))(\d+(?:\.\d+)?)(\s*khz)?",
    re.I,
)
_LABELS = re.compile(r"\blabels:([^,]*)")
_N_CHANNELS = re.compile(r"Number of channels\s*=\s*(\d+)", re.I)
_VALUE = re.compile(r"\W?\d[^a-df-su-y]*|nan|", re.I)
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?([.,]\d+)?|1[.,]\d+e\+?(0?9|12)", re.I)


@dataclass(frozen=True)
class Head:
    """Columns without a header are named by their numbers, or by their vendor's layout."""

    header: list[str]
    delimiter: str
    decimal: str
    above: list[str]
    """The lines above the first row of values."""
    has_header: bool = True
    layout: Layout | None = None

    @property
    def n_lines(self) -> int:
        return len(self.above)

    @property
    def declared_hz(self) -> float | None:
        """The rate in a comment or in the time column's name, or else the device's only one."""
        if (found := _RATE.search("\n".join(self.above))) and float(found[1]):
            return float(found[1]) * (1000 if found[2] else 1)
        return self.layout.rate_hz if self.layout else None


def name_and_unit(cell: str) -> tuple[str, str]:
    """`Cz` and `mV` for `Cz (mV)`."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2] or match[3] or "") if match else (cell, "")


def is_time(cell: str) -> bool:
    """Whether a column's name says that it is the clock."""
    return len(cell) < 100 and bool(_TIME.fullmatch(name_and_unit(cell)[0]))


def first_lines(text: str) -> list[str]:
    """Enough to hold any header."""
    return text[: 2 * _HEAD_BYTES].split("\n", _HEAD_LINES)[:_HEAD_LINES]


def read_head(path: Path) -> Head | None:
    """The head of a table of samples; None if the file has no rows of numbers."""
    lines = first_lines(next(iter(TextBlocks(path, _HEAD_BYTES)), ""))
    head = keyed_head(lines, is_time) or _head_above_numbers(lines)
    if head is None:
        return None
    layout = find_layout(head.header, [path.name, *head.above])
    header = head.header
    if not head.has_header:
        row = _split(lines[min(head.n_lines + 1, len(lines) - 2)], head.delimiter)
        header, layout = _unnamed_columns(head, layout, row)
    return Head(header, head.delimiter, head.decimal, head.above, head.has_header, layout)


def keyed_head(lines: list[str], is_key: Callable[[str], bool]) -> Head | None:
    """The header that has a key. A title may mention one too, but has no numbers below."""
    found = None
    for number, line in enumerate(lines):
        # `%Last Column = Timestamp` describes a header, and is none.
        for delimiter in "" if re.match(r"[#%][^,;\t]*=", line) else _DELIMITERS:
            cells = _header_cells(line, delimiter)
            filled = [cell for cell in cells if cell]
            if len(filled) > 1 and any(map(is_key, filled)):
                found = number, delimiter, cells
                break
        else:
            if found and _is_data(_split(line, found[1]), found[2]):
                break
    if found is None:
        return None
    number, delimiter, header = found
    if delimiter == " " and any(re.search(r"\d[;|]|\d,\S*,|\d, ", row) for row in lines[-3:]):
        return None  # The words of a title, above rows that are parted otherwise.
    # A row of units would make every column text, which is many times slower to read.
    while number + 2 < len(lines) and not re.search(r"\d", lines[number + 1]):
        number += 1
    return Head(header, delimiter, _decimal(lines[number + 1 :], delimiter), lines[: number + 1])


def events_head(lines: list[str]) -> Head:
    """The head of a table of events, whose cells may all be words."""
    filled = [n for n, line in enumerate(lines) if re.search(r"\w", line) and line[0] not in "#%"]
    filled = [number for number in filled if not lines[number].startswith("sep=")] or [0]
    for delimiter in "\t;|, ":
        rows = {number: _split(lines[number], delimiter) for number in filled}
        width = Counter(map(len, rows.values())).most_common(1)[0][0]
        if width > 1 and (delimiter != " " or _VALUE.fullmatch(rows[filled[-1]][0])):
            break
    else:
        delimiter, width = ",", 1
        rows = {number: _split(lines[number], delimiter) for number in filled}
    # A title is narrower than the header, or has fewer cells filled.
    full = [n for n in filled if len(rows[n]) >= width and sum(map(bool, rows[n])) >= min(2, width)]
    first = (full or filled)[0]
    cells = _header_cells(lines[first], delimiter)
    is_repeated = any(rows[number] == rows[first] for number in filled if number > first)
    if is_repeated or any(cell and _VALUE.fullmatch(cell) for cell in cells):
        numbers = [str(number) for number in range(1, len(cells) + 1)]
        return Head(numbers, delimiter, _decimal(lines, delimiter), lines[:first], False)
    return Head(cells, delimiter, _decimal(lines[first + 1 :], delimiter), lines[: first + 1])


def _head_above_numbers(lines: list[str]) -> Head | None:
    """For a table without a time column, or without any header."""
    for delimiter in "\t;|, ":
        rows = [_split(line, delimiter) for line in lines]
        is_data = [any(cells) and _share_of_values(cells) > 0.5 for cells in rows]
        widths = Counter(len(cells) for cells, ok in zip(rows, is_data, strict=True) if ok)
        if widths and (width := widths.most_common(1)[0][0]) > 1 and widths[width] > 1:
            break
    else:
        return None
    first = next(n for n, ok in enumerate(is_data) if ok and len(rows[n]) > width / 2)
    decimal = _decimal(lines[first:], delimiter)
    numbers = [str(number) for number in range(1, width + 1)]
    if rows[first] == ["0", *numbers[:-1]]:  # The header that pandas gives an array.
        return Head(numbers, delimiter, decimal, lines[: first + 1], has_header=False)
    for line in reversed(lines[:first]):
        if (listed := _LABELS.search(line)) and len(listed[1].split()) == width:
            return Head(listed[1].split(), delimiter, decimal, lines[:first])
        cells = _header_cells(line, delimiter)
        distinct = {cell for cell in cells if cell}  # A row of units repeats itself.
        if len(cells) >= width - 1 and len(distinct) > width / 2 and "=" not in line:
            return Head(cells, delimiter, decimal, lines[:first])
    return Head(numbers, delimiter, decimal, lines[:first], has_header=False)


def _unnamed_columns(
    head: Head, layout: Layout | None, row: list[str]
) -> tuple[list[str], Layout | None]:
    """Names for the columns of the layouts that write none."""
    width = len(head.header)
    names = [f"Other {number}" for number in head.header]
    clocks = [column for column, cell in enumerate(row) if _UNIX_TIME.fullmatch(cell)]
    if layout and layout.unnamed_eeg:
        declared = _N_CHANNELS.search("\n".join(head.above))
        boards = (n for n, hz in layout.unnamed_eeg if n < width and hz in (None, head.declared_hz))
        fitting = next(boards, width - 1)
        first, last = 1, min(width - 1, int(declared[1]) if declared else fitting)
        clocks += [column for column, cell in enumerate(row) if cell.count(":") == 2]
    elif width in BRAINFLOW_BOARDS and width - 2 in clocks:
        board, first, last = BRAINFLOW_BOARDS[width]
        layout, clocks, names[-1] = Layout(f"BrainFlow, {board}", ""), [width - 2], "Marker Channel"
    else:
        return head.header, layout
    names[first : last + 1] = [f"EXG Channel {number}" for number in range(last + 1 - first)]
    if clocks and clocks[0] < width:
        names[clocks[0]] = "Timestamp"
    return names, layout


def _decimal(body: list[str], delimiter: str) -> str:
    sample = [cell for line in body for cell in _split(line, delimiter)]
    commas, points = (
        sum(bool(re.search(rf"\d{mark}\d+(e[-+]?\d+)?$", cell, re.I)) for cell in sample)
        for mark in (",", r"\.")
    )
    return "," if commas > points else "."


def _share_of_values(cells: list[str]) -> float:
    filled = [cell for cell in cells if cell]
    return sum(bool(_VALUE.fullmatch(cell)) for cell in filled) / len(filled)


def _is_data(cells: list[str], header: list[str]) -> bool:
    numeric = sum(bool(re.match(r"\W?\d", cell)) for cell in cells)
    return numeric >= max(2, len(header) // 2)


def _header_cells(line: str, delimiter: str) -> list[str]:
    return _split(unicodedata.normalize("NFKC", line).lstrip("#% "), delimiter)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]
