"""A table with one sample a row: a column for each channel, and perhaps a clock and markers."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import EEG, OTHER, TRIGGER, channel_kind
from teachbmi_ros.eeg.channel_plan import Channel
from teachbmi_ros.eeg.channels import is_ten_ten, standard_name
from teachbmi_ros.eeg.files.assembly import Assembly
from teachbmi_ros.eeg.files.event_sources import Marks
from teachbmi_ros.eeg.files.layouts import Layout, recording_beside
from teachbmi_ros.eeg.files.limits import MAX_TEXT_BYTES, check_file_size
from teachbmi_ros.eeg.files.recording import Event, Recording, StoredEpochs
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.tables.clock import SECONDS_PER, find_clock, time_unit
from teachbmi_ros.eeg.files.tables.columns import Columns
from teachbmi_ros.eeg.files.tables.events_file import EventsFile, is_about_events
from teachbmi_ros.eeg.files.tables.head import Head, name_and_unit, read_head
from teachbmi_ros.eeg.files.timing import Timing, agrees, choose_rate, fit_timing
from teachbmi_ros.eeg.reading import Choice

_RARE_SHARE = 0.1
_ROWS_PROBED = 5000
_LONGEST_EPOCH_S = 15
_NUMBERED = re.compile(r"(ch|chan|channel|electrode|eeg|exg channel)[\W_]*\d+", re.I)
_ELECTRODE = re.compile(
    r"(([a-z]{0,4}\d{1,3}h?|[a-z]{1,3}z|[lr](m|pa))['.]* ?-? ?){1,2}"
    rf"|{_NUMBERED.pattern}|.*(eeg|mastoid|nose|(?<![a-z])(ear|ref)).*",
    re.I,
)
_OF_EPOCHS = re.compile(r"condition|trial([\s_-]*(type|number))?|class", re.I)


def read_csv(path: Path, reading: FileReading) -> Recording:
    """Any table of samples, continuous or in epochs."""
    source = str(path)
    check_file_size(source, path.stat().st_size, MAX_TEXT_BYTES)
    head = read_head(path)
    _check_is_recording(path, head)
    assert head
    clock, clock_choice = find_clock(head, reading, source)
    if clock is None and not (reading.rate_hz or head.declared_hz):
        how = reading.how_to_set
        raise InputError(
            f"{source} has no header row with a time column, and declares no rate. Give the rate "
            f"with {how('rate_hz')} or name the clock with {how('time_column')}; "
            f"{how('channels')} and {how('trigger')} take the numbers of columns."
        )
    columns = Columns(path, head, clock)
    _check_enough(len(columns.values.T), source)
    starts = _epoch_starts(columns.stamps)
    assembly = _assembly(source, head, columns, clock, reading, is_epochs=bool(starts))
    assembly.choices.append(clock_choice)
    if starts and clock is not None:
        first = columns.stamps[: starts.step].copy()
        stamps_s = _in_seconds(first, head, columns, clock, assembly)
        if stamps_s is not None and stamps_s[-1] - stamps_s[0] < _LONGEST_EPOCH_S:
            return _finish_epochs(assembly, columns, starts, stamps_s)
    _read_markers(assembly, columns)
    stamps = _without_marker_rows(assembly, columns.stamps)
    stamps_s = None if clock is None else _in_seconds(stamps, head, columns, clock, assembly)
    timing = _fit(stamps_s, head, assembly)
    if timing is None:
        why = "declared" if not head.layout or not head.layout.rate_hz else "the device's only one"
        sfreq = assembly.declared_rate(head.declared_hz or 0, why)
    else:
        sfreq, choice = choose_rate(reading, head.declared_hz, timing, assembly.notes)
        assembly.choices.append(choice)
        assembly.notes += timing.notes
    if head.layout:
        _split_joined(assembly, columns, head, timing)
        _add_marker_file(assembly, path, head.layout, sfreq, timing)
        _credit_layout(assembly, head, head.layout)
    return assembly.finish(sfreq, breaks=timing.breaks if timing else (), timing=timing)


def is_recording(path: Path) -> bool:
    """Whether a table in a folder holds samples, and not events, labels or notes."""
    head = read_head(path)
    if head is None or recording_beside(path):
        return False
    names = [name_and_unit(cell)[0] for cell in head.header if cell]
    signals = [name for name in names if channel_kind(name) == EEG and not is_about_events(name)]
    return bool(head.layout or signals)


def _check_is_recording(path: Path, head: Head | None) -> None:
    if main := recording_beside(path):
        raise InputError(f"{path} is one part of a recording, without its EEG. Name {main}.")
    if head is None:
        raise InputError(
            f"{path} has no rows of samples. Name a table such as `time,FCz,Cz,marker` with one "
            "sample on each row below; a table of events or labels goes with --events-file."
        )
    if {"channel", "value"} <= {cell.casefold() for cell in head.header}:
        raise InputError(
            f"{path} is a long table, with a row for each channel of each sample, which is not "
            "read. Save it with a column for each channel."
        )


def _check_enough(n_samples: int, source: str) -> None:
    if n_samples < 2:
        raise InputError(f"{source} has fewer than two samples under its header. Export it again.")


def _assembly(
    source: str,
    head: Head,
    columns: Columns,
    clock: int | None,
    reading: FileReading,
    *,
    is_epochs: bool,
) -> Assembly:
    """Every column is a channel, so that a user's numbers count the file's own columns."""
    channels, hidden, empty = [], set(), []
    for column, cell in enumerate(head.header):
        name, unit = name_and_unit(cell)
        channel = Channel(cell, unit=unit, name=name)
        channel = head.layout.applied_to(channel) if head.layout else channel
        if (channel.kind or channel_kind(name)) != TRIGGER or column == clock:
            if column == clock or not cell or not np.isfinite(columns.values[column]).any():
                hidden.add(column)
                empty += [column] if cell and column != clock else []
            of_epochs = is_epochs and _OF_EPOCHS.fullmatch(name)
            if column in hidden or of_epochs or _counts_up(columns.values[column]):
                channel = replace(channel, kind=OTHER)
        channels.append(channel)
    strangers = [] if reading.channels or reading.montage else _no_electrodes(channels)
    channels = [replace(one, kind=OTHER) if one in strangers else one for one in channels]
    assembly = Assembly(source, channels, columns.values, reading)
    assembly.hidden = hidden
    named = {one.casefold() for one in (*reading.eog, *reading.exclude)}
    if left := [
        one.label
        for one, kind in zip(channels, assembly.plan.kinds, strict=True)
        if kind == OTHER and replace(one, kind="") in strangers and one.name.casefold() not in named
    ]:
        assembly.notes.append(
            f"Not read as EEG, for having no electrode's name as the others have: "
            f"{list_names(left)}. Choose the EEG with {reading.how_to_set('channels')}."
        )
    kinds = assembly.plan.kinds
    for column in assembly.plan.columns(EEG):
        if column in columns.faults:
            raise columns.faults[column]
    assembly.notes += columns.notes
    is_expected = is_epochs or (head.layout and head.layout.has_empty_columns)
    if (skipped := [head.header[c] for c in empty if kinds[c] != TRIGGER]) and not is_expected:
        assembly.notes.append(f"Skipped for holding no numbers: column {list_names(skipped)}.")
    if head.layout:
        why = "by its name, comments or header" if head.layout.sign else "by its number of columns"
        assembly.choices.insert(0, Choice("layout", head.layout.name, why))
        if not head.layout.sign:
            assembly.notes.append(
                f"It has no header, and is read as {head.layout.name}, which has as many columns."
            )
    return assembly


def _no_electrodes(channels: list[Channel]) -> list[Channel]:
    """A table declares no types, and people add columns of anything to their electrodes'."""
    signals = [one for one in channels if not one.kind and channel_kind(one.name) == EEG]
    are_numbered = sum(bool(_NUMBERED.fullmatch(one.name)) for one in signals) > 1
    if not are_numbered and not any(is_ten_ten(standard_name(one.name)) for one in signals):
        return []
    return [one for one in signals if not _ELECTRODE.fullmatch(standard_name(one.name))]


