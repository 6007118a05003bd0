"""EDF and BDF: what their header says of each signal, and MNE leaves unsaid."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.files.binary.opened import Opened, StoredUnit
from teachbmi_ros.eeg.units import standard_unit

_HEADER_BYTES = 256
# Label, transducer, unit, the physical and the digital range, filters, and samples in a record.
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_VOLTS = {"uV": 1e-6, "\N{MICRO SIGN}V": 1e-6, "\x83\xcaV": 1e-6, "mV": 1e-3}


class _Signal(NamedTuple):
    label: str
    unit: StoredUnit
    step: float
    """The size of one count, in its unit."""
    per_record: float


def open_edf(path: Path, _: Path) -> Opened:
    """Either format, by its ending."""
    return with_edf_header(Opened(_read(path)), path)


def with_edf_header(opened: Opened, path: Path) -> Opened:
    """Adds the signals' units, and a way to their codes."""
    signals = _signals(path)
    if len(signals) == len(opened.instance.ch_names):
        opened.units = [signal.unit for signal in signals]
        opened.codes = partial(_codes, path, opened.instance, signals)
    return opened


def _read(path: Path, **options: Any) -> Any:
    read = mne.io.read_raw_edf if path.suffix.lower() == ".edf" else mne.io.read_raw_bdf
    try:
        return read(path, **options)
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
    return read(path, encoding="latin1", **options)


def _signals(path: Path) -> list[_Signal]:
    with path.open("rb") as file:
        count = int(file.read(_HEADER_BYTES)[-4:].strip(b"\0 "))
        fields = [
            [file.read(n).strip().decode("latin1") for _ in range(count)] for n in _FIELD_BYTES
        ]
    signals = []
    for label, _, unit, *ranges, _, per_record in zip(*fields, strict=True):
        low, high, first, last = map(_number, ranges)
        name = "uV" if unit.endswith(("\xb5V", "\xcaV")) else standard_unit(unit)
        # MNE takes every unit that it does not know for volts, a blank one too.
        stored = (name, _VOLTS.get(unit, 1))
        step = abs((high - low) / (last - first or 1))
        signals.append(_Signal(label, stored, step, _number(per_record)))
    return [one for one in signals if one.label not in ("EDF Annotations", "BDF Annotations")]


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text.partition("\0")[0].replace(",", "."))
    return np.nan


def _codes(path: Path, raw: Any, signals: list[_Signal], row: int) -> Floats | None:
    """A trigger's codes, where MNE would spoil them; else None.

    It resamples a slower signal, which then rings, and cuts a 1 that was stored as 0.999 to 0.
    """
    label, (_, volts), step, per_record = signals[row]
    is_status = path.suffix.lower() == ".bdf" and raw.get_channel_types()[row] == "stim"
    is_exact = step == 1 and all(one.per_record <= per_record for one in signals)
    if is_status or is_exact or [one.label for one in signals].count(label) > 1:
        return None
    levels = _read(path, include=[label], stim_channel=None).get_data()[0] / volts
    whole = np.rint(levels)
    if not whole.any() or np.abs(levels - whole).max() > step:
        whole = levels
    return np.asarray(whole[np.arange(raw.n_times) * len(whole) // raw.n_times])
