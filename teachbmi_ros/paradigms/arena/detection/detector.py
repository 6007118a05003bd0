"""A trained detector and its file. Loading and scoring need NumPy alone."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path

import numpy as np

from teachbmi_ros.common import storage
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Estimate
from teachbmi_ros.decoding.scorers import Scorer
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.arena.detection.scorers import SCORERS

_KIND = "continuous model"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Rates:
    """How a detector behaved on the EEG that was held out of its training."""

    hit_rate: float
    false_alarms_per_minute: float
    delay_s: float
    """From the onset of an error to its detection."""


@dataclass(frozen=True, eq=False)
class Detector:
    name: str
    preprocessing: Preprocessing
    """It names the channels."""
    window_frames: int
    scorer: Scorer
    gain: float
    offset: float
    threshold: float
    """Of `log_odds`."""
    rates: Rates
    estimate: Estimate

    def log_odds(self, windows_uv: Floats) -> Floats:
        """That each of (n_windows, n_channels, window_frames) holds an ErrP, at equal priors."""
        return self.gain * self.scorer(windows_uv) + self.offset

    def to_bytes(self) -> bytes:
        header = {key: getattr(self, key) for key in _PLAIN_FIELDS} | {
            "preprocessing": self.preprocessing.model_dump(),
            "scorer": self.scorer.kind,
            "rates": asdict(self.rates),
            "estimate": asdict(self.estimate),
        }
        arrays = {key.name: getattr(self.scorer, key.name) for key in fields(self.scorer)}
        return storage.pack(_KIND, _FORMAT_VERSION, header, arrays)

    @classmethod
    def from_bytes(cls, content: bytes, source: str) -> "Detector":
        header, arrays = storage.unpack(content, _KIND, _FORMAT_VERSION, source)
        try:
            detector = cls(
                preprocessing=Preprocessing.model_validate(header["preprocessing"]),
                scorer=SCORERS[header["scorer"]](**arrays),
                rates=Rates(**header["rates"]),
                estimate=Estimate(**header["estimate"]),
                **{key: header[key] for key in _PLAIN_FIELDS},
            )
            probe = np.ones((1, len(detector.preprocessing.channels), detector.window_frames))
            if np.isfinite(detector.log_odds(probe) - detector.threshold).all():
                return detector
        except (KeyError, TypeError, ValueError, IndexError):
            pass
        raise InputError(f"The model {source} is damaged. Calibrate again, or name another.")

    def save(self, path: Path | str) -> None:
        storage.write_atomically(Path(path).expanduser(), self.to_bytes())

    @classmethod
    def load(cls, path: Path | str) -> "Detector":
        return cls.from_bytes(storage.read_bytes(Path(path).expanduser(), _KIND), str(path))


_PLAIN_FIELDS = ("name", "window_frames", "gain", "offset", "threshold")