def _counts_up(values: Floats) -> bool:
    """Whether a column counts rows, or rises like a second clock."""
    steps = np.diff(values[:_ROWS_PROBED])
    is_clock = len(steps) > 100 and (steps > 0).all()
    return bool(len(steps) > 10 and (is_clock or np.mean(steps == 1) > 0.9))


def _read_markers(assembly: Assembly, columns: Columns) -> None:
    """A marker that is held over several rows is one event."""
    triggers, named = assembly.plan.columns(TRIGGER), []
    for column in sorted({*triggers, *columns.texts}):
        codes, name = columns.values[column], assembly.names[column]
        # Where blanks lie between the events, 0 is a code like any other, as in labels 0 and 1.
        has_zero = 0 < np.mean(codes == 0) < _RARE_SHARE and np.isnan(codes).mean() > 0.5
        if column in columns.restless and column in columns.faults:
            assembly.notes.append(f"{printable(name)} changes too often to hold events.")
        elif columns.texts.get(column) or has_zero:
            is_code = np.isfinite(codes) & ((codes != 0) | has_zero) & (column in triggers)
            rows = set(np.flatnonzero(is_code & (codes != np.append(np.nan, codes[:-1]))).tolist())
            rows.update(row for row, text in columns.texts.get(column, ()) if text)
            events = [Event(row, columns.cell(column, row)) for row in sorted(rows)]
            assembly.marks.append(
                Marks(name, events, column in triggers, assembly.channels[column].label)
            )
        else:
            continue
        named.append(column)
    assembly.read_triggers(skipped=named)


