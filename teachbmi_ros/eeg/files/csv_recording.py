"""CSV with a time column, a column for each channel, and a marker column."""

import re
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.common.textfiles import decode_leniently
from teachbmi_ros.eeg.channel_kinds import EEG, OTHER, TRIGGER, channel_kind
from teachbmi_ros.eeg.files.assembly import assemble, microvolts_per
from teachbmi_ros.eeg.files.csv_table import Table, parse_table
from teachbmi_ros.eeg.files.events import code_name, trigger_events
from teachbmi_ros.eeg.files.limits import MAX_TEXT_BYTES, check_file_size
from teachbmi_ros.eeg.files.recording import Event, Recording
from teachbmi_ros.eeg.files.timing import fit_timing

_TIME = re.compile(
    r"((lsl|unix|elapsed|date)[\s_-]*)?(time[\s_-]*(stamp)?s?|t|sec|seconds)(:\s*\d+\s*hz)?", re.I
)
_WITH_UNIT = re.compile(
    r"(.+?)(?:\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]|[\s_/]+([mnu\u00b5\u03bc]?[sv]|sec|seconds))", re.I
)
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SLOWEST_EEG_HZ = 8.0
_MOST_STRAY_ROWS = 5
_RARE_SHARE = 0.1


def read_csv(path: Path) -> Recording:
    source = str(path)
    check_file_size(source, path.stat().st_size, MAX_TEXT_BYTES)
    text, notes = _decode(read_bytes(path, "recording"))
    table = parse_table(text, source, _is_time)
    if table is None:
        raise InputError(
            f"{source} has no header row with a time column. Give it one such as "
            "`time,FCz,Cz,marker`, with one sample on each row below."
        )
    del text
    if len(table.cells) < 2:
        raise _too_few_samples(source)
    clock = next(column for column, cell in enumerate(table.header) if _is_time(cell))
    stamps, stray_notes = _keep_timed_rows(table, clock)
    labels, kinds, columns, column_notes = _read_channels(table, clock)
    eeg = [values for values, kind in zip(columns, kinds, strict=True) if kind == EEG]
    markers = [column for column, cell in enumerate(table.header) if _kind(cell) == TRIGGER]
    events = [event for column in markers for event in _marker_events(table, column)]
    # Some recorders give a marker a row of its own, which is no sample.
    is_sample = np.ones(len(stamps), dtype=bool)
    if eeg and events:
        marked = np.array([event.sample for event in events])
        is_sample[marked] = np.any([np.isfinite(values[marked]) for values in eeg], axis=0)
        if is_sample[marked].any():
            is_sample[:] = True
    if is_sample.sum() < 2:
        raise _too_few_samples(source)
    samples_before = np.cumsum(is_sample) - is_sample
    timing = fit_timing(_in_seconds(stamps[is_sample], table, clock), source)
    return assemble(
        source,
        labels,
        kinds,
        timing.sfreq,
        np.array(columns, dtype=np.float32).reshape(len(columns), len(stamps))[:, is_sample],
        events=[Event(int(samples_before[row]), name) for row, name in events],
        breaks=timing.breaks,
        notes=(*notes, *stray_notes, *column_notes, *timing.notes),
    )


def _too_few_samples(source: str) -> InputError:
    return InputError(f"{source} has fewer than two samples under its header. Export it again.")


def _decode(content: bytes) -> tuple[str, list[str]]:
    text, is_unicode = decode_leniently(content)
    # Numbers are the same in every code page, so only a name can come out wrong.
    note = "It is not Unicode text, so some names are read as Windows-1252."
    return text, [] if is_unicode else [note]


def _name_and_unit(cell: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2] or match[3] or "") if match else (cell, "")


def _is_time(cell: str) -> bool:
    return len(cell) < 100 and bool(_TIME.fullmatch(_name_and_unit(cell)[0]))


def _kind(cell: str) -> str:
    return channel_kind(_name_and_unit(cell)[0])


