"""XDF, as LabRecorder writes it, through pyxdf."""

import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import TRIGGER, channel_kind
from teachbmi_ros.eeg.files.assembly import assemble, microvolts_per
from teachbmi_ros.eeg.files.events import code_name, trigger_events
from teachbmi_ros.eeg.files.limits import MAX_FILE_BYTES, check_file_size
from teachbmi_ros.eeg.files.recording import Event, Recording
from teachbmi_ros.eeg.files.timing import Timing, fit_timing

_MAGIC = b"XDF:"
_RATE_TOLERANCE = 0.02
_LATEST_STAMP_S = 1e10
_UNPACKED_BLOCK_BYTES = 2**16

_Stream = dict[str, Any]


def read_xdf(path: Path) -> Recording:
    content = _unpacked(path)
    intact = _intact_length(content)
    notes = []
    if intact < len(content):
        notes.append(f"The file is cut short; its last {len(content) - intact} bytes are lost.")
    with _pyxdf_errors() as errors:
        # Its own jitter removal would smooth over any gap of less than a second.
        streams, _ = pyxdf.load_xdf(io.BytesIO(content[:intact]), dejitter_timestamps=False)
    del content
    _check_clock_resets(streams, str(path))
    if errors:
        notes.append(f"The file is damaged in {len(errors)} place(s); the intact parts are read.")
    elif not notes and any("footer" not in stream for stream in streams):
        notes.append("The recorder did not close the file, so its end may be lost.")
    parts = _eeg_streams(streams, str(path), notes)
    stamps_s = np.concatenate([part["time_stamps"] for part in parts])
    is_sound = np.abs(stamps_s) < _LATEST_STAMP_S
    if not is_sound.all():
        notes.append(f"{(~is_sound).sum()} sample(s) have garbled time stamps, and are dropped.")
    timing = fit_timing(stamps_s[is_sound], str(path))
    if any(len(stream["info"].get("clock_segments", ())) > 1 for stream in streams):
        notes.append("A clock was reset; the recorded offsets put its stream back in step.")
    labels, kinds, scales = _describe_channels(parts[0])
    data = np.vstack([part["time_series"] for part in parts], dtype=np.float32)[is_sound].T
    data *= scales
    return assemble(
        str(path),
        labels,
        kinds,
        _sampling_rate(parts[0], timing, notes),
        data,
        events=_events(streams, timing, notes),
        breaks=timing.breaks,
        notes=(*notes, *timing.notes),
    )


def _unpacked(path: Path) -> bytes:
    if path.suffix.lower() == ".xdf":
        return path.read_bytes()
    content = bytearray()
    with gzip.open(path) as file, suppress(EOFError, zlib.error):  # Cut short: keep what came.
        while block := file.read1(_UNPACKED_BLOCK_BYTES):
            content += block
            check_file_size(str(path), len(content), MAX_FILE_BYTES)
    return bytes(content)


def _intact_length(content: bytes) -> int:
    """Where the last whole chunk ends.

    Given part of a chunk, pyxdf either fails or fills a sample with stale bytes.
    """
    if not content.startswith(_MAGIC):
        raise ValueError("it does not begin with XDF:")
    position = len(_MAGIC)
    while position < len(content):
        width = content[position]
        if width not in (1, 4, 8):
            return len(content)  # Damage, past which pyxdf can search.
        body = position + 1 + width
        end = body + int.from_bytes(content[position + 1 : body], "little")
        if end > len(content):
            break
        position = end
    return position


@contextmanager
def _pyxdf_errors() -> Iterator[list[logging.LogRecord]]:
    """pyxdf tells of damage only in its log."""
    logger, handler = logging.getLogger("pyxdf"), BufferingHandler(capacity=2**31)
    handler.setLevel(logging.ERROR)
    propagated, logger.propagate = logger.propagate, False
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated


def _check_clock_resets(streams: list[_Stream], source: str) -> None:
    """Before 1.17, pyxdf applies the offsets around a reset to the wrong samples."""
    for stream in streams:
        was_reset = (np.diff(stream.get("clock_times", ())) < 0).any()
        if was_reset and "clock_segments" not in stream["info"]:
            raise InputError(
                f"A clock was reset during {source}, which pyxdf {pyxdf.__version__} misreads. "
                'A later one works on NumPy 1 too: pip install --no-deps "pyxdf>=1.17"'
            )


def _child(element: Any, name: str) -> Any:
    """The first child of that name, as pyxdf nests them; empty if there is none."""
    return (element.get(name) or [""])[0] or "" if isinstance(element, dict) else ""


