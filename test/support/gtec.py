"""The three g.tec apps of labstreaminglayer/App-g.Tec, as real LSL outlets.

Names, metadata, chunk sizes and triggers follow the apps' source. The signal is seeded noise.
"""

import threading
import uuid
from dataclasses import dataclass, field

import numpy as np
import pylsl

from teachbmi_ros.eeg.live.lsl import configure_lsl, system_minus_lsl_s

OLD, CURRENT, NEEDACCESS = APPS = ("g.USBamp_old", "g.USBamp", "g.NEEDaccess")
CHUNK_SAMPLES = {128: 4, 256: 8, 512: 16, 600: 32, 1200: 64, 2400: 128, 4800: 256}

_NOISE_SAMPLES = 2**14
_PULSE_S = 0.1


@dataclass
class Gtec:
    """Use it in a `with` block. `stop` and `start` close and reopen its outlets."""

    app: str = CURRENT
    n_channels: int = 16
    """Each amplifier takes 16."""
    sfreq: int = 256
    labels: tuple[str, ...] = ()
    """The operator's text; without it the app numbers the channels."""
    counter: bool = False
    """g.NEEDaccess turns channel 16 into a counter."""
    photodiode: int | None = None
    """The channel that sees `flash`."""
    gain: float = 1.0
    rate_error: float = 0.0
    jitter_s: float | None = 0.003
    """Mean delay of a chunk's stamp; None for the true time of its push."""
    stamp_shift_s: float = 0.0
    silent: bool = False
    """While set, the samples are lost but the outlets stay."""
    speed: float = 1.0
    serial: str = field(default_factory=lambda: f"UB-{uuid.uuid4().hex[:8]}")

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    @property
    def stream(self):
        """The value of `eeg.stream` that selects this rig and no other."""
        return " + ".join(source_id for _, source_id, _ in self._streams())

    @property
    def trigger_stream(self):
        return {OLD: "gUSBamp-1Markers", CURRENT: "g.USBamp-Markers"}[self.app]

    def start(self):
        configure_lsl()
        self._rng = np.random.default_rng(0)
        self.noise_uv = 15 * self._rng.standard_normal((_NOISE_SAMPLES, self.n_channels), "float32")
        self._outlets = [(self._outlet(*stream), stream[2]) for stream in self._streams()]
        self._markers = None
        if self.app != NEEDACCESS:
            markers = (self.trigger_stream, "Markers", 1, 0, "string", f"{self.serial}_markers")
            self._markers = pylsl.StreamOutlet(pylsl.StreamInfo(*markers))
        self._flashes, self._code = [], 0
        self._period_s = 1 / (self.sfreq * (1 + self.rate_error) * self.speed)
        self._start_s = pylsl.local_clock()
        self.start_system_s = self._start_s + system_minus_lsl_s()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._acquire, daemon=True)
        self._thread.start()
        return self

    def stop(self):
        self._stopping.set()
        self._thread.join()
        self._outlets, self._markers = [], None

    def flash(self, lsl_s):
        """Light the photodiode and raise the trigger input, from this coming moment."""
        self._flashes.append(lsl_s)

    def true_system_s(self, value_uv, near_system_s):
        """When channel 1 really had this value, the nearest time round."""
        cycle_s = _NOISE_SAMPLES * self._period_s
        samples = np.flatnonzero(self.noise_uv[:, 0] == value_uv)
        errors_s = self.start_system_s + samples * self._period_s - near_system_s
        return near_system_s + min((errors_s + cycle_s / 2) % cycle_s - cycle_s / 2, key=abs)

    def _streams(self):
        """Name, source id and columns of each outlet. Column -1 is the digital input."""
        everything = list(range(self.n_channels))
        amplifiers = [everything[first : first + 16] for first in range(0, self.n_channels, 16)]
        if self.app == OLD:
            return [
                (f"g.USBamp-{n}", f"gUSBamp_{n}_{self.serial}", columns)
                for n, columns in enumerate(amplifiers, 1)
            ]
        if self.app == CURRENT:
            return [("g.USBamp", self.serial, everything)]
        return [(self.serial, self.serial, [i for one in amplifiers for i in (*one, -1)])]

    def _outlet(self, name, source_id, columns):
        stream = pylsl.StreamInfo(name, "EEG", len(columns), self.sfreq, "float32", source_id)
        channels = stream.desc().append_child("channels")
        for place, column in enumerate(columns):
            label = {OLD: f"Ch{place + 1}", CURRENT: str(place), NEEDACCESS: str(place + 1)}
            kind = "DigitalIOs" if column < 0 else "Counter" if self._counts(column) else "EEG"
            is_labelled = self.labels and column >= 0
            entry = channels.append_child("channel")
            entry.append_child_value(
                "label", self.labels[column] if is_labelled else label[self.app]
            )
            entry.append_child_value("type", kind)
            entry.append_child_value("unit", "uV" if self.app == NEEDACCESS else "microvolts")
        stream.desc().append_child("acquisition").append_child_value("manufacturer", "g.Tec")
        return pylsl.StreamOutlet(stream)

    def _counts(self, column):
        return self.counter and column == 15

    def _acquire(self):
        samples = np.arange(CHUNK_SAMPLES[self.sfreq])
        while True:
            times_s = self._start_s + samples * self._period_s
            delay_s = self._rng.exponential(self.jitter_s or 0) / self.speed
            if self._stopping.wait(max(0, times_s[-1] + delay_s - pylsl.local_clock())):
                return
            if not self.silent:
                self._push(samples, times_s, times_s[-1] + delay_s)
            samples = samples + len(samples)

    def _push(self, samples, times_s, arrival_s):
        lit = np.zeros(len(samples), dtype=np.int8)
        for flash_s in self._flashes[-5:]:
            lit |= (times_s >= flash_s) & (times_s < flash_s + _PULSE_S)
        values = np.column_stack([self.noise_uv[samples % _NOISE_SAMPLES] * self.gain, lit])
        if self.photodiode is not None:
            values[:, self.photodiode] += 5000.0 * lit
        if self.counter:
            values[:, 15] = samples % 1_000_000
        # A chunk gets one stamp, its arrival, and LSL dates the rest back at the nominal rate.
        stamp_s = (pylsl.local_clock() if self.jitter_s is None else arrival_s) + self.stamp_shift_s
        stamps_s = stamp_s - np.arange(len(samples))[::-1] / (self.sfreq * self.speed)
        for outlet, columns in self._outlets:
            outlet.push_chunk(values[:, columns], stamp_s if self.speed == 1 else list(stamps_s))
        if self.app == OLD and lit.any():
            self._markers.push_sample(["1"], stamp_s)
        if self.app == CURRENT:
            for change in np.flatnonzero(np.diff(lit, prepend=self._code)):
                self._markers.push_sample([str(lit[change])], stamps_s[change])
        self._code = lit[-1]
