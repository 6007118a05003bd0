"""A table's time stamps: which column holds them, and in what unit."""

import numpy as np
import pandas as pd

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.channel_plan import find_columns
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.tables.cells import Table
from teachbmi_ros.eeg.files.tables.head import Head, is_time, name_and_unit
from teachbmi_ros.eeg.files.timing import rough_period
from teachbmi_ros.eeg.reading import Choice

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SLOWEST_EEG_HZ = 8.0
_DAY_S = 24 * 3600


def find_clock(head: Head, reading: FileReading, source: str) -> tuple[int | None, Choice]:
    """The column of stamps, if there is one."""
    if reading.time_column:
        column = None
        if reading.time_column.casefold() != "none":
            column = find_columns(reading, "time_column", head.header, source)[0]
        value = "none" if column is None else printable(head.header[column])
        return column, reading.set_by_user("time_column", value)
    for column, cell in enumerate(head.header):
        if is_time(cell):
            return column, Choice("time_column", printable(cell), "named as such")
    if head.layout and head.layout.counter in filter(None, head.header):
        column = head.header.index(head.layout.counter)
        return column, Choice("time_column", head.layout.counter, "it counts the samples")
    return None, Choice("time_column", "none", "no column is named as such")


def holds_dates(table: Table, column: int) -> bool:
    """Whether most stamps are times of day, and no numbers."""
    is_text = table.cells[column].dtype.kind not in "iuf"
    return is_text and table.texts(column)[:1000].str.contains(r"\d:\d\d:\d").mean() > 0.5


def read_dates(texts: pd.Series) -> Floats:
    """Seconds since midnight, since the order of day and month cannot matter here."""
    parts = texts.str.extract(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*([AaPp][Mm])?")
    hours, minutes, seconds = (
        pd.to_numeric(parts[part].str.replace(",", ".")).to_numpy(dtype=float) for part in range(3)
    )
    if (has_half := parts[3].notna().to_numpy()).any():
        is_late = parts[3].str.lower().eq("pm").to_numpy(dtype=bool)
        hours = np.where(has_half, hours % 12 + 12 * is_late, hours)
    return np.asarray(3600 * hours + 60 * minutes + seconds)


def past_midnight(stamps_s: Floats) -> None:
    """Makes times of day go on rising, in place."""
    for row in np.flatnonzero(np.abs(np.diff(stamps_s)) > _DAY_S / 2)[:1000]:
        stamps_s[row + 1 :] += _DAY_S * np.sign(stamps_s[row] - stamps_s[row + 1])


def declared_unit(cell: str, stamps: Floats) -> tuple[str, str]:
    """The unit of a column's stamps and the reason, if its name or their size settles it."""
    unit = name_and_unit(cell)[1].casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    if unit in (*SECONDS_PER, "sec", "seconds"):
        return unit if unit in SECONDS_PER else "s", "declared"
    for unit, seconds_per in SECONDS_PER.items():
        if 1e9 < stamps[len(stamps) // 2] * seconds_per < 1e10:  # In this century or the next.
            return unit, "the stamps are Unix time"
    return "", ""


def time_unit(
    cell: str, stamps: Floats, rate_hz: float | None, reading: FileReading, source: str
) -> Choice:
    """The unit of numeric stamps, going by the sampling rate if that is known."""
    if reading.time_unit != "auto":
        return reading.set_by_user("time_unit", reading.time_unit)
    unit, why = declared_unit(cell, stamps)
    if unit:
        return Choice("time_unit", unit, why)
    step = rough_period(stamps)
    if rate_hz:
        for unit, seconds_per in (SECONDS_PER | {"samples": 1 / rate_hz}).items():
            if abs(step * seconds_per * rate_hz - 1) < 0.1:
                return Choice("time_unit", unit, f"the stamps then show {rate_hz:g} Hz")
    if step <= 1 / _SLOWEST_EEG_HZ:
        return Choice("time_unit", "s", "none is declared, and seconds give a rate that EEG has")
    # Steps of exactly 1 may as well count samples, and larger ones be microseconds.
    if np.median(np.diff(stamps[:1000])) == 1 or step * 1e-3 > 1 / _SLOWEST_EEG_HZ:
        raise InputError(
            f"{source}: {printable(cell)} rises by {step:g} a row, in an unknown unit. Give it "
            f"with {reading.how_to_set('time_unit')}, or the rate with "
            f"{reading.how_to_set('rate_hz')}."
        )
    return Choice("time_unit", "ms", f"none is declared, and seconds would give {1 / step:.3g} Hz")
