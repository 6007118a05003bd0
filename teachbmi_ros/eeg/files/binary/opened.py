"""A file as MNE has opened it, with what MNE leaves unsaid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from teachbmi_ros.common.arrays import Floats

StoredUnit = tuple[str, float]
"""The unit that the file declares, if any, and the volts that MNE takes a stored 1 for."""


@dataclass
class Opened:
    instance: Any
    """MNE's Raw or Epochs."""
    unit: StoredUnit = ("uV", 1e-6)
    units: Sequence[StoredUnit] = ()
    """For each channel, where they may differ."""
    codes: Callable[[int], Floats | None] | None = None
    """The stored numbers of a trigger channel, by its row, if MNE's differ from them."""
    notes: list[str] = field(default_factory=list)
    unused: Sequence[str] = ()
    """Channels that are neither EEG nor a trigger, whatever their type and name."""
    events_source: str = "annotations"
    events_table: Path | None = None
    """The events.tsv of a BIDS recording."""
    lost_samples: str = ""
    """The name of a missing file of samples, for which zeros stand in."""
    eeglab_file: Path | None = None
