"""A table of samples in a text file, as recorders write it and spreadsheets save it."""

import csv
import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachbmi_ros.arrays import Floats
from teachbmi_ros.eeg.files.events import printable
from teachbmi_ros.eeg.files.limits import MAX_CHANNELS, check_signal_size
from teachbmi_ros.errors import InputError

_DELIMITERS = ",;\t| "
_HEAD_CHARACTERS = 2**20
_HEAD_LINES = 300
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
        texts = self.cells[column].fillna("").astype(str).str.strip()
        return texts.mask(texts.str.lower().isin(_BLANKS), "")

    def numbers_or_nan(self, column: int) -> Floats:
        if self.cells[column].dtype.kind in "iuf":
            return self.cells[column].to_numpy(dtype=float)
        texts = self.texts(column).str.translate(_TYPOGRAPHY)
        texts = texts.str.replace(r"(?<=\d)\s(?=\d{3}(\D|$))", "", regex=True)
        point, group = (r"\.", ",") if self.decimal == "." else (",", r"\.")
        # `1,234` alone could be either, so it is no number among decimal points.
        grouped = rf"[-+]?\d{{1,3}}(({group}\d{{3}})+{point}\d*|({group}\d{{3}}){{2,}})"
        texts = texts.mask(texts.str.fullmatch(grouped), texts.str.replace(group, "", regex=True))
        texts = texts.mask(texts.str.contains(group), "").str.replace(",", ".")
        return pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float)

    def numbers(self, column: int) -> Floats:
        """NaN for a blank cell; any other that is no number is refused."""
        numbers = self.numbers_or_nan(column)
        if self.cells[column].dtype.kind not in "iuf":
            mend = f"Write a number with a decimal {'point' if self.decimal == '.' else 'comma'}"
            self.refuse(column, np.isnan(numbers) & (self.texts(column) != "").to_numpy(), mend)
        return numbers

    def refuse(self, column: int, bad_rows: np.ndarray, mend: str) -> None:
        if bad_rows.any():
            line = self.cells.index[bad_rows.argmax()]
            raise InputError(
                f"{self.source}, line {line}: {printable(self.header[column])} is "
                f'"{printable(self.texts(column)[line])}". {mend} there.'
            )


def parse_table(text: str, source: str, is_key: Callable[[str], bool]) -> Table | None:
    """The table under the first row that has a cell for which `is_key` holds, if there is one."""
    lines = text[:_HEAD_CHARACTERS].split("\n")[:_HEAD_LINES]
    found = _find_header(lines, is_key)
    if found is None:
        return None
    number, delimiter, header = found
    if len(header) > MAX_CHANNELS:
        check_signal_size(source, len(header), 0, 1.0)
    body = lines[number + 1 :]
    sample = [cell for line in body for cell in _split(line, delimiter)]
    commas, points = (
        sum(bool(re.search(rf"\d{mark}\d+(e[-+]?\d+)?$", cell, re.I)) for cell in sample)
        for mark in (",", r"\.")
    )
    decimal = "," if commas > points else "."
    content = io.BytesIO(text.encode())
    for _ in range(number + 1):
        content.readline()
    # Spare columns take delimiters at the end of a row, and show up rows that are too long.
    width = max([len(header), *(len(_split(line, delimiter)) for line in body)]) + 1
    cells = _read_cells(content, delimiter, decimal, width, source, first_line=number + 2)
    table = Table(source, header, cells, decimal)
    if cells[len(header)].notna().any():
        too_long = (table.texts(len(header)) != "").to_numpy()
        if too_long.any():
            raise _too_many_cells(source, cells.index[too_long.argmax()])
    table.cells = cells.iloc[:, : len(header)].dropna(how="all")
    return table


def _find_header(
    lines: list[str], is_key: Callable[[str], bool]
) -> tuple[int, str, list[str]] | None:
    """Its line, delimiter and cells. A title may mention time too, but has no numbers below."""
    found = None
    for number, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = _split(line.lstrip("#% ") if line[:1] in "#%" else line, delimiter)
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
    content: io.BytesIO, delimiter: str, decimal: str, width: int, source: str, first_line: int
) -> pd.DataFrame:
    # pandas takes the number of columns from the first row, so that is one of our own.
    ruler = (delimiter.join(["0"] * width) + "\n").encode()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            cells = pd.read_csv(
                io.BytesIO(ruler + content.read()),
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