def _without_marker_rows(assembly: Assembly, stamps: Floats) -> Floats:
    """Some recorders give a marker a row of its own, which is no sample."""
    eeg = assembly.plan.columns(EEG)
    marked = [event.sample for marks in assembly.marks for event in marks.events]
    if not eeg or not marked or np.isfinite(assembly.data[np.ix_(eeg, marked)]).any():
        return stamps
    is_blank = np.ones(assembly.data.shape[1], dtype=bool)
    for row in eeg:
        is_blank &= np.isnan(assembly.data[row])
    # A marker that repeats on the next row seems held, and that row is no sample either.
    runs = np.cumsum(~is_blank, dtype=np.int32)
    is_sample = ~is_blank
    blank = np.flatnonzero(is_blank)
    is_sample[blank] = ~np.isin(runs[blank], runs[marked])
    n_samples = int(is_sample.sum())
    _check_enough(n_samples, assembly.source)
    assembly.keep_samples(is_sample)
    if len(stamps):
        stamps[:n_samples] = stamps[is_sample]
    return stamps[:n_samples]


def _in_seconds(
    stamps: Floats, head: Head, columns: Columns, clock: int, assembly: Assembly
) -> Floats | None:
    """The stamps, changed in place; None if they are of no use beside a known rate."""
    reading, cell = assembly.reading, head.header[clock]
    rate_hz = reading.rate_hz or head.declared_hz
    try:
        unit = Choice("time_unit", "s", "the stamps are times of day")
        if not columns.has_dates:
            unit = time_unit(cell, stamps, rate_hz, reading, assembly.source)
    except InputError:
        if not rate_hz:
            raise
        assembly.notes.append(f"{printable(cell)} does not fit {rate_hz:g} Hz, and is ignored.")
        return None
    assembly.choices.append(unit)
    if unit.value == "samples" and not rate_hz:
        raise InputError(
            f"{assembly.source} counts samples, and declares no rate. "
            f"Give it with {reading.how_to_set('rate_hz')}."
        )
    if unit.why.startswith("none") and unit.value != "s":
        assembly.notes.append(f"{printable(cell)} is read in {unit.value}, for {unit.why}.")
    stamps *= SECONDS_PER.get(unit.value) or 1 / (rate_hz or 1)
    return stamps


