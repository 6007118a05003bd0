"""Other vendors' LSL apps, as real outlets. The signal is seeded noise.

Names, descriptions, formats, scales and chunk sizes follow the source that each function names.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pylsl

from teachbmi_ros.eeg.live.lsl import configure_lsl

NOISE_UV = 15 * np.random.default_rng(0).standard_normal((2**13, 128))
"""Column i is what electrode i of any app picks up, over and over."""

BRAINAMP_LABELS = (
    "Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 "
    "TP9 CP5 CP1 CP2 CP6 TP10 P7 P3 Pz P4 P8 PO9 O1 Oz O2 PO10"
)
EPOC_LABELS = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4"


@dataclass
class Stream:
    name: str
    type: str
    n_channels: int
    declared_hz: float
    source_id: str
    values: Callable | None = None
    """From the samples' numbers to their (n_samples, n_channels) values; None sends nothing."""
    channels: tuple[dict, ...] | list[dict] = ()
    format: str = "float32"

    def open(self):
        shape = (self.n_channels, self.declared_hz, self.format)
        info = pylsl.StreamInfo(self.name, self.type, *shape, self.source_id)
        listing = info.desc().append_child("channels") if self.channels else None
        for fields in self.channels:
            entry = listing.append_child("channel")
            for key, text in fields.items():
                entry.append_child_value(key, text)
        return pylsl.StreamOutlet(info)


@dataclass
class App:
    """Use it in a `with` block. Each chunk is stamped as it is pushed, less `lag_s`."""

    sfreq: float
    chunk_samples: int
    streams: list[Stream]
    lag_s: float = 0.0

    def __enter__(self):
        configure_lsl()
        self._outlets = [stream.open() for stream in self.streams]
        self.start_s = pylsl.local_clock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._acquire, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._thread.join()
        self._outlets = []

    def _acquire(self):
        samples, rng = np.arange(self.chunk_samples), np.random.default_rng(0)
        while True:
            arrival_s = self.start_s + samples[-1] / self.sfreq + rng.exponential(0.001)
            if self._stopping.wait(max(0, arrival_s - pylsl.local_clock())):
                return
            for stream, outlet in zip(self.streams, self._outlets, strict=True):
                if stream.values:
                    values = np.ascontiguousarray(stream.values(samples), dtype=stream.format)
                    outlet.push_chunk(values, arrival_s - self.lag_s)
            samples = samples + len(samples)


def noise_uv(samples, n_channels):
    return NOISE_UV[samples % len(NOISE_UV), :n_channels]


def _level(samples, *levels):
    return np.tile(levels, (len(samples), 1))


def _described(labels, kind, unit, **more):
    return [{"label": label, "type": kind, "unit": unit, **more} for label in labels]


def _markers(name, source_id):
    return Stream(name, "Markers", 1, 0, source_id, format="string")


def brainamp(*, raw=True):
    """brain-products/LSL-BrainAmpSeries@ec947d5, with an ExG lead and the sampled trigger."""
    unit = "INT_16" if raw else "microvolts"
    channels = _described(BRAINAMP_LABELS.split(), "EEG", unit, scalingfactor="0.100000")
    channels += _described(["33"], "ExG", unit, scalingfactor="10")
    channels += _described(["triggerStream"], "AUX", "code")

    def values(samples):
        counts = np.rint(noise_uv(samples, 33) / 0.1)
        return np.hstack([counts if raw else counts * 0.1, _level(samples, -1)])

    name, form = "BrainAmpSeries", "int16" if raw else "float32"
    eeg = Stream(name, "EEG", 34, 500, f"{name}_SR-500", values, channels, form)
    return App(500, 50, [eeg, _markers(f"{name}-Markers", f"{name}_markers")])


