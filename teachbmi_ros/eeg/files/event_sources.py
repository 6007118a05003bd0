"""Chooses among the places that a file's events come from, and keeps them apart."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.files.events import FROM, event_key
from teachbmi_ros.eeg.files.recording import Event
from teachbmi_ros.eeg.marker_names import event_name, json_fields
from teachbmi_ros.eeg.reading import Choice, Reading

_FEW_NAMES = 10


@dataclass(eq=False)
class Marks:
    """The events of one marker stream, trigger channel, column or file."""

    source: str
    events: list[Event]
    is_default: bool = True
    """Whether they count without being asked for."""
    label: str = ""
    """Another name by which they can be asked for."""

    def is_called(self, name: str) -> bool:
        return bool(name) and name.casefold() in (self.source.casefold(), self.label.casefold())


def choose_sources(
    sources: Sequence[Marks], reading: Reading, file: str, choices: list[Choice], hints: list[str]
) -> list[Marks]:
    """The sources that count, with their events named as `reading` says."""
    names = list_names([marks.source for marks in sources]) or "none"
    for wanted in reading.markers:
        if not any(marks.is_called(wanted) for marks in sources):
            raise InputError(
                f"{file} has no source of events {printable(wanted)} (found: {names}). "
                f"Correct {reading.how_to_set('markers')}."
            )
    if columns := [marks for marks in sources if marks.is_called(reading.marker_field)]:
        chosen = columns
        choices.append(reading.set_by_user("marker_field", reading.marker_field))
    elif reading.markers:
        chosen = [marks for marks in sources if any(map(marks.is_called, reading.markers))]
    else:
        chosen = [marks for marks in sources if marks.is_default]
    value = list_names([marks.source for marks in chosen if marks.events]) or "none"
    if reading.markers or columns:
        choices.append(reading.set_by_user("markers" if reading.markers else "marker_field", value))
        choices[-1] = choices[-1]._replace(setting="markers")
    else:
        why = "all that are declared or named as events"
        choices.append(Choice("markers", value, "it marks none" if value == "none" else why))
        given = [[], *(marks.events for marks in chosen)]
        if others := [marks.source for marks in sources if marks.events not in given]:
            hints.append(
                f"Events could also come from {list_names(others)}: name one with "
                f"{reading.how_to_set('markers')}."
            )
    return _renamed(chosen, reading, file, choices, hints)


def _renamed(
    sources: list[Marks], reading: Reading, file: str, choices: list[Choice], hints: list[str]
) -> list[Marks]:
    counts = Counter(event.name for marks in sources for event in marks.events)
    fields = {key: None for name in counts for key in json_fields(name)}
    how = reading.how_to_set
    if reading.marker_field in fields:
        choices.append(reading.set_by_user("marker_field", reading.marker_field))
    elif reading.marker_field and all(one.setting != "marker_field" for one in choices):
        found = list_names([*fields, *(marks.source for marks in sources)]) or "none"
        raise InputError(
            f"{file} has no marker field or column {printable(reading.marker_field)} "
            f"(found: {found}). Correct {how('marker_field')}, or choose a part of each marker "
            f"with {how('event_pattern')}."
        )
    if not (reading.event_pattern or reading.marker_field in fields):
        if fields:
            hints.append(
                f"Its markers are JSON: choose one of {list_names(list(fields))} with "
                f"{how('marker_field')}."
            )
        elif len(counts) > max(_FEW_NAMES, counts.total() / 2):
            hints.append(
                f"Most markers have a name of their own: choose a part with {how('event_pattern')} "
                f"or {how('marker_field')}."
            )
        return sources
    new = {name: event_name(name, reading) for name in counts}
    if reading.event_pattern:
        choices.append(reading.set_by_user("event_pattern", printable(reading.event_pattern)))
        if counts and not any(new.values()):
            hints.append(f"{how('event_pattern')} matches none of {list_names(list(counts))}.")
    return [
        replace(marks, events=[Event(at, new[name]) for at, name in marks.events if new[name]])
        for marks in sources
    ]


def kept_apart(sources: Sequence[Marks], within_samples: int) -> tuple[list[Event], list[str]]:
    """All events, and the names that had their source added since it tells them apart.

    Sources that mark the same moments are copies, as a trigger channel and its annotations are.
    """
    keys = {name: event_key(name) for name in {e.name for one in sources for e in one.events}}
    samples: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for marks in sources:
        for sample, name in marks.events:
            samples[keys[name]][marks.source].append(sample)
    shared = {key for key, by in samples.items() if not _are_copies([*by.values()], within_samples)}
    events = [
        Event(sample, name + FROM + marks.source if keys[name] in shared else name)
        for marks in sources
        for sample, name in marks.events
    ]
    return events, sorted(name for name, key in keys.items() if key in shared)


def _are_copies(samples: list[list[int]], within_samples: int) -> bool:
    """Whether the fullest list holds every mark of the others."""
    if len(samples) < 2:
        return True
    fullest, wanted = np.sort(max(samples, key=len)), np.concatenate(samples)
    nearest = np.minimum(np.searchsorted(fullest, wanted - within_samples), len(fullest) - 1)
    return bool((np.abs(fullest[nearest] - wanted) <= within_samples).all())