def _keep_timed_rows(table: Table, clock: int) -> tuple[Floats, list[str]]:
    """Drop the rows that are no samples: blanks, units, a repeated header, totals, a cut end."""
    stamps = table.numbers_or_nan(clock)
    if np.isnan(stamps).sum() > len(stamps) / 2:
        stamps = _read_dates(table.texts(clock))
    keep = np.isfinite(stamps)
    notes = []
    if keep.any() and not keep.all():
        stray = Table(table.source, table.header, table.cells[~keep], table.decimal)
        columns = range(len(table.header))
        has_number = np.zeros(len(keep), dtype=bool)
        has_number[~keep] = np.any([np.isfinite(stray.numbers_or_nan(c)) for c in columns], axis=0)
        last = np.flatnonzero(keep)[-1]
        if len(keep) - last <= _MOST_STRAY_ROWS:
            has_number[last:] = False
        table.refuse(clock, has_number, "Write the sample's time")
        has_text = np.any([(stray.texts(column) != "").to_numpy() for column in columns], axis=0)
        if has_text.any():
            lines = [str(line) for line in stray.cells.index[has_text]]
            notes.append(f"Skipped for having no time: line {list_names(lines)}.")
    elif not keep.any():
        table.refuse(clock, ~keep, "Write seconds, or a time such as 2024-05-17 14:03:07.125,")
    rows = np.flatnonzero(keep)
    if len(rows) > 2:
        filled = table.cells.iloc[rows[-_MOST_STRAY_ROWS:]].notna().to_numpy()
        usually_filled = filled[:-1].all(axis=0)
        if usually_filled.any() and not filled[-1, np.flatnonzero(usually_filled)[-1]]:
            notes.append(f"Line {table.cells.index[rows[-1]]}, the last, is cut short; dropped.")
            rows = rows[:-1]
    table.cells = table.cells.iloc[rows]
    return stamps[rows], notes


def _read_dates(texts: pd.Series) -> Floats:
    """Seconds from the time of day, since the order of day and month cannot matter here."""
    parts = texts.str.extract(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*([AaPp][Mm])?")
    hours, minutes, seconds = (
        pd.to_numeric(parts[part].str.replace(",", ".")).to_numpy(dtype=float) for part in range(3)
    )
    stamps = 3600 * hours + 60 * minutes + seconds
    known = np.isfinite(stamps)
    stamps[known] = np.unwrap(stamps[known], period=3600 * (12 if parts[3].notna().any() else 24))
    return stamps


def _in_seconds(stamps: Floats, table: Table, clock: int) -> Floats:
    unit = (
        _name_and_unit(table.header[clock])[1].casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    )
    stamps, first = stamps - stamps[0], stamps[0]
    if unit in _SECONDS_PER:
        return stamps * _SECONDS_PER[unit]
    for seconds_per in _SECONDS_PER.values():
        if 1e9 < first * seconds_per < 1e10:  # Unix time, in this century or the next.
            return stamps * seconds_per
    step = float(np.median(np.diff(stamps)))
    if step <= 1 / _SLOWEST_EEG_HZ:
        return stamps
    # Steps of exactly 1 may as well count samples, and larger ones be microseconds.
    if step == 1 or step * 1e-3 > 1 / _SLOWEST_EEG_HZ:
        raise InputError(
            f"{table.source}: {table.header[clock]} rises by {step:g} a row, in an unknown unit. "
            "Give the times in seconds, or name the column with its unit, such as `time (ms)`."
        )
    return stamps * 1e-3


def _read_channels(
    table: Table, clock: int
) -> tuple[list[str], list[str], list[Floats], list[str]]:
    labels, kinds, columns, skipped = [], [], [], []
    for column, cell in enumerate(table.header):
        if column == clock or not cell or _kind(cell) == TRIGGER:
            continue
        values = table.numbers_or_nan(column)
        if not np.isfinite(values).any():
            skipped.append(cell)
            continue
        name, unit = _name_and_unit(cell)
        steps = np.diff(values)
        counts_rows = len(steps) > 10 and np.mean(steps == 1) > 0.9
        kinds.append(OTHER if counts_rows else _kind(cell))
        labels.append(name)
        columns.append(
            microvolts_per(unit) * (table.numbers(column) if kinds[-1] == EEG else values)
        )
    notes = [f"Skipped for holding no numbers: column {list_names(skipped)}."] if skipped else []
    return labels, kinds, columns, notes


def _marker_events(table: Table, column: int) -> list[Event]:
    """By row. A marker that is held over several rows is one event."""
    codes = table.numbers_or_nan(column)
    numeric = np.isfinite(codes)
    # Where blanks lie between the events, a 0 is a code like any other, as in labels of 0 and 1.
    has_zero = 0 < np.mean(codes == 0) < _RARE_SHARE and table.cells[column].isna().mean() > 0.5
    if table.cells[column].dtype.kind in "iuf" and not has_zero:
        return trigger_events(codes)
    names = table.texts(column).to_numpy(dtype=object, copy=True)
    names[numeric] = [code_name(code) if code or has_zero else "" for code in codes[numeric]]
    onsets = np.flatnonzero((names != "") & (names != np.append("", names[:-1])))
    return [Event(int(row), unicodedata.normalize("NFC", names[row]).strip("\0")) for row in onsets]
