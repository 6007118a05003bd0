"""One LSL stream: its description, and its samples as they come."""

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from teachbmi_ros.arrays import Floats
from teachbmi_ros.eeg.montage import Channel

_CONNECT_S = 5.0
_BUFFER_S = 120
_MOST_VALUES_A_PULL = 2**18


class StreamLost(Exception):
    """The outlet has gone; the message says how that showed."""


class Inlet:
    def __init__(self, stream: pylsl.StreamInfo) -> None:
        self.name: str = stream.name()
        self.sfreq: float = stream.nominal_srate()
        # LSL's own recovery would hide the break, and accept an outlet with another rate.
        self._inlet = pylsl.StreamInlet(stream, _BUFFER_S, recover=False, as_numpy=True)
        self._most_samples = max(2, _MOST_VALUES_A_PULL // stream.channel_count())
        try:
            self.channels = _read_channels(self._inlet.info(_CONNECT_S))
            self._inlet.time_correction(_CONNECT_S)
            self._inlet.open_stream(_CONNECT_S)
        except (LostError, LslTimeout):
            raise StreamLost(f'Stream "{self.name}" does not answer') from None

    def pull(self, timeout_s: float) -> tuple[Floats, Floats]:
        """Samples (n_samples, n_channels) and the sender's stamps, as soon as there are any."""
        try:
            values, stamps = self._inlet.pull_chunk(timeout_s, self._most_samples, min_samples=1)
        except LostError:
            raise StreamLost(f'Stream "{self.name}" has closed') from None
        return np.asarray(values), np.asarray(stamps)

    def correction_s(self) -> float:
        """This host's LSL clock minus the sender's, which LSL measures every few seconds."""
        try:
            return float(self._inlet.time_correction(_CONNECT_S))
        except (LostError, LslTimeout):
            raise StreamLost(f'Stream "{self.name}" has closed') from None


def _read_channels(stream: pylsl.StreamInfo) -> tuple[Channel, ...]:
    """A description may list too few channels, too many, or none."""
    channels = []
    entry = stream.desc().child("channels").child("channel")
    for _ in range(stream.channel_count()):
        channels.append(
            Channel(*(entry.child_value(key).strip() for key in ("label", "type", "unit")))
        )
        entry = entry.next_sibling("channel")
    return tuple(channels)
