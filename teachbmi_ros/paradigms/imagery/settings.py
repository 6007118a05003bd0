"""Settings of control by motor imagery."""

from pydantic import Field, field_validator, model_validator

from teachbmi_ros.common.errors import suggest
from teachbmi_ros.common.settings import Settings
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.preprocessing import Preprocessing

METHODS = (
    *("errp", "static", "mpmlda", "dsa", "eblda", "logistic"),
    *("pmean", "pmean-gcov", "sem", "csem", "em", "cmac"),
)
FEATURES = ("tangent", "csp")
FEWEST_PRACTICE_TRIALS = 5
_RATE_HZ = 128.0


class ImagerySettings(Settings):
    """The command decoder, and the periods of imagery that it reads."""

    enabled: bool = Field(False, description="The person commands the robot by motor imagery.")
    method: str = Field("errp", description=f"How the decoder adapts: {', '.join(METHODS)}.")
    features: str = Field("tangent", description="tangent (space) or csp (log-variance).")
    channels: tuple[str, ...] = Field(
        (), description="Channels to use. When empty: all, or of over 24 the sensorimotor ones."
    )
    band_hz: tuple[float, float] = Field((8.0, 30.0), description="Edges of the band-pass.")
    window_s: tuple[float, float] = Field(
        (0.5, 3.0), description="The part of a period that is decoded; the period ends with it."
    )
    reject_uv: float = Field(
        200.0, gt=0, description="A period whose filtered amplitude exceeds this is invalid."
    )
    practice_trials: int = Field(
        20,
        ge=FEWEST_PRACTICE_TRIALS,
        le=500,
        description="The fewest calibration trials of each command.",
    )
    undo_above: float = Field(
        0.5, ge=0, le=1, description="A move is undone when its p_error exceeds this; 1 for never."
    )
    drift: float = Field(
        1.0, ge=0, le=2, description="How far the synthetic subject's rhythms drift; 0 for not."
    )

    @field_validator("method")
    @classmethod
    def _check_method(cls, name: str) -> str:
        return _known(name, METHODS)

    @field_validator("features")
    @classmethod
    def _check_features(cls, name: str) -> str:
        return _known(name, FEATURES)

    @model_validator(mode="after")
    def _check_ranges(self) -> "ImagerySettings":
        if not 1 <= self.band_hz[0] < self.band_hz[1] <= _RATE_HZ / 2:
            raise ValueError(f"band_hz must rise from at least 1 to at most {_RATE_HZ / 2:g}")
        if not 0 <= self.window_s[0] <= self.window_s[1] - 0.5 <= 4.5:
            raise ValueError("window_s must span half a second or more, between 0 and 5 s")
        return self

    def undoes(self, assessment: Assessment) -> bool:
        return assessment.valid and assessment.p_error > self.undo_above

    def preprocessing(self, channels: tuple[str, ...], mains_hz: float = 50.0) -> Preprocessing:
        """No reference: the average one makes covariances singular, and both features undo it."""
        return Preprocessing(
            channels=channels,
            band_hz=self.band_hz,
            mains_hz=mains_hz,
            reference="none",
            window_s=self.window_s,
            rate_hz=_RATE_HZ,
            reject_uv=self.reject_uv,
        )


def _known(typed: str, names: tuple[str, ...]) -> str:
    for name in names:
        if name.replace("-", "") == typed.strip().lower().replace("-", "").replace("_", ""):
            return name
    raise ValueError(f"there is none of that name. {suggest(typed, names)}")