def _field(stream: _Stream, name: str) -> str:
    return str(_child(stream["info"], name))


def _is_markers(stream: _Stream) -> bool:
    return (
        _field(stream, "channel_format") == "string"
        or channel_kind(_field(stream, "type")) == TRIGGER
        or (not float(_field(stream, "nominal_srate")) and _field(stream, "channel_count") == "1")
    )


def _eeg_streams(streams: list[_Stream], source: str, notes: list[str]) -> list[_Stream]:
    """The largest EEG stream; in several parts if its program was restarted."""
    signals = [one for one in streams if len(one["time_stamps"]) > 1 and not _is_markers(one)]
    found = [one for one in signals if _field(one, "type").casefold() in ("eeg", "exg")] or [
        one for one in signals if _field(one, "type").casefold() in ("", "signal")
    ]
    if not found:
        listed = "; ".join(
            f'"{printable(_field(one, "name"))}" of type {printable(_field(one, "type"))} '
            f"with {len(one['time_stamps'])} sample(s)"
            for one in streams[:10]
        )
        raise InputError(
            f"{source} has no EEG stream with samples (found: {listed or 'no stream'}). "
            "Record again with the amplifier's stream ticked."
        )
    largest = max(found, key=lambda one: one["time_series"].size)
    parts = [largest]
    for stream in found:
        first_s, last_s = stream["time_stamps"][[0, -1]]
        is_alike = all(
            _field(stream, name) == _field(largest, name) for name in ("name", "nominal_srate")
        ) and (_describe_channels(stream)[0] == _describe_channels(largest)[0])
        stamps = (part["time_stamps"] for part in parts)
        if is_alike and all(last_s < other[0] or first_s > other[-1] for other in stamps):
            parts.append(stream)
    if len(parts) < len(found):
        names = list_names([_field(one, "name") for one in found])
        notes.append(
            f'Of the EEG streams {names}, only "{printable(_field(largest, "name"))}", '
            "the largest, is read."
        )
    return sorted(parts, key=lambda part: part["time_stamps"][0])


def _describe_channels(stream: _Stream) -> tuple[list[str], list[str], np.ndarray]:
    n_channels = stream["time_series"].shape[1]
    listing = _child(_child(stream["info"], "desc"), "channels")
    channels = listing.get("channel", []) if isinstance(listing, dict) else []
    if len(channels) != n_channels:
        channels = [None] * n_channels
    labels = [_child(channel, "label") or str(row + 1) for row, channel in enumerate(channels)]
    kinds = [
        channel_kind(label, _child(channel, "type"))
        for label, channel in zip(labels, channels, strict=True)
    ]
    scales = [
        [1.0 if kind == TRIGGER else microvolts_per(_child(channel, "unit"))]
        for kind, channel in zip(kinds, channels, strict=True)
    ]
    return labels, kinds, np.array(scales, dtype=np.float32)


def _sampling_rate(stream: _Stream, timing: Timing, notes: list[str]) -> float:
    declared = float(_field(stream, "nominal_srate"))
    if abs(declared * timing.period_s - 1) < _RATE_TOLERANCE:
        return declared
    notes.append(
        f"It declares {declared:g} Hz; its stamps show {timing.sfreq:g} Hz, which is used."
    )
    return timing.sfreq


def _events(streams: list[_Stream], timing: Timing, notes: list[str]) -> list[Event]:
    events, n_lost = [], 0
    for stream in filter(_is_markers, streams):
        if not len(stream["time_stamps"]):
            notes.append(f'The marker stream "{printable(_field(stream, "name"))}" is empty.')
            continue
        if _field(stream, "channel_format") == "string":
            marks = [
                (row, "/".join(cells).strip()) for row, cells in enumerate(stream["time_series"])
            ]
        elif float(_field(stream, "nominal_srate")):
            marks = list(trigger_events(stream["time_series"][:, 0]))
        else:
            codes = np.nan_to_num(stream["time_series"][:, 0]).tolist()
            marks = list(enumerate(map(code_name, codes)))
        samples = timing.samples_at(stream["time_stamps"])
        placed = [Event(int(samples[row]), name) for row, name in marks if name]
        events += [event for event in placed if event.sample >= 0]
        n_lost += sum(event.sample < 0 for event in placed)
    if n_lost:
        notes.append(f"{n_lost} marker(s) match no single moment of the EEG, and are dropped.")
    return events
