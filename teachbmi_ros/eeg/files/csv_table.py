"""A table of samples in a text file, as recorders write it and spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.files.limits import check_signal_size

_DELIMITERS = ",;\t| "
_HEAD_CHARACTERS = 2**20
_HEAD_LINES = 300
_SPARE_COLUMNS = 8
_BLANKS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_TYPOGRAPHY = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
    | dict.fromkeys("'\N{RIGHT SINGLE QUOTATION MARK}\N{ZERO WIDTH SPACE}", "")
)


@dataclass(eq=False)
class Table:
    source: str
    header: list[str]
    cells: pd.DataFrame
    """Columns by position; rows by their line in the file."""
    decimal: str

    def texts(self, column: int) -> pd.Series:
        """Trimmed cells; empty for a blank one, however it was spelled."""
        cells = self.cells[column]
        texts = cells.astype(str).str.strip()
        return texts.mask(cells.isna() | texts.str.lower().isin(_BLANKS), "")

    def numbers_or_nan(self, column: int) -> Floats:
        if self.cells[column].dtype.kind in "iuf":
            return self.cells[column].to_numpy(dtype=float)
        cells = self.cells[column].astype(str)
        if self.decimal == ",":
            cells = cells.str.replace(".", "?", regex=False).str.replace(",", ".", regex=False)
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, copy=True)
        unusual = np.isnan(numbers) & self.cells[column].notna().to_numpy()
        texts = self.cells[column][unusual].astype(str).str.strip()
        numbers[unusual] = self._read_unusual(texts, may_swap_marks=np.isnan(numbers).all())
        return numbers

    def _read_unusual(self, texts: pd.Series, *, may_swap_marks: bool | np.bool_) -> Floats:
        """Numbers with typographic signs or grouped thousands."""
        texts = texts.str.translate(_TYPOGRAPHY).str.replace(
            r"(?<=\d)\s(?=\d{3}(\D|$))", "", regex=True
        )
        point, group = (r"\.", ",") if self.decimal == "." else (",", r"\.")
        # A spreadsheet leaves the decimal marks alone in a column that it took for text.
        only_decimal = rf"[-+]?(0|\d{{4,}}){group}\d+|[-+]?\d+{group}(\d\d?|\d{{4,}})"
        if may_swap_marks and texts.str.fullmatch(only_decimal).any():
            point, group = group, point
        # `1,234` alone could be either, so it is no number among decimal points.
        grouped = rf"[-+]?\d{{1,3}}(({group}\d{{3}})+{point}\d*|({group}\d{{3}}){{2,}})"
        texts = texts.mask(texts.str.fullmatch(grouped), texts.str.replace(group, "", regex=True))
        texts = texts.mask(texts.str.contains(group), "").str.replace(",", ".")
        return pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float)

    def numbers(self, column: int) -> Floats:
        """NaN for a blank cell; any other that is no number is refused."""
        numbers = self.numbers_or_nan(column)
        if self.cells[column].dtype.kind not in "iuf" and np.isnan(numbers).any():
            mend = f"Write a number with a decimal {'point' if self.decimal == '.' else 'comma'}"
            self.refuse(column, np.isnan(numbers) & (self.texts(column) != "").to_numpy(), mend)
        return numbers

    def refuse(self, column: int, bad_rows: np.ndarray, mend: str) -> None:
        if bad_rows.any():
            line = self.cells.index[bad_rows.argmax()]
            cell = self.texts(column)[line]
            found = f'"{printable(cell)}"' if cell else "missing"
            raise InputError(
                f"{self.source}, line {line}: {printable(self.header[column])} is {found}. "
                f"{mend} there."
            )


def parse_table(text: str, source: str, is_key: Callable[[str], bool]) -> Table | None:
    """The table under the first row that has a cell for which `is_key` holds, if there is one."""
    lines = text[:_HEAD_CHARACTERS].split("\n")[:_HEAD_LINES]
    found = _find_header(lines, is_key)
    if found is None:
        return None
    number, delimiter, header = found
    check_signal_size(source, len(header), text.count("\n"))
    # A row of units would make every column text, which is many times slower to read.
    while number + 2 < len(lines) and not re.search(r"\d", lines[number + 1]):
        number += 1
    body = lines[number + 1 :]
    sample = [cell for line in body for cell in _split(line, delimiter)]
    commas, points = (
        sum(bool(re.search(rf"\d{mark}\d+(e[-+]?\d+)?$", cell, re.I)) for cell in sample)
        for mark in (",", r"\.")
    )
    decimal = "," if commas > points else "."
    content = text[sum(len(line) + 1 for line in lines[: number + 1]) :].encode()
    # Spare columns take delimiters at the end of a row, and show up rows that are too long.
    width = len(header) + _SPARE_COLUMNS
    cells = _read_cells(content, delimiter, decimal, width, source, first_line=number + 2)
    table = Table(source, header, cells, decimal)
    for spare in range(len(header), width):
        if cells[spare].notna().any() and (too_long := table.texts(spare) != "").any():
            raise _too_many_cells(source, too_long.idxmax())
    table.cells = cells.iloc[:, : len(header)].dropna(how="all")
    return table


def _find_header(
    lines: list[str], is_key: Callable[[str], bool]
) -> tuple[int, str, list[str]] | None:
    """Its line, delimiter and cells. A title may mention time too, but has no numbers below."""
    found = None
    for number, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = _split(unicodedata.normalize("NFKC", line).lstrip("#% "), delimiter)
            filled = [cell for cell in cells if cell]
            if len(filled) > 1 and any(map(is_key, filled)):
                found = number, delimiter, cells
                break
        else:
            if found and _is_data(_split(line, found[1]), found[2]):
                break
    return found


def _is_data(cells: list[str], header: list[str]) -> bool:
    numeric = sum(bool(re.match(r"\W?\d", cell)) for cell in cells)
    return numeric >= max(2, len(header) // 2)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _read_cells(
    content: bytes, delimiter: str, decimal: str, width: int, source: str, first_line: int
) -> pd.DataFrame:
    # pandas takes the number of columns from the first row, so that is one of our own.
    ruler = (delimiter.join(["0"] * width) + "\n").encode()
    try:
        cells = pd.read_csv(
            io.BytesIO(ruler + content),
            sep=r"\s+" if delimiter == " " else delimiter,
            decimal=decimal,
            header=None,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        if line := re.search(r"fields in line (\d+)", str(error)):
            raise _too_many_cells(source, int(line[1]) + first_line - 2) from None
        raise InputError(f"{source} has a quote that is never closed. Remove it.") from None
    cells.index += first_line - 1
    return cells.iloc[1:]


def _too_many_cells(source: str, line: int) -> InputError:
    return InputError(
        f"{source}, line {line}: more cells than the header has. Name every column, and "
        "separate cells with semicolons if the numbers have decimal commas."
    )
