"""One LSL stream: its description, and its samples as they come."""

import socket
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.channel_plan import Channel
from teachbmi_ros.eeg.live.lsl import buffer_s

_CONNECT_S = 3.0
_BUFFER_S = 120
_MOST_VALUES_A_PULL = 2**19
_REST_OF_BURST_S = 0.0002
_BURSTS_REMEMBERED = 16
_SAME_CLOCK_S = 0.05


class StreamLost(Exception):
    """The outlet has gone; the message says how that showed."""


class Inlet:
    """Every call has a deadline, and raises StreamLost once the outlet is gone."""

    def __init__(self, stream: pylsl.StreamInfo, *, speed: float = 1.0) -> None:
        self.name: str = stream.name()
        self.sfreq: float = stream.nominal_srate()
        self.is_integer = stream.channel_format() not in (pylsl.cf_float32, pylsl.cf_double64)
        self._is_local = stream.hostname() == socket.gethostname()
        kept_s = buffer_s(speed, _BUFFER_S)
        # LSL's own recovery would hide the break, and accept an outlet with another rate.
        self._inlet = pylsl.StreamInlet(stream, kept_s, recover=False, as_numpy=True)
        self._most_samples = max(2, _MOST_VALUES_A_PULL // stream.channel_count())
        self._burst_sizes = deque([self._most_samples], maxlen=_BURSTS_REMEMBERED)
        with self._watched():
            self._description = self._inlet.info(_CONNECT_S)
            self._inlet.open_stream(_CONNECT_S)

    @property
    def channels(self) -> tuple[Channel, ...]:
        """A description may list too few channels, too many, or none."""
        channels = []
        entry = self._description.desc().child("channels").child("channel")
        for _ in range(self._description.channel_count()):
            channels.append(Channel.from_lsl(entry.child_value, is_integer=self.is_integer))
            entry = entry.next_sibling("channel")
        return tuple(channels)

    def described(self, key: str) -> str:
        return str(self._description.desc().child_value(key))

    def pull(self, timeout_s: float) -> tuple[Floats, Floats]:
        """Samples (n_samples, n_channels) and the sender's stamps, as soon as there are any."""
        with self._watched():
            parts = [self._inlet.pull_chunk(timeout_s, 1)]
            if not len(parts[0][1]):
                return parts[0][0], parts[0][1]
            # LSL wakes us for a burst's first sample, while it is still unpacking the others.
            # A pull ends as soon as it is full, so it asks for just as many as usual.
            if n_others := max(self._burst_sizes) - 1:
                parts.append(self._inlet.pull_chunk(_REST_OF_BURST_S, n_others))
            if (room := self._most_samples - 1 - n_others) and self._inlet.samples_available():
                parts.append(self._inlet.pull_chunk(_REST_OF_BURST_S, room))
        values, stamps = (np.concatenate(each) for each in zip(*parts, strict=True))
        self._burst_sizes.append(len(stamps))
        return values, stamps

    def correction_s(self) -> float:
        """This host's LSL clock minus the sender's. Only the first call waits for it."""
        with self._watched():
            correction_s = float(self._inlet.time_correction(_CONNECT_S))
        # On one machine the true value is 0, and a fast simulation would magnify the noise.
        return 0.0 if self._is_local and abs(correction_s) < _SAME_CLOCK_S else correction_s

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except LostError:
            raise StreamLost(f'Stream "{self.name}" has closed.') from None
        except LslTimeout:
            raise StreamLost(
                f'Stream "{self.name}" is listed, but does not answer. '
                "A firewall must let TCP and UDP ports 16572 to 16603 through."
            ) from None
