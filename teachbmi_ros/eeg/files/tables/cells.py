"""A table of samples in a text file, as recorders write it and spreadsheets save it."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.files.limits import check_signal_size
from teachbmi_ros.eeg.files.tables.head import Head, first_lines, keyed_head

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
        codes, distinct = pd.factorize(self.cells[column])
        texts = [str(cell).strip().strip("\0") for cell in distinct.tolist()]
        spellings = np.array([*("" if t.lower() in _BLANKS else t for t in texts), ""], object)
        return pd.Series(spellings[codes], self.cells.index, dtype=object)

    def numbers_or_nan(self, column: int) -> Floats:
        if (stored := self.cells[column]).dtype.kind in "iuf":
            return stored.to_numpy(dtype=float)
        codes, distinct = pd.factorize(self.cells[column])
        cells = written = pd.Series([str(cell) for cell in distinct.tolist()], dtype=object)
        if self.decimal == ",":
            cells = cells.str.replace(".", "?", regex=False).str.replace(",", ".", regex=False)
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, copy=True)
        if (unusual := np.isnan(numbers)).any():
            texts = written[unusual].str.strip()
            numbers[unusual] = self._read_unusual(texts, may_swap_marks=unusual.all())
        return np.append(numbers, np.nan)[codes]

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
        self.check_numbers(column, numbers)
        return numbers

    def check_numbers(self, column: int, numbers: Floats) -> None:
        """Refuses the first cell that is neither blank nor among `numbers`."""
        if self.cells[column].dtype.kind not in "iuf" and np.isnan(numbers).any():
            advice = f"Write a number with a decimal {'point' if self.decimal == '.' else 'comma'}"
            self.refuse(column, np.isnan(numbers) & (self.texts(column) != "").to_numpy(), advice)

    def refuse(self, column: int, bad_rows: np.ndarray, advice: str) -> None:
        if bad_rows.any():
            line = self.cells.index[bad_rows.argmax()]
            cell = self.texts(column)[line]
            found = f'"{printable(cell)}"' if cell else "missing"
            raise InputError(
                f"{self.source}, line {line}: {printable(self.header[column])} is {found}. "
                f"{advice} there."
            )


def parse_table(text: str, source: str, is_key: Callable[[str], bool]) -> Table | None:
    """The table under the first row that has a cell for which `is_key` holds, if there is one."""
    head = keyed_head(first_lines(text), is_key)
    if head is None:
        return None
    check_signal_size(source, len(head.header), text.count("\n"))
    return next(read_blocks([text], head, source))


def read_blocks(blocks: Iterable[str], head: Head, source: str) -> Iterator[Table]:
    """The rows below `head` in each block of whole lines, without the blank ones."""
    line, n_skipped = head.n_lines + 1, head.n_lines
    # Spare columns take delimiters at the end of a row, and show up rows that are too long.
    width = len(head.header) + _SPARE_COLUMNS
    for block in blocks:
        body = "".join(block.split("\n", n_skipped)[n_skipped:])
        n_skipped = max(0, n_skipped - block.count("\n"))
        cells = _read_cells(body.encode(), head.delimiter, head.decimal, width, source, line)
        line += body.count("\n")
        table = Table(source, head.header, cells, head.decimal)
        for spare in range(len(head.header), width):
            is_filled = not pd.isna(cells[spare].to_numpy()).all()
            if is_filled and (too_long := table.texts(spare) != "").any():
                raise _too_many_cells(source, too_long.idxmax())
        table.cells = cells.iloc[:, : len(head.header)]
        if pd.isna(cells[0].to_numpy()).any():
            table.cells = table.cells.dropna(how="all")
        yield table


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
