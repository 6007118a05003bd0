"""Decides which of a stream's channels are EEG and EOG, what they are called, and their scale."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.channel_kinds import EEG, EOG
from teachbmi_ros.eeg.channel_plan import Channel, name_channels, plan_channels
from teachbmi_ros.eeg.channels import are_sockets, find_channels, is_ten_ten, standard_name
from teachbmi_ros.eeg.settings import EegSettings
from teachbmi_ros.eeg.units import microvolts_per


@dataclass(frozen=True)
class Montage:
    eeg: tuple[str, ...]
    eog: tuple[str, ...]
    columns: tuple[int, ...]
    """Position in the stream of each EEG channel, then of each EOG channel."""
    units: tuple[str, ...]
    """Of each column: as `standard_unit` gives it, or empty when the stream does not say."""

    def in_microvolts(self, values: Floats) -> Floats:
        """These channels of a stream's (n_samples, n_stream_channels) values."""
        columns, scale = self._conversion
        return np.multiply(values.take(columns, axis=1), scale, dtype=np.float32)

    @cached_property
    def _conversion(self) -> tuple[Ints, Floats]:
        scale = [microvolts_per(unit) for unit in self.units]
        return np.array(self.columns), np.array(scale, dtype=np.float32)

    def changes_from(self, eeg: Sequence[str], eog: Sequence[str]) -> list[str]:
        """Clauses that say which of these earlier channels are gone. New ones do no harm."""
        gone = [name for name in eeg if name not in self.eeg]
        gone += [name for name in eog if name not in self.eog]
        found = ", ".join(self.eeg + self.eog)
        return [f"has no channel {', '.join(gone)} (found: {found})"] if gone else []

    def ordered(self, eeg: tuple[str, ...], eog: tuple[str, ...]) -> "Montage":
        """Just these channels, in this order."""
        rows = [(self.eeg + self.eog).index(name) for name in eeg + eog]
        columns, units = (self.columns[row] for row in rows), (self.units[row] for row in rows)
        return Montage(eeg, eog, tuple(columns), tuple(units))


def map_channels(channels: Sequence[Channel], settings: EegSettings, source: str) -> Montage:
    plan = plan_channels(channels, settings, source)
    names, eeg, eog = plan.names, plan.columns(EEG), plan.columns(EOG)
    if not eeg:
        found = (
            f"{name} ({one.type or 'no type'})" for name, one in zip(names, channels, strict=True)
        )
        raise InputError(
            f"{source} has no EEG channel left (found: {', '.join(found)}). "
            "Name the EEG with eeg.channels, or check eeg.stream, eeg.eog and eeg.exclude."
        )
    counts = Counter(names[column].casefold() for column in eeg + eog)
    if repeated := [names[column] for column in eeg + eog if counts[names[column].casefold()] > 1]:
        raise InputError(
            f"{source} has more than one channel called {', '.join(dict.fromkeys(repeated))}. "
            "Name its channels with eeg.montage; config/gusbamp32.yaml is an example."
        )
    return Montage(
        tuple(names[column] for column in eeg),
        tuple(names[column] for column in eog),
        (*eeg, *eog),
        tuple(plan.units[column] for column in eeg + eog),
    )


def check_needed(needed: Sequence[str], montage: Montage, source: str) -> None:
    """Raises InputError unless the EEG has these channels, and they are what their names say."""
    find_channels(needed, montage.eeg, source)
    if needed and are_sockets(montage.eeg) and all(is_ten_ten(standard_name(n)) for n in needed):
        raise InputError(
            f"{source} labels its channels by socket, so {list_names(needed)} could mean sockets "
            "or places on the scalp. Name the places with eeg.montage, or choose sockets with "
            "eeg.channels."
        )


def has_places(names: Sequence[str]) -> bool:
    """Whether any of a cap's standard names gives a place on the scalp."""
    return any(map(is_ten_ten, names)) and not are_sockets(names)


def naming_doubt(channels: Sequence[Channel], settings: EegSettings, source: str) -> str:
    """Why the channels' names may not be their places on the scalp, or nothing."""
    names = name_channels(channels, settings, source)
    labels = [standard_name(channel.label) for channel in channels]
    if not settings.montage and not has_places(names):
        if are_sockets(names):
            found = "labels its channels by socket, so its C3 is not the place C3"
        else:
            found = "has no 10-10 channel names"
        return (
            f"{source} {found} (found: {list_names(names)}). Name its channels "
            "with eeg.montage in your config; config/gusbamp16.yaml is an example."
        )
    renamed = [
        f"{label} as {name}"
        for label, name in zip(labels, names, strict=True)
        if is_ten_ten(label) and label != name
    ]
    if renamed and not are_sockets(labels):
        return (
            f"{source} has labels that eeg.montage overrules, reading {', '.join(renamed)}. "
            "Correct the labels in its app, or remove eeg.montage if they are right."
        )
    return ""
