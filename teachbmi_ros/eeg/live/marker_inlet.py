"""Reads another program's LSL markers, through each restart of that program."""

import logging
import queue
import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.live.lsl import system_minus_lsl_s, visible_streams
from teachbmi_ros.eeg.marker_names import code_name, event_name, marker_channel
from teachbmi_ros.eeg.reading import Reading

STAMP_MEND = "Stamp markers with LSL's local_clock(), or push them without a stamp."

_log = logging.getLogger(__name__)
_CONNECT_S = 3.0
_PULL_S = 0.2
_SAME_CLOCK_S = 0.05
_MOST_QUEUED = 10_000
_MOST_TOLD = 10


class Marker(NamedTuple):
    name: str
    lsl_s: float
    """Its stamp, on this host's LSL clock."""
    system_s: float
    came_s: float
    """The system time at which it was read."""


def marker_streams(name: str) -> list[pylsl.StreamInfo]:
    """Those with this name or source id. An app may give its EEG the name of its markers."""
    named = [one for one in visible_streams() if name in (one.name(), one.source_id())]
    return [
        one for one in named if one.channel_format() == pylsl.cf_string or not one.nominal_srate()
    ]


class MarkerInlet:
    """One outlet's markers. Raises pylsl's LostError or TimeoutError once that has gone."""

    def __init__(self, stream: pylsl.StreamInfo, reading: Reading) -> None:
        self._reading, self._is_local = reading, stream.hostname() == socket.gethostname()
        self._inlet = pylsl.StreamInlet(stream, recover=False)
        labels = self._inlet.info(_CONNECT_S).get_channel_labels() or [""] * stream.channel_count()
        self._channel = marker_channel([label or "" for label in labels], reading) or 0
        # First, since a sender that waits for a consumer starts as soon as the stream is open.
        self.correction_s()
        self._inlet.open_stream(_CONNECT_S)

    def correction_s(self) -> float:
        """This host's LSL clock minus the sender's."""
        correction_s = float(self._inlet.time_correction(_CONNECT_S))
        return 0.0 if self._is_local and abs(correction_s) < _SAME_CLOCK_S else correction_s

    def pull(self, timeout_s: float) -> Marker | None:
        correction_s = self.correction_s()  # After the last marker the sender may be gone.
        try:
            values, stamp_s = self._inlet.pull_sample(timeout_s)
        except UnicodeDecodeError:
            _log.warning("A marker is not UTF-8 text, and is ignored.")
            return None
        if values is None:
            return None
        value, lsl_s = values[self._channel], stamp_s + correction_s
        with suppress(ValueError, OverflowError):
            value = value if isinstance(value, str) else code_name(value)
        name = event_name(str(value), self._reading)
        return Marker(name, lsl_s, lsl_s + system_minus_lsl_s(), time.time())


class MarkerListener:
    """Threads that read every stream of one name, also those that appear later.

    Only markers in `known` are events. `wake` is called, in one of the threads, after each.
    """

    def __init__(
        self, name: str, known: Mapping[str, object], reading: Reading, wake: Callable[[], None]
    ) -> None:
        self._name, self._known, self._reading, self._wake = name, known, reading, wake
        self._queue = queue.Queue[Marker](_MOST_QUEUED)
        self._readers: dict[str, threading.Thread] = {}
        self._ignored: set[str] = set()
        self._closing = threading.Event()
        self._finder = threading.Thread(target=self._find, daemon=True)
        self._finder.start()

    @property
    def is_connected(self) -> bool:
        return any(reader.is_alive() for reader in list(self._readers.values()))

    def take(self) -> Iterator[Marker]:
        """The events so far."""
        for _ in range(self._queue.qsize()):
            yield self._queue.get_nowait()

    def close(self) -> None:
        self._closing.set()
        self._finder.join()
        for reader in self._readers.values():
            reader.join()

    def _find(self) -> None:
        while not self._closing.is_set():
            readers = {uid: one for uid, one in self._readers.items() if one.is_alive()}
            for stream in marker_streams(self._name):
                if stream.uid() not in readers:
                    reader = threading.Thread(target=self._read, args=(stream,), daemon=True)
                    readers[stream.uid()] = reader
                    reader.start()
            self._readers = readers

    def _read(self, stream: pylsl.StreamInfo) -> None:
        with suppress(LostError, LslTimeout):
            inlet = MarkerInlet(stream, self._reading)
            while not self._closing.is_set():
                if marker := inlet.pull(_PULL_S):
                    self._note(marker)

    def _note(self, marker: Marker) -> None:
        if marker.name.casefold() in self._known:
            while not self._closing.is_set():
                with suppress(queue.Full):
                    self._queue.put(marker, timeout=_PULL_S)
                    self._wake()
                    return
        elif marker.name and marker.name not in self._ignored and len(self._ignored) < _MOST_TOLD:
            self._ignored.add(marker.name)
            _log.warning("%s", unknown_marker(marker.name, self._known))


def unknown_marker(name: str, known: Mapping[str, object]) -> str:
    return (
        f'The marker "{printable(name)}" is none of {list_names(list(known))}, so it gets no '
        "answer. If it is an event, list it in feedback.event_markers, correct_markers or "
        "error_markers."
    )