def biosemi(n_electrodes=64):
    """labstreaminglayer/App-BioSemi@ac693fe: an ActiveTwo Mk2, which subtracts no reference."""
    sockets = [f"{'ABCD'[i // 32]}{i % 32 + 1}" for i in range(n_electrodes)]
    channels = _described(["Trig1"], "Trigger", "microvolts")
    channels += _described(sockets, "EEG", "microvolts")
    channels += _described([f"EX{n}" for n in range(1, 9)], "EXG", "microvolts")
    channels += _described([f"AUX{n}" for n in range(1, 17)], "AUX", "microvolts")

    def values(samples):
        eeg_uv = noise_uv(samples, n_electrodes) + np.linspace(-20_000, 20_000, n_electrodes)
        return np.hstack([_level(samples, 0), eeg_uv, _level(samples, *[0] * 24)])

    eeg = Stream("BioSemi", "EEG", len(channels), 2048, "recording-pc", values, channels)
    return App(2048, 27, [eeg], lag_s=0.0065)


def eego():
    """labstreaminglayer/App-eegoSports@c57ae20, with 32 referential and 24 bipolar inputs.

    It calls all of them EEG in microvolts, and passes on the volts of ANT's SDK.
    """
    channels = _described([f"Ch{n}" for n in range(56)], "EEG", "microvolts")

    def values(samples):
        return np.hstack([noise_uv(samples, 32) * 1e-6, _level(samples, *[0] * 24)])

    eeg = Stream("eegoSports 000650", "EEG", 56, 500, "eegoSports_000650", values, channels)
    markers = _markers("eegoSports-000650_markersMarkers", "eegoSports_000650_markers")
    return App(500, 10, [eeg, markers])


def unicorn(*, split):
    """unicorn-bi/Unicorn-Suite-Hybrid-Black@ec8d9ce, `UnicornLSL`, which describes no channel."""
    serial = "UN-2021.05.36"
    parts = {
        "EEG": (8, lambda samples: noise_uv(samples, 8) + 200_000),
        "ACC": (3, lambda samples: _level(samples, 0, 1, 0)),
        "GYR": (3, lambda samples: noise_uv(samples, 11)[:, 8:] / 50),
        "CNT": (1, lambda samples: samples[:, np.newaxis] + 1),
        "BAT": (1, lambda samples: _level(samples, 80)),
        "VALID": (1, lambda samples: _level(samples, 1)),
    }

    def combined(samples):
        return np.hstack([values(samples) for _, values in parts.values()])

    streams = [
        Stream(f"{serial}_{kind}", kind, n_channels, 250, serial, values)
        for kind, (n_channels, values) in parts.items()
    ]
    return App(250, 1, streams if split else [Stream(serial, "Data", 17, 250, serial, combined)])


def openbci(*, daisy):
    """OpenBCI/OpenBCI_GUI, `W_Networking.pde`: raw samples on stream 1, filtered ones on 2."""
    n_channels, sfreq = (16, 125) if daisy else (8, 250)
    sources = {
        "obci_eeg1": lambda samples: noise_uv(samples, n_channels) - 30_000,
        "obci_eeg2": lambda samples: noise_uv(samples, n_channels) / 2,
    }
    streams = [
        Stream(name, "EEG", n_channels, sfreq, "openbcigui", values)
        for name, values in sources.items()
    ]
    return App(sfreq, round(0.04 * sfreq), streams)


def mentalab():
    """Mentalab-hub/explorepy@f1378a2, `LslServer`."""
    name = "Explore_8441"
    channels = [{"name": f"ch{n}", "unit": "uV", "type": "ExG"} for n in range(1, 9)]
    exg = Stream(f"{name}_ExG", "ExG", 8, 250, f"{name}_ExG", lambda at: noise_uv(at, 8), channels)
    orientation = Stream(f"{name}_ORN", "ORN", 9, 20, f"{name}_ORN")
    return App(250, 16, [exg, orientation, _markers(f"{name}_Marker", f"{name}_Markers")])


def emotiv():
    """The columns in the README of Emotiv/labstreaminglayer@22438b8; the app's source is closed."""
    labels = ["Timestamp", "Counter", "Interpolate", *EPOC_LABELS.split()]
    channels = _described([*labels, "HardwareMarker", "Markers"], "EEG", "")

    def values(samples):
        counts = np.column_stack([samples / 128, samples % 128, 0 * samples])
        return np.hstack([counts, noise_uv(samples, 14) + 4200, _level(samples, 0, 0)])

    return App(128, 4, [Stream("EmotivDataStream-EEG", "EEG", 19, 128, "epoc", values, channels)])
