"""The streams of an XDF file, and which of them is the EEG."""

import re
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import EEG, TRIGGER, channel_kind
from teachbmi_ros.eeg.channel_plan import Channel
from teachbmi_ros.eeg.files.layouts import find_layout
from teachbmi_ros.eeg.reading import Reading

_SLOWEST_EEG_HZ = 100
_NOT_EEG = re.compile(r"gaze|eye|pupil|audio|video|mocap|motion|position|nirs|meg|control", re.I)


class Stream:
    """One stream as pyxdf loads it; `number` counts from 1."""

    def __init__(self, number: int, loaded: dict[str, Any]) -> None:
        self.number, self._info = number, loaded["info"]
        self.stamps_s, self.samples = loaded["time_stamps"], loaded["time_series"]
        self.name, self.type, self.source_id, self._format = (
            _text(self._info, key) for key in ("name", "type", "source_id", "channel_format")
        )
        self.rate_hz = float(_text(self._info, "nominal_srate") or 0)
        self.n_channels = int(_text(self._info, "channel_count"))
        self.is_text = self._format == "string"
        self.is_integer = self._format.startswith("int")
        self.size = self.n_channels * len(self.stamps_s)
        self.was_reset = len(self._info.get("clock_segments", ())) > 1

    def __str__(self) -> str:
        return (
            f'{self.number} "{printable(self.name)}" of type {printable(self.type)} with '
            f"{len(self.stamps_s)} sample(s) of {self.n_channels} channel(s)"
        )

    @cached_property
    def channels(self) -> list[Channel]:
        """Without names if the description lists too few or too many."""
        listing = _child(_child(self._info, "desc"), "channels")
        entries = listing.get("channel", []) if isinstance(listing, dict) else []
        if len(entries) != self.n_channels:
            entries = [None] * self.n_channels
        fields = [partial(_text, entry) for entry in entries]
        channels = [Channel.from_lsl(field, is_integer=self.is_integer) for field in fields]
        layout = find_layout([channel.label for channel in channels])
        return [layout.applied_to(channel) for channel in channels] if layout else channels

    @property
    def is_markers(self) -> bool:
        is_irregular = not self.rate_hz and self.n_channels == 1
        return self.is_text or channel_kind(self.type) == TRIGGER or is_irregular

    def overlaps(self, other: "Stream") -> bool:
        """Whether both were sending at some time, which a restarted program's streams never are."""
        mine, theirs = self.stamps_s, other.stamps_s
        return not (mine[-1] < theirs[0] or mine[0] > theirs[-1])


def choose_eeg(
    streams: Sequence[Stream], reading: Reading, source: str, notes: list[str]
) -> tuple[list[Stream], str, str]:
    """The parts of the EEG in order, why they were chosen, and a refusal if that was a toss-up."""
    found, why = _candidates(streams, reading, source)
    if not found:
        return [], "no stream with samples is declared as EEG, or looks like it", ""
    largest = max(found, key=lambda one: one.size)
    parts = [largest]
    for stream in found:
        is_alike = (stream.name, stream.rate_hz) == (largest.name, largest.rate_hz)
        if (
            is_alike
            and stream.channels == largest.channels
            and not any(map(stream.overlaps, parts))
        ):
            parts.append(stream)
    name, how = printable(largest.name), reading.how_to_set("stream")
    if not reading.stream and largest.type.casefold() not in ("eeg", "exg", "", "signal"):
        notes.append(
            f'The stream "{name}" is read as EEG, though its type is {printable(largest.type)}.'
        )
    refusal, others = "", [stream for stream in found if stream not in parts]
    if rivals := [one for one in others if 2 * one.size > largest.size and _has_eeg(one)]:
        listed = "; ".join(map(str, sorted([largest, *rivals], key=lambda one: one.number)))
        refusal = (
            f"{source} has several EEG streams of like size: {listed}. "
            f"Give one's name or number with {how}."
        )
    elif others:
        names = list_names([one.name for one in found])
        notes.append(
            f'Of the EEG streams {names}, only "{name}", the largest, is read. '
            f"Choose another with {how}."
        )
    return sorted(parts, key=lambda part: part.stamps_s[0]), why, refusal


def _candidates(
    streams: Sequence[Stream], reading: Reading, source: str
) -> tuple[list[Stream], str]:
    numeric = [one for one in streams if len(one.stamps_s) > 1 and not one.is_text]
    if wanted := reading.stream.casefold():
        for key in ("name", "source_id", "number"):
            if found := [one for one in numeric if str(getattr(one, key)).casefold() == wanted]:
                return found, f"set by {reading.how_to_set('stream')}"
        raise InputError(
            f"{source} has no stream of samples {printable(reading.stream)} (found: "
            f"{'; '.join(map(str, streams))}). Correct {reading.how_to_set('stream')}."
        )
    signals = [one for one in numeric if not one.is_markers]
    if found := [one for one in signals if one.type.casefold() in ("eeg", "exg")]:
        return [one for one in found if _has_eeg(one)] or found, "declared as EEG or ExG"
    found = [one for one in signals if one.type.casefold() in ("", "signal")] or [
        one
        for one in signals
        if one.rate_hz >= _SLOWEST_EEG_HZ
        and channel_kind(one.type) == EEG
        and not _NOT_EEG.search(one.type)
    ]
    return found, "none is declared as EEG, and it is declared as nothing else"


def _has_eeg(stream: Stream) -> bool:
    return any(channel_kind(one.label, one.type) == EEG for one in stream.channels)


def _child(element: Any, name: str) -> Any:
    """The first child of that name, as pyxdf nests them; empty if there is none."""
    return (element.get(name) or [""])[0] or "" if isinstance(element, dict) else ""


def _text(element: Any, name: str) -> str:
    return str(_child(element, name))
