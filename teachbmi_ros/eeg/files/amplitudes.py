"""Checks a recording's unit against the size of its signal."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.reading import Choice, Reading

_PLAUSIBLE_UV = (0.1, 5e3)
_SURELY_VOLTS_UV = 1e-3
_SURELY_SCALED_TWICE_UV = 1e5


def check_amplitude(eeg: Floats, width: int, reading: Reading, notes: list[str]) -> Choice | None:
    """Corrects in place the two slips that no real EEG can be taken for, and notes lesser doubts.

    A unit that the user has set stands. `width` is the number of samples to judge at a time.
    """
    starts = np.linspace(0, max(0, eeg.shape[1] - width), 30).astype(int)
    with np.errstate(all="ignore"):
        spreads = np.array([eeg[:, start : start + max(2, width)].std(axis=1) for start in starts])
    spreads = spreads[np.isfinite(spreads) & (spreads > 0)]
    if not len(spreads):
        notes.append("Every EEG channel is flat or missing.")
        return None
    typical = float(np.median(spreads))
    found = f"The EEG varies by {typical:.2g} microvolts as stored"
    if reading.unit == "auto" and not _SURELY_VOLTS_UV <= typical <= _SURELY_SCALED_TWICE_UV:
        is_small = typical < _SURELY_VOLTS_UV
        eeg *= 1e6 if is_small else 1e-6
        taken = "values are taken to be volts" if is_small else "volts are taken to be microvolts"
        notes.append(f"{found}, so its {taken}.")
        return Choice("unit", "V" if is_small else "uV", "any other is a million times off")
    if not _PLAUSIBLE_UV[0] < typical < _PLAUSIBLE_UV[1]:
        how = reading.how_to_set("unit")
        notes.append(f"{found}, where 5 to 100 is usual. Check its unit, and set it with {how}.")
    return None
