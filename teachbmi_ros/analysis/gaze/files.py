"""Tables of time, x and y: the cursor that the eyes followed, and the gaze."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from teachbmi_ros.analysis.gaze.regression import Gaze
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.storage import read_bytes, write_atomically
from teachbmi_ros.common.textfiles import decode_leniently
from teachbmi_ros.eeg.files.tables.cells import parse_table

COLUMNS = ["time_s", "x", "y"]
_FARTHEST_OFF_SCREEN = 0.5


def read_cursor(path: Path) -> Floats:
    """Shape (n_rows, 3)."""
    text, _ = decode_leniently(read_bytes(path, "cursor table"))
    table = parse_table(text, str(path), lambda cell: _column_name(cell) == COLUMNS[0])
    header = [_column_name(cell) for cell in table.header] if table else []
    if table is None or any(header.count(name) != 1 for name in COLUMNS):
        raise InputError(
            f"{path} is no table of the cursor. Begin it with the line `{','.join(COLUMNS)}`, "
            "and give rows of numbers in order of time."
        )
    rows = np.column_stack([table.numbers(header.index(name)) for name in COLUMNS])
    complete = np.isfinite(rows).all(axis=1)
    rows, table.cells = rows[complete], table.cells[complete]
    if len(rows) < 2:
        raise InputError(f"{path} has fewer than two places of the cursor. Give a row to each.")
    goes_back = np.diff(rows[:, 0], prepend=-np.inf) < 0
    table.refuse(header.index(COLUMNS[0]), goes_back, "Keep the rows in order of time")
    if np.abs(rows[:, 1:] - 0.5).max() > 0.5 + _FARTHEST_OFF_SCREEN:
        raise InputError(
            f"{path} puts the cursor far off the screen. Give x and y from 0 to 1, not in pixels."
        )
    if not np.ptp(rows[:, 1:], axis=0).all():
        raise InputError(f"The cursor of {path} does not move both ways. Let it cover the screen.")
    return np.asarray(rows)


def _column_name(cell: str) -> str:
    """`Time (s)` is `time_s`."""
    return "_".join(re.findall(r"[^\W_]+", cell.casefold()))


def write_gaze(gaze: Gaze, path: Path) -> None:
    table = pd.DataFrame(np.column_stack([gaze.times_s, gaze.places]), columns=COLUMNS)
    write_atomically(path, table.to_csv(index=False, float_format="%.4f").encode())
