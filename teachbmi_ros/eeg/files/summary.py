"""What a recording holds, as data and as text."""

from typing import Any

from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.files.settings import FileReading, flag_of

_MOST_EVENTS_SHOWN = 50


def summarise(recordings: list[Recording]) -> tuple[dict[str, Any], str]:
    """Channels and rate are the first recording's; samples and events are totals."""
    files = [_facts(recording) for recording in recordings]
    events: dict[str, int] = {}
    for facts in files:
        for name, count in facts["events"].items():
            events[name] = events.get(name, 0) + count
    totals = {key: sum(facts[key] for facts in files) for key in ("samples", "epochs", "breaks")}
    notes = [f"{facts['source']}: {note}" for facts in files for note in facts["notes"]]
    result = files[0] | totals | {"events": events}
    if len(files) > 1:
        result |= {"notes": notes, "files": files}
    return result, "\n\n".join(map(_text, recordings))


def _facts(recording: Recording) -> dict[str, Any]:
    n_epochs = recording.n_samples // recording.epochs.n_times if recording.epochs else 0
    return {
        "source": recording.source,
        "channels": recording.channels,
        "other_channels": list(recording.other_channels),
        "sfreq": recording.sfreq,
        "samples": recording.n_samples,
        "epochs": n_epochs,
        "breaks": 0 if n_epochs else len(recording.breaks),
        "events": recording.event_counts(),
        "event_sources": recording.event_sources,
        "reading": [choice._asdict() for choice in recording.choices],
        "notes": (*filter(None, [recording.refusal]), *recording.notes),
        "hints": [hint for hint in recording.hints if hint not in recording.notes],
    }


def _title(setting: str) -> str:
    """The flag that changes a choice, if one does."""
    return f"{flag_of(setting) if setting in FileReading.model_fields else setting:<17}"


def _text(recording: Recording) -> str:
    facts = _facts(recording)
    length = f"{recording.n_samples} ({recording.duration_s:.1f} s)"
    if stored := recording.epochs:
        length = f"{facts['epochs']} epochs of {stored.n_times}, from {stored.start_s:.3g} s"
    counts = [f"{printable(name)}: {count}" for name, count in facts["events"].items()]
    if len(counts) > _MOST_EVENTS_SHOWN:
        counts[_MOST_EVENTS_SHOWN:] = [f"and {len(counts) - _MOST_EVENTS_SHOWN} more names"]
    if len(recording.event_sources) > 1:
        counts += [
            f"From {printable(source)}: {list_names(list(found))}"
            for source, found in recording.event_sources.items()
        ]
    names = ", ".join(map(printable, recording.channels))
    rows = {
        "EEG": [f"{len(recording.channels)}: {names}" if names else "none"],
        "Not EEG": [", ".join(map(printable, recording.other_channels))],
        "Rate": [f"{recording.sfreq:g} Hz" if recording.sfreq else ""],
        "Samples": [length],
        "Events": counts or ["none"],
        "Reading": [f"{_title(one.setting)} {one.value}: {one.why}" for one in recording.choices],
        "Notes": facts["notes"],
        "Hints": facts["hints"],
    }
    lines = [
        f"  {'' if index else title:<9}{cell}"
        for title, cells in rows.items()
        for index, cell in enumerate(filter(None, cells))
    ]
    return "\n".join([recording.source, *lines])
