"""Reads a table of samples a block at a time, keeping four bytes for each number."""

import bisect
import unicodedata
from collections import defaultdict
from pathlib import Path

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.common.textfiles import TextBlocks
from teachbmi_ros.eeg.files.limits import check_signal_size
from teachbmi_ros.eeg.files.recording import Event
from teachbmi_ros.eeg.files.tables.cells import Table, read_blocks
from teachbmi_ros.eeg.files.tables.clock import holds_dates, past_midnight, read_dates
from teachbmi_ros.eeg.files.tables.head import Head
from teachbmi_ros.eeg.marker_names import code_name

_BLOCK_BYTES = (2**18, 2**22)
_BLOCKS = 40
_MOST_STRAY_ROWS = 5
_FEW_CHANGES = 1000
_EXACT_BELOW = 2**24


class Columns:
    """All the columns of a file. Rows that are no samples are left out, with `notes`."""

    def __init__(self, path: Path, head: Head, clock: int | None) -> None:
        source, self._clock = str(path), clock
        blocks = TextBlocks(path, int(np.clip(path.stat().st_size // _BLOCKS, *_BLOCK_BYTES)))
        lines = [block.count("\n") for block in blocks]
        check_signal_size(source, len(head.header), sum(lines))
        self.values = np.zeros((len(head.header), sum(lines) + 1), dtype=np.float32)
        """Shape (n_columns, n_rows); NaN where a cell is no number."""
        self.stamps = np.zeros(0 if clock is None else sum(lines) + 1)
        self.has_dates = False
        """Whether the stamps were times of day, and so are in seconds."""
        self.texts: dict[int, list[Event]] = defaultdict(list)
        """By column: each row whose text differs from the one above, with that text or none."""
        self.restless: set[int] = set()
        """Columns whose text changes too often to be kept."""
        self.faults: dict[int, InputError] = {}
        """By column: the refusal of its first cell that is no number, should it be EEG."""
        self.notes: list[str] = []
        self._n_rows = 0
        self._skipped: list[str] = []
        for number, table in enumerate(read_blocks(blocks, head, source), 1):
            self._add(table, is_last=number == len(lines))
        self.values, self.stamps = self.values[:, : self._n_rows], self.stamps[: self._n_rows]
        if self.has_dates:
            past_midnight(self.stamps)
        if self._skipped:
            lack = "numbers" if clock is None else "time"
            self.notes.insert(0, f"Skipped for having no {lack}: line {list_names(self._skipped)}.")
        if not blocks.is_unicode:
            # Numbers are the same in every code page, so only a name can come out wrong.
            self.notes.insert(0, "It is not Unicode text, so some names are read as Windows-1252.")

    def _add(self, table: Table, is_last: bool) -> None:
        if table.cells.empty:
            return
        stamps = self._keep_samples(table, is_last)
        rows = slice(self._n_rows, self._n_rows + len(stamps))
        if self._clock is not None:
            self.stamps[rows] = stamps
        for column in range(len(table.header)) if len(stamps) else ():
            if column in self.restless and column in self.faults:
                self.values[column, rows] = np.nan
            elif column != self._clock:
                self.values[column, rows] = numbers = table.numbers_or_nan(column)
                self._keep_texts(table, column, numbers)
        self._n_rows = rows.stop

    def _keep_samples(self, table: Table, is_last: bool) -> Floats:
        """Drops blanks, units, a repeated header, totals and a cut end; gives the rest's stamps."""
        clock, columns = self._clock, range(len(table.header))
        if clock is None:
            is_timed = np.any([np.isfinite(table.numbers_or_nan(c)) for c in columns], axis=0)
            stamps = np.where(is_timed, 0, np.nan)
        else:
            self.has_dates = self.has_dates if self._n_rows else holds_dates(table, clock)
            is_dated = self.has_dates
            stamps = read_dates(table.texts(clock)) if is_dated else table.numbers_or_nan(clock)
        keep = np.isfinite(stamps)
        if clock is not None and not keep.any() and not self._n_rows:
            advice = "Give `none` to --time-column, or write seconds or a time such as 14:03:07.125"
            table.refuse(clock, ~keep, advice)
        if not keep.all():
            stray = Table(table.source, table.header, table.cells[~keep], table.decimal)
            if clock is not None:
                has_number = np.zeros(len(keep), dtype=bool)
                numbers = [stray.numbers_or_nan(column) for column in columns]
                has_number[~keep] = np.isfinite(numbers).any(axis=0)
                last = np.flatnonzero(keep).max(initial=0)
                if is_last and len(keep) - last <= _MOST_STRAY_ROWS:
                    has_number[last:] = False
                table.refuse(clock, has_number, "Write the sample's time")
            has_text = np.any([(stray.texts(c) != "").to_numpy() for c in columns], axis=0)
            self._skipped += map(str, stray.cells.index[has_text])
        rows = np.flatnonzero(keep)
        if is_last and len(rows) > 2:
            filled = table.cells.iloc[rows[-_MOST_STRAY_ROWS:]].notna().to_numpy()
            usually_filled = filled[:-1].all(axis=0)
            if usually_filled.any() and not filled[-1, np.flatnonzero(usually_filled)[-1] :].any():
                line, rows = table.cells.index[rows[-1]], rows[:-1]
                self.notes.append(f"Line {line}, the last, is cut short; dropped.")
        if len(rows) < len(keep):
            table.cells = table.cells.iloc[rows]
        return np.asarray(stamps[rows])

    def _keep_texts(self, table: Table, column: int, numbers: Floats) -> None:
        if column in self.restless:
            return
        kept = self.texts.get(column)
        above = kept[-1].name if kept else ""
        # A code that float32 would round is kept as text as well.
        is_long = (np.abs(numbers) > _EXACT_BELOW) & np.isfinite(numbers)
        is_long[is_long] = numbers[is_long] % 1 == 0
        if not above and not is_long.any() and _is_numeric(table, column, numbers):
            return
        texts = np.where(np.isnan(numbers), table.texts(column).to_numpy(), "")
        if column not in self.faults:
            try:
                table.check_numbers(column, numbers)
            except InputError as fault:
                self.faults[column] = fault.with_traceback(None)
        texts[is_long] = [code_name(code) for code in numbers[is_long]]
        changes = np.flatnonzero(texts != np.append(above, texts[:-1]))
        if len(changes) > max(_FEW_CHANGES, len(texts) / 2):
            self.restless.add(column)
            self.texts.pop(column, None)
            return
        self.texts[column] += [
            Event(self._n_rows + row, unicodedata.normalize("NFC", texts[row]))
            for row in changes.tolist()
        ]

    def cell(self, column: int, row: int) -> str:
        """One cell as an event's name; empty for a blank."""
        texts = self.texts.get(column, [])
        position = bisect.bisect_right(texts, row, key=lambda event: event.sample)
        value = float(self.values[column, row])
        text = texts[position - 1].name if position else ""
        return text or (code_name(value) if np.isfinite(value) else "")


def _is_numeric(table: Table, column: int, numbers: Floats) -> bool:
    """Asking pandas is slow, and needless where every cell gave a number."""
    return not np.isnan(numbers).any() or table.cells[column].dtype.kind in "iuf"
