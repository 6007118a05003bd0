"""A second file with a recording's events, or with a label for each of its own."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.common.textfiles import decode_leniently
from teachbmi_ros.eeg.files.event_sources import Marks
from teachbmi_ros.eeg.files.limits import MAX_TEXT_BYTES, check_file_size
from teachbmi_ros.eeg.files.recording import Event
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.tables.cells import read_blocks
from teachbmi_ros.eeg.files.tables.clock import SECONDS_PER, declared_unit, holds_dates, read_dates
from teachbmi_ros.eeg.files.tables.head import events_head, first_lines, is_time, name_and_unit
from teachbmi_ros.eeg.files.timing import Timing
from teachbmi_ros.eeg.marker_names import code_name
from teachbmi_ros.eeg.reading import Choice

_ONSET = re.compile(r"onset([\s_-]*time)?", re.I)
_SAMPLE = re.compile(r"(onset[\s_-]*)?(sample([\s_-]*(index|number))?|latency)", re.I)
_NAMES = re.compile(
    r"trial_type|((event|marker|trigger)[\s_-]*)?(label|code|value|name|type|description)s?"
    r"|event([\s_-]*id)?|marker|trigger|class|condition|prediction|outcome",
    re.I,
)
_NO_NAMES = re.compile(r"duration|index|trial|id.*", re.I)


def is_about_events(name: str) -> bool:
    """Whether a column's name is one that tables of events have."""
    named = (_ONSET, _SAMPLE, _NAMES, _NO_NAMES)
    return is_time(name) or any(pattern.fullmatch(name) for pattern in named)


