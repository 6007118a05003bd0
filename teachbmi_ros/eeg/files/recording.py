"""A recording in memory, whatever file it came from."""

import bisect
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.reading import Choice


class Event(NamedTuple):
    sample: int
    name: str


@dataclass(frozen=True)
class StoredEpochs:
    """How a file of epochs was cut."""

    start_s: float
    """Time of an epoch's first sample, from its event."""
    n_times: int
    lowpass_hz: float
    """As the file declares it; half the sampling rate if it declares none."""


class ReadyMadeTrials(Trials):
    """Trials from stored epochs that were taken as they are, so no live filter gives their like."""

    def subset(self, selection: Ints | Bools | slice) -> "ReadyMadeTrials":
        return ReadyMadeTrials(**vars(super().subset(selection)))


@dataclass(frozen=True, eq=False)
class Recording:
    source: str
    channels: tuple[str, ...]
    """The EEG channels, in 10-10 spelling where they have one."""
    sfreq: float
    data_uv: Floats
    """Shape (n_channels, n_samples)."""
    events: tuple[Event, ...] = ()
    """In order of time."""
    breaks: tuple[int, ...] = ()
    """Rising indices of the samples that do not follow on from the one before."""
    notes: tuple[str, ...] = ()
    """What was lost, dropped or assumed."""
    other_channels: Mapping[str, Floats] = field(default_factory=dict)
    """EOG, AUX and the like, each of shape (n_samples,); in microvolts if it is a voltage."""
    epochs: StoredEpochs | None = None
    """Set for a file of epochs. They lie end to end, each with its event on its first sample."""
    eog_channels: tuple[str, ...] = ()
    """Those of the other channels that record the eyes."""
    choices: tuple[Choice, ...] = ()
    """What was decided in reading it, and why."""
    event_sources: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """How often each stream, channel, column or file gave each event."""
    hints: tuple[str, ...] = ()
    """Where else the events that a user looks for may be, and how to get them."""
    refusal: str = ""
    """Why it can be described but not used: it has no EEG, or two readings are as plausible."""

    @property
    def n_samples(self) -> int:
        return int(self.data_uv.shape[1])

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.sfreq if self.n_samples else 0.0

    def event_counts(self) -> dict[str, int]:
        return dict(sorted(Counter(event.name for event in self.events).items()))

    def unbroken_around(self, sample: int) -> tuple[int, int]:
        """Start and stop of the stretch without a break that holds `sample`."""
        position = bisect.bisect_right(self.breaks, sample)
        start = self.breaks[position - 1] if position else 0
        return start, self.breaks[position] if position < len(self.breaks) else self.n_samples
