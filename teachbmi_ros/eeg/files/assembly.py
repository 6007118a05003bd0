"""What every reader shares: it says what its file declares, and this applies the reading."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.channel_kinds import EEG, EOG, OTHER, TRIGGER
from teachbmi_ros.eeg.channel_plan import Channel, plan_channels
from teachbmi_ros.eeg.channels import is_ten_ten
from teachbmi_ros.eeg.files.amplitudes import check_amplitude
from teachbmi_ros.eeg.files.event_sources import Marks, choose_sources, kept_apart
from teachbmi_ros.eeg.files.events import FROM, without_repeats
from teachbmi_ros.eeg.files.limits import MAX_EVENTS, check_rate, check_signal_size
from teachbmi_ros.eeg.files.recording import Event, Recording, StoredEpochs
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.timing import Timing
from teachbmi_ros.eeg.files.triggers import (
    Trigger,
    as_codes,
    holds_codes,
    read_triggers,
    trigger_events,
)
from teachbmi_ros.eeg.reading import Choice
from teachbmi_ros.eeg.units import microvolts_per

_SAME_EVENT_S = 0.01
_SHOWN_BY_CHANNELS = ("montage", "eog", "exclude", "trigger")


class Assembly:
    """A recording in the making. A reader adds to its lists, and then calls `finish`.

    `data` has shape (n_channels, n_samples), is float32, and is changed in place. It holds the
    file's numbers, in each channel's unit, times the `applied` factors of a library that read them.
    """

    def __init__(
        self,
        source: str,
        channels: Sequence[Channel],
        data: Floats,
        reading: FileReading,
        applied: Sequence[float] | None = None,
    ) -> None:
        check_signal_size(source, *data.shape)
        self.source, self.data, self.reading = source, data, reading
        self.marks: list[Marks] = []
        self.notes: list[str] = []
        self.hints: list[str] = []
        self.hidden: set[int] = set()
        """Rows that are no signal, such as a table's clock."""
        self.refusal = ""
        self._applied = applied or [1.0] * len(channels)
        self._plan(channels)
        self.choices = list(self.plan.choices)
        self.names = self._distinct_names()

    def read_triggers(self, skipped: Iterable[int] = ()) -> None:
        """Adds the events of the trigger channels, but for the rows that the reader saw to."""
        rows = self.plan.columns(TRIGGER)
        triggers = [
            Trigger(self.names[row], self.channels[row].label, self._codes(row))
            for row in sorted(set(rows) - set(skipped))
        ]
        self.marks += read_triggers(triggers, self.reading, self.notes, self.choices)
        value = list_names([self.names[row] for row in rows])
        if self.reading.trigger:
            self.choices.append(self.reading.set_by_user("trigger", value))
        elif rows:
            self.choices.append(Choice("trigger", value, "declared or named as such"))

    def keep_samples(self, is_sample: Bools) -> None:
        """Drops the others. An event on one of them moves to the next sample."""
        dropped = np.flatnonzero(~is_sample)
        n_samples = len(is_sample) - len(dropped)
        for row in self.data:
            row[:n_samples] = row[is_sample]
        self.data = self.data[:, :n_samples]
        for marks in self.marks:
            shifts = np.searchsorted(dropped, [event.sample for event in marks.events]).tolist()
            moves = zip(marks.events, shifts, strict=True)
            marks.events = [Event(sample - shift, name) for (sample, name), shift in moves]

    def declared_rate(self, sfreq: float, why: str = "declared") -> float:
        """The rate to use for a file without time stamps."""
        if rate_hz := self.reading.rate_hz:
            self.choices.append(self.reading.set_by_user("rate_hz", f"{rate_hz:g} Hz"))
        else:
            self.choices.append(Choice("rate_hz", f"{sfreq:g} Hz", why))
        return rate_hz or sfreq

    def finish(
        self,
        sfreq: float,
        *,
        breaks: Iterable[int] = (),
        epochs: StoredEpochs | None = None,
        timing: Timing | None = None,
    ) -> Recording:
        """`timing` lets an events file use the recording's own clock."""
        check_rate(self.source, sfreq)
        n_samples, rows = self.data.shape[1], self.plan.columns(EEG)
        others = [
            row
            for row, kind in enumerate(self.plan.kinds)
            if kind in (EOG, OTHER) and row not in self.hidden
        ]
        coded = self._coded([*rows, *others]) if n_samples and not epochs else []
        if self.reading.events_file:
            self._read_events_file(sfreq, timing, coded)
        events, by_source = self._events(0 if epochs else round(_SAME_EVENT_S * sfreq))
        for row in (*rows, *others):
            if (factor := microvolts_per(self.plan.units[row]) / self._applied[row]) != 1:
                self.data[row] *= factor
        is_block = rows and rows[-1] - rows[0] == len(rows) - 1
        eeg_uv = self.data[rows[0] : rows[-1] + 1] if is_block else self.data[rows]
        if not eeg_uv.size:
            self.refusal = (
                f"{self.source} holds no EEG: it has {n_samples} samples of the channels "
                f"{list_names(self.names) or '(none)'}. Name a recording with EEG, or name its "
                f"EEG channels with {self.reading.how_to_set('channels')}."
            )
        elif not self.refusal:
            width = epochs.n_times if epochs else round(sfreq)
            if unit := check_amplitude(eeg_uv, width, self.reading, self.notes):
                self.choices = [unit if one.setting == "unit" else one for one in self.choices]
        self._note_unused_settings()
        return Recording(
            self.source,
            tuple(self.names[row] for row in rows),
            float(sfreq),
            eeg_uv,
            tuple(events),
            tuple(sorted({int(sample) for sample in breaks if 0 < sample < n_samples})),
            tuple(self.notes),
            # Views of a block that the EEG keeps anyway; else copies, which let it go.
            {self.names[r]: self.data[r] if is_block else self.data[r].copy() for r in others},
            epochs,
            tuple(self.names[row] for row in self.plan.columns(EOG)),
            tuple(dict.fromkeys(self.choices)),
            by_source,
            tuple(self.hints),
            self.refusal,
        )

    def _plan(self, channels: Sequence[Channel]) -> None:
        reading = self.reading
        asked = {name.casefold() for name in (*reading.markers, reading.marker_field) if name}
        self.channels = [
            replace(one, kind=TRIGGER)
            if asked & {one.label.casefold(), one.name.casefold()}
            else one
            for one in channels
        ]
        self.plan = plan_channels(self.channels, reading, self.source)
        if {self.channels[row].type.casefold() for row in self.plan.columns(EEG)} == {"exg"}:
            self.notes.append("Its channels of type ExG are read as EEG.")
        placed = [row for row, name in enumerate(self.plan.names) if is_ten_ten(name)]
        mistyped = [row for row in placed if not self.channels[row].kind]
        if not self.plan.columns(EEG) and mistyped and not reading.exclude:
            types = list_names(sorted({self.channels[row].type for row in mistyped}))
            for row in mistyped:
                self.channels[row] = replace(self.channels[row], type="")
            self.plan = plan_channels(self.channels, reading, self.source)
            self.notes.append(f"Channels of type {types} are read as EEG, for their 10-10 names.")

    def _distinct_names(self) -> list[str]:
        """10-10 names, but `Cz-A1` and `Cz-A2` stay as they are, and a repeat gets a number."""
        counts, seen = Counter(self.plan.names), Counter[str]()
        names = []
        for name, channel in zip(self.plan.names, self.channels, strict=True):
            name = name if counts[name] == 1 else (channel.name or channel.label).strip()
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
        return names

    def _codes(self, row: int) -> Floats:
        is_voltage = self._applied[row] != 1 or self.plan.units[row]
        return as_codes(self.data[row] / self._applied[row]) if is_voltage else self.data[row]

    def _coded(self, rows: list[int]) -> list[int]:
        """The channels that look like triggers, though nothing says that they are."""
        coded = [row for row in sorted(rows) if holds_codes(self.data[row])]
        how = self.reading.how_to_set
        if as_eeg := [self.names[row] for row in coded if self.plan.kinds[row] == EEG]:
            self.notes.append(
                f"{list_names(as_eeg)}: read as EEG, but holds a few steady levels. Name a "
                f"trigger with {how('trigger')}, or leave it out with {how('exclude')}."
            )
        if coded:
            labels = list_names([self.channels[row].label for row in coded])
            self.hints.append(f"If {labels} holds event codes, name it with {how('trigger')}.")
        return coded

    def _read_events_file(self, sfreq: float, timing: Timing | None, coded: list[int]) -> None:
        from teachbmi_ros.eeg.files.tables.events_file import EventsFile  # Slow to import.

        table = EventsFile.named_by(self.reading, Path(self.source))
        if table.has_times:
            given = table.timed(sfreq, self.data.shape[1], timing, self.notes, self.choices)
        else:
            pulses = [Marks(self.names[r], trigger_events(self._codes(r)), False) for r in coded]
            given = table.labelling([*self.marks, *pulses], self.choices)
            # Where `markers` has chosen the events to label, the labels now stand for them.
            columns = [
                name for name in self.reading.markers if any(m.is_called(name) for m in given)
            ]
            self.reading = self.reading.model_copy(update={"markers": tuple(columns)})
        self.marks = [*given, *(replace(marks, is_default=False) for marks in self.marks)]

    def _events(self, within_samples: int) -> tuple[list[Event], dict[str, dict[str, int]]]:
        sources = choose_sources(self.marks, self.reading, self.source, self.choices, self.hints)
        if sum(len(marks.events) for marks in sources) > MAX_EVENTS:
            raise InputError(
                f"{self.source} has more than {MAX_EVENTS:,} events, the limit. Split it."
            )
        n_samples, n_outside = self.data.shape[1], 0
        for marks in sources:
            inside = [event for event in marks.events if 0 <= event.sample < n_samples]
            n_outside += len(marks.events) - len(inside)
            marks.events = inside
        if n_outside:
            self.notes.append(f"{n_outside} event(s) fall outside the EEG, and are dropped.")
        if n_repeats := sum(
            len(marks.events) - len(without_repeats(marks.events, within_samples))
            for marks in sources
        ):
            self.notes.append(
                f"{n_repeats} event(s) repeat one of their name within {1e3 * _SAME_EVENT_S:g} ms, "
                "and are dropped."
            )
        events, shared = kept_apart(sources, within_samples)
        if self.reading.markers:
            events = [event for marks in sources for event in marks.events]
        elif shared:
            self.notes.append(
                f"Several sources give the event {list_names(shared)} at different times, so each "
                f"is named as in {shared[0]}{FROM}SOURCE. Choose with "
                f"{self.reading.how_to_set('markers')}."
            )
        by_source = {
            marks.source: dict(sorted(Counter(event.name for event in marks.events).items()))
            for marks in sources
            if marks.events
        }
        return without_repeats(events, within_samples), by_source

    def _note_unused_settings(self) -> None:
        used = {*_SHOWN_BY_CHANNELS, *(choice.setting for choice in self.choices)}
        self.notes += [
            f"{self.reading.how_to_set(setting)} has no effect on this recording."
            for setting in self.reading.given()
            if setting not in used
        ]