class EventsFile:
    """One event a row. Its time is an onset in seconds, a sample from 0, or a time stamp."""

    def __init__(self, path: Path, reading: FileReading, recording: Path) -> None:
        self.path, self._reading, self._recording = path, reading, recording
        if path.is_file():
            check_file_size(str(path), path.stat().st_size, MAX_TEXT_BYTES)
        text, _ = decode_leniently(read_bytes(path, "events file"))
        if "\0" in text.partition("\n")[0] or not text.strip():
            raise InputError(f"{path} is no table of events. Save them as CSV, one event a row.")
        self._head = events_head(first_lines(text))
        self._table = next(read_blocks([text], self._head, str(path)))
        self._header = [name_and_unit(cell)[0] for cell in self._head.header]
        self._clock = self._find_clock()
        self._table.cells = self._table.cells.iloc[self._own_rows()]
        lines = self._table.cells.index
        self._place = f"{path}, lines {lines[0]} to {lines[-1]}" if len(lines) else str(path)

    @classmethod
    def named_by(cls, reading: FileReading, recording: Path) -> "EventsFile":
        """A path that leads nowhere from here is looked for beside the recording."""
        path = Path(reading.events_file.replace("{name}", recording.stem)).expanduser()
        beside = recording.parent / path
        return cls(beside if beside.exists() and not path.exists() else path, reading, recording)

    @property
    def has_times(self) -> bool:
        return self._clock is not None

    def timed(
        self,
        sfreq: float,
        n_samples: int,
        timing: Timing | None,
        notes: list[str],
        choices: list[Choice],
    ) -> list[Marks]:
        """The events of each column, on the recording's clock if the file's times fit that."""
        if self._clock is None:
            raise InputError(f"{self.path} has no column of times. Call one `onset` or `time`.")
        column, name = self._clock, self._header[self._clock]
        has_dates = holds_dates(self._table, column)
        times = read_dates(self._table.texts(column)) if has_dates else self._table.numbers(column)
        if not (is_timed := np.isfinite(times)).any():
            return []
        unit, _ = declared_unit(self._head.header[column], times[is_timed])
        is_count = _SAMPLE.fullmatch(name) and not unit
        if not unit and is_time(name) and self._reading.time_unit in SECONDS_PER:
            unit = self._reading.time_unit
        times_s = times[is_timed] * (1 / sfreq if is_count else SECONDS_PER.get(unit, 1))
        if offset_s := self._reading.marker_offset_s:
            choices.append(self._reading.set_by_user("marker_offset_s", f"{offset_s:g} s"))
            times_s += offset_s
        samples, why = np.full(len(times), -1), "samples from 0" if is_count else "times from 0"
        samples[is_timed] = np.rint(np.clip(times_s * sfreq, -1, n_samples))
        if timing and not is_count and not _ONSET.fullmatch(name):
            stamped = timing.samples_at(times_s)
            if (stamped >= 0).any():
                samples[is_timed], why = stamped, "times on the recording's clock"
        choices.append(Choice("events_file", self._place, f"{printable(name)} holds {why}"))
        if not ((samples >= 0) & (samples < n_samples)).any():
            raise InputError(
                f"{self.path}: its times run from {times_s.min():.10g} to {times_s.max():.10g} s, "
                "and none is within the recording. Name the column with its unit, as in "
                f"`time (ms)`, or shift them with {self._reading.how_to_set('marker_offset_s')}."
            )
        if self._header[column].casefold() == "latency" and is_count:
            notes.append(f"{self.path.name}: latency is read as samples from 0.")
        return self._marks(samples.tolist())

    def labelling(self, sources: Sequence[Marks], choices: list[Choice]) -> list[Marks]:
        """The recording's own events in order, each named by one row."""
        rows, recording = self._table.cells, self._recording
        sources = [
            one for one in sources if any(map(one.is_called, self._reading.markers))
        ] or sources
        whole = {marks.source: marks.events for marks in sources}
        by_name: dict[str, list[Event]] = {}
        for marks in sources:
            for event in marks.events:
                by_name.setdefault(f"{event.name} of {marks.source}", []).append(event)
        for candidates in (whole, by_name):
            fitting = {
                tuple(sorted(event.sample for event in events)): name
                for name, events in candidates.items()
                if len(events) == len(rows)
            }
            if len(fitting) == 1:
                ((samples, name),) = fitting.items()
                why = f"it has no times, and as many labels as {printable(name)} has events"
                choices.append(Choice("events_file", self._place, why))
                return self._marks(samples)
            if fitting:
                break
        counts = list_names([f"{name}: {len(events)}" for name, events in whole.items()])
        raise InputError(
            f"{self.path} has {len(rows)} labels and no times, and {recording} has "
            f"{'several sets' if fitting else 'no set'} of as many events ({counts or 'none'}). "
            f"Name the events to label with {self._reading.how_to_set('markers')}, or give the "
            "labels a column `onset`."
        )

    def _find_clock(self) -> int | None:
        if not self._head.has_header:
            if len(self._header) > 1:
                raise InputError(
                    f"{self.path} has no header, so its columns could mean anything. Begin it "
                    "with a line such as `onset,label` for seconds, or `sample,label`."
                )
            return None
        for is_clock in (_ONSET.fullmatch, is_time, _SAMPLE.fullmatch):
            for column, name in enumerate(self._header):
                if is_clock(name):
                    return column
        return None

    def _own_rows(self) -> list[int]:
        """Where one file labels many recordings, `S02_FB001` belongs to `Data_S02.csv`."""
        for column in range(len(self._header)):
            owners = [re.sub(r"[\s_-][^\s_-]*$", "", cell) for cell in self._table.texts(column)]
            names = [*self._table.texts(column)]
            for cells in (names, owners) if not _NAMES.fullmatch(self._header[column]) else ():
                own = {
                    cell
                    for cell in set(cells)
                    if re.search("[a-zA-Z]", cell)
                    and re.search(r"\d", cell)
                    and re.search(rf"(?<![^\W_]){re.escape(cell)}(?![^\W_])", self._recording.name)
                }
                if len(own) == 1:
                    return [row for row, cell in enumerate(cells) if cell in own]
        return list(range(len(self._table.cells)))

    def _marks(self, samples: Sequence[int]) -> list[Marks]:
        """A source for each column, of which one counts unless the user names another."""
        columns = {}
        for column, name in enumerate(self._header):
            if name and column != self._clock:
                both = zip(
                    self._table.numbers_or_nan(column), self._table.texts(column), strict=True
                )
                cells = [code_name(code) if np.isfinite(code) else text for code, text in both]
                columns[name] = [e for e in map(Event, samples, cells) if e.name]
        free = [name for name in columns if not _NO_NAMES.fullmatch(name) and columns[name]]
        free = [name for name in free if not _SAMPLE.fullmatch(name) and not is_time(name)]
        usual = [name for name in free if name == "trial_type"] or [*filter(_NAMES.fullmatch, free)]
        asked = {name.casefold() for name in (*self._reading.markers, self._reading.marker_field)}
        if len(usual or free) != 1 and not asked & {
            name.casefold() for name in self._header if name
        }:
            raise InputError(
                f"{self.path} does not say which column names the events (found: "
                f"{list_names(list(columns)) or 'none'}). Name it with "
                f"{self._reading.how_to_set('marker_field')}."
            )
        return [Marks(name, events, [name] == (usual or free)) for name, events in columns.items()]
