"""Events from the marker streams of an XDF file."""

from collections.abc import Sequence

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.files.assembly import Assembly
from teachbmi_ros.eeg.files.event_sources import Marks
from teachbmi_ros.eeg.files.recording import Event
from teachbmi_ros.eeg.files.timing import Timing
from teachbmi_ros.eeg.files.triggers import Trigger, read_triggers
from teachbmi_ros.eeg.files.xdf_streams import Stream
from teachbmi_ros.eeg.marker_names import code_name, marker_channel
from teachbmi_ros.eeg.reading import Choice

_SAMPLED_FROM_HZ = 20


def add_markers(assembly: Assembly, streams: Sequence[Stream], timing: Timing) -> None:
    """Adds a source for each marker stream, and for any other stream that the reading names."""
    reading, seen = assembly.reading, list[Stream]()
    asked = {name.casefold() for name in reading.markers}
    if offset_s := reading.marker_offset_s:
        assembly.choices.append(reading.set_by_user("marker_offset_s", f"{offset_s:g} s"))
    for stream in (one for one in streams if one.is_markers or one.name.casefold() in asked):
        if not len(stream.stamps_s):
            assembly.notes.append(f'The marker stream "{printable(stream.name)}" is empty.')
            continue
        # A program that was restarted goes on under its name; two that ran at once are told apart.
        twin = any(one.name == stream.name and one.overlaps(stream) for one in seen)
        name = f"{stream.name} #{stream.number}" if twin else stream.name
        seen.append(stream)
        read = _text_marks if stream.is_text else _numeric_marks
        for marks in read(stream, name, assembly):
            stamps_s = stream.stamps_s[[row for row, _ in marks.events]] + offset_s
            samples = timing.samples_at(stamps_s).tolist()
            placed = zip(samples, marks.events, strict=True)
            marks.events = [Event(sample, event.name) for sample, event in placed if sample >= 0]
            assembly.marks.append(marks)
            if len(marks.events) < len(samples) and (not asked or any(map(marks.is_called, asked))):
                _note_lost(assembly, marks, stamps_s, timing)


def _note_lost(assembly: Assembly, marks: Marks, stamps_s: Floats, timing: Timing) -> None:
    apart_s = max(stamps_s.min() - timing.times_s.max(), timing.times_s.min() - stamps_s.max())
    n_lost = len(stamps_s) - len(marks.events)
    if marks.events or not apart_s > 0:
        assembly.notes.append(
            f"{n_lost} marker(s) match no single moment of the EEG, and are dropped."
        )
        return
    side = "before" if stamps_s[0] < timing.times_s[0] else "after"
    note = (
        f'All {n_lost} markers of "{printable(marks.source)}" lie {apart_s:.3g} s {side} the EEG, '
        f"and are dropped: the first is stamped {stamps_s[0]:.3f} and the first sample "
        f"{timing.times_s[0]:.3f}. If they are on another clock, give the difference with "
        f"{assembly.reading.how_to_set('marker_offset_s')}."
    )
    assembly.notes.append(note)
    assembly.hints.append(note)


def _asked_channel(stream: Stream, assembly: Assembly) -> int | None:
    reading = assembly.reading
    column = marker_channel([channel.label for channel in stream.channels], reading)
    if column is not None:
        assembly.choices.append(reading.set_by_user("marker_field", reading.marker_field))
    return column


def _text_marks(stream: Stream, name: str, assembly: Assembly) -> list[Marks]:
    """By row. A marker's channels are joined like tags, and an empty one is no event."""
    column = _asked_channel(stream, assembly)
    chosen = slice(None) if column is None else slice(column, column + 1)
    names = ["/".join(filter(None, map(str.strip, cells[chosen]))) for cells in stream.samples]
    if column is None and stream.n_channels > 1:
        assembly.hints.append(
            f'The markers of "{printable(name)}" have {stream.n_channels} parts: choose one by its '
            f"number with {assembly.reading.how_to_set('marker_field')}."
        )
    is_event = np.array([bool(text) for text in names])
    steps_s = np.diff(stream.stamps_s)
    if stream.rate_hz and len(steps_s) and np.median(steps_s) < 1 / _SAMPLED_FROM_HZ:
        texts = np.array(names, dtype=object)  # Sampled like a trigger, and so held like one.
        is_event &= np.append(True, texts[1:] != texts[:-1]) & ~np.isin(texts, ("0", "0.0"))
    events = [Event(row, names[row]) for row in np.flatnonzero(is_event).tolist()]
    return [Marks(name, events, label=stream.name)]


def _numeric_marks(stream: Stream, name: str, assembly: Assembly) -> list[Marks]:
    """By row, from each channel that may hold codes."""
    labels = [channel.label or str(n) for n, channel in enumerate(stream.channels, 1)]
    if (asked := _asked_channel(stream, assembly)) is not None:
        columns = [asked]
    else:
        columns = [c for c, label in enumerate(labels) if _are_codes(label, stream.samples[:, c])]
        columns = columns or [next((c for c, x in enumerate(labels) if "time" not in x.lower()), 0)]
        if len(labels) > 1:
            value = ", ".join(printable(labels[column]) for column in columns)
            why = f'of the channels of "{printable(name)}", whole numbers that recur'
            if not assembly.reading.marker_field:
                assembly.choices.append(Choice("marker_field", value, why))
    names = [f"{name} {labels[column]}" if len(columns) > 1 else name for column in columns]
    levels = [np.nan_to_num(stream.samples[:, column]) for column in columns]
    if stream.rate_hz:
        triggers = [Trigger(n, stream.name, one) for n, one in zip(names, levels, strict=True)]
        return read_triggers(triggers, assembly.reading, assembly.notes, assembly.choices)
    return [
        Marks(
            source,
            [Event(row, code_name(code)) for row, code in enumerate(codes.tolist())],
            label=stream.name if len(columns) == 1 else "",
        )
        for source, codes in zip(names, levels, strict=True)
    ]


def _are_codes(label: str, values: Floats) -> bool:
    """Times and counters never recur, and a constant tells no trial from another."""
    values = np.nan_to_num(values)
    is_whole = (values % 1 == 0).all() and np.abs(values).max() < 1e9
    return bool(
        "time" not in label.lower() and is_whole and 1 < len(np.unique(values)) < len(values)
    )
