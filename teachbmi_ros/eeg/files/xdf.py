"""XDF, as LabRecorder writes it: one EEG stream, and events from the marker streams."""

import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler
from pathlib import Path

import numpy as np
import pyxdf

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import EEG
from teachbmi_ros.eeg.files.assembly import Assembly
from teachbmi_ros.eeg.files.limits import MAX_FILE_BYTES, check_file_size
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.timing import choose_rate, fit_timing
from teachbmi_ros.eeg.files.xdf_markers import add_markers
from teachbmi_ros.eeg.files.xdf_streams import Stream, choose_eeg
from teachbmi_ros.eeg.reading import Choice

_MAGIC = b"XDF:"
_LATEST_STAMP_S = 1e10
_UNPACKED_BLOCK_BYTES = 2**16


def read_xdf(path: Path, reading: FileReading) -> Recording:
    """The chosen EEG stream; in several parts, with breaks, if its program was restarted."""
    source = str(path)
    streams, notes = _load(path)
    parts, why, refusal = choose_eeg(streams, reading, source, notes)
    listing = "; ".join(map(str, streams)) or "no stream"
    if not parts:
        refusal = (
            f"{source} has no EEG stream with samples (found: {listing}). Record again with the "
            f"amplifier's stream ticked, or name it with {reading.how_to_set('stream')}."
        )
        nothing, choices = np.zeros((0, 0)), (Choice("stream", "none", why),)
        return Recording(source, (), 0, nothing, notes=(*notes,), choices=choices, refusal=refusal)
    stamps_s = np.concatenate([part.stamps_s for part in parts])
    is_sound = np.abs(stamps_s) < _LATEST_STAMP_S
    if not is_sound.all():
        notes.append(f"{(~is_sound).sum()} sample(s) have garbled time stamps, and are dropped.")
    timing = fit_timing(stamps_s[is_sound], source)
    if any(stream.was_reset for stream in streams):
        notes.append("A clock was reset; the recorded offsets put its stream back in step.")
    data = np.vstack([part.samples for part in parts], dtype=np.float32)[is_sound].T
    assembly = Assembly(source, parts[0].channels, data, reading)
    assembly.notes[:0], assembly.refusal = notes, refusal
    _note_unknown_unit(assembly, parts[0])
    among = f"; the file has {listing}" if len(streams) > 1 else ""
    assembly.choices.insert(0, Choice("stream", printable(parts[0].name), why + among))
    sfreq, choice = choose_rate(reading, parts[0].rate_hz, timing, assembly.notes)
    assembly.choices.append(choice)
    add_markers(assembly, [stream for stream in streams if stream not in parts], timing)
    assembly.read_triggers()
    assembly.notes += timing.notes
    return assembly.finish(sfreq, breaks=timing.breaks, timing=timing)


def _note_unknown_unit(assembly: Assembly, stream: Stream) -> None:
    """No check of the amplitude can tell microvolts from counts of a tenth of one."""
    rows = [row for row in assembly.plan.columns(EEG) if not assembly.plan.units[row]]
    declared = list_names(sorted({stream.channels[row].unit for row in rows} - {""}))
    if rows and (declared or stream.is_integer):
        found = f"Its unit is {declared}" if declared else "It holds whole numbers without a unit"
        assembly.notes.append(
            f"{found}, read as microvolts. If they are counts, give their size, such as 0.1uV, "
            f"with {assembly.reading.how_to_set('unit')}."
        )


def _load(path: Path) -> tuple[list[Stream], list[str]]:
    content = _unpacked(path)
    intact = _intact_length(content)
    notes = []
    if intact < len(content):
        notes.append(f"The file is cut short; its last {len(content) - intact} bytes are lost.")
    with _pyxdf_errors() as errors:
        # Its own jitter removal would smooth over any gap of less than a second.
        loaded, _ = pyxdf.load_xdf(io.BytesIO(content[:intact]), dejitter_timestamps=False)
    _check_clock_resets(loaded, str(path))
    if errors:
        notes.append(f"The file is damaged in {len(errors)} place(s); the intact parts are read.")
    elif not notes and any("footer" not in stream for stream in loaded):
        notes.append("The recorder did not close the file, so its end may be lost.")
    return [Stream(number, stream) for number, stream in enumerate(loaded, 1)], notes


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


def _check_clock_resets(streams: list[dict], source: str) -> None:
    """Before 1.17, pyxdf applies the offsets around a reset to the wrong samples."""
    for stream in streams:
        was_reset = (np.diff(stream.get("clock_times", ())) < 0).any()
        if was_reset and "clock_segments" not in stream["info"]:
            raise InputError(
                f"A clock was reset during {source}, which pyxdf {pyxdf.__version__} misreads. "
                'A later one works on NumPy 1 too: pip install --no-deps "pyxdf>=1.17"'
            )