def _fit(stamps_s: Floats | None, head: Head, assembly: Assembly) -> Timing | None:
    """None where the rate is known, and the stamps cannot show gaps."""
    rate_hz = assembly.reading.rate_hz
    if stamps_s is None:
        return None
    if not (rate_hz or head.declared_hz):
        return fit_timing(stamps_s, assembly.source, overwrite=True)
    with suppress(InputError):
        timing = fit_timing(stamps_s, assembly.source, overwrite=True)
        if not rate_hz or agrees(rate_hz, timing):
            return timing
    assembly.notes.append("Its time stamps do not fit its rate, so any gaps go unseen.")
    return None


def _credit_layout(assembly: Assembly, head: Head, layout: Layout) -> None:
    """Where the layout settled a choice, the columns' names were not the reason."""
    settled = {"channels": layout.eeg, "trigger": layout.markers, "time_column": ""}
    given = assembly.reading.given()
    assembly.choices = [
        one._replace(why="as in that layout")
        if one.setting in settled.keys() - given and (settled[one.setting] or not head.has_header)
        else one
        for one in assembly.choices
    ]


def _split_joined(assembly: Assembly, columns: Columns, head: Head, timing: Timing | None) -> None:
    """Several events in one cell, each perhaps with a time that is not the row's."""
    assert head.layout
    if not (mark := head.layout.joined_by):
        return
    has_times = timing and head.layout.event_times in head.header
    for marks in (marks for marks in assembly.marks if marks.is_default):
        events: list[Event] = []
        for row, cell in marks.events:
            names = [name.strip() for name in cell.split(mark)]
            rows = [row] * len(names)
            if timing and has_times:
                times = columns.cell(head.header.index(head.layout.event_times), row).split(mark)
                with suppress(ValueError):
                    found = timing.samples_at(np.array([t.replace(",", ".") for t in times], float))
                    if len(found) == len(names):
                        rows = np.where((found >= 0) & (abs(found - row) > 1), found, row).tolist()
            events += map(Event, rows, names)
        marks.events = events
    assembly.marks = [marks for marks in assembly.marks if marks.is_default]


def _add_marker_file(
    assembly: Assembly, path: Path, layout: Layout, sfreq: float, timing: Timing | None
) -> None:
    if not layout.marker_file or assembly.reading.events_file:
        return
    ending, other = layout.marker_file
    if (beside := path.with_name(path.name[: -len(ending)] + other)).is_file():
        table, n_samples = EventsFile(beside, assembly.reading, path), assembly.data.shape[1]
        assembly.marks += table.timed(sfreq, n_samples, timing, assembly.notes, assembly.choices)


def _epoch_starts(stamps: Floats) -> range:
    """The first row of each epoch, if the stamps go through the same times again and again."""
    repeats = np.flatnonzero(stamps == stamps[:1])
    if len(repeats) < 2 or (n_times := int(repeats[1])) < 2 or len(stamps) % n_times:
        return range(0)
    is_alike = (stamps.reshape(-1, n_times) == stamps[:n_times]).all()
    return range(0, len(stamps) if is_alike else 0, n_times)


def _finish_epochs(
    assembly: Assembly, columns: Columns, starts: range, times_s: Floats
) -> Recording:
    """An epoch is named by its cell at time zero, in the column of markers or conditions."""
    timing = fit_timing(times_s, assembly.source)
    sfreq, choice = choose_rate(assembly.reading, None, timing, assembly.notes)
    assembly.choices.append(choice)
    zero, triggers = int(np.abs(times_s).argmin()), assembly.plan.columns(TRIGGER)
    for column, name in enumerate(assembly.names):
        is_condition = _OF_EPOCHS.fullmatch(name) and name.casefold() != "trial"
        if column in triggers or column in columns.texts or is_condition:
            events = [Event(start, columns.cell(column, start + zero)) for start in starts]
            is_default = column in triggers or bool(is_condition)
            assembly.marks.append(Marks(name, [e for e in events if e.name], is_default))
    start_s = round(times_s[0] * sfreq) / sfreq
    assembly.notes.append(f"Its times repeat, so it is read as {len(starts)} epochs.")
    return assembly.finish(
        sfreq, breaks=starts, epochs=StoredEpochs(start_s, starts.step, sfreq / 2)
    )
