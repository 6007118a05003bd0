"""Which decoder to train or load."""

from pydantic import Field, field_validator

from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.settings import Settings

DECODER_NAMES = (
    "auto",
    "pca-lda",
    "shrinkage-lda",
    "toeplitz-lda",
    "adaptive-lda",
    "xdawn",
    "theta-svm",
    "theta-time-svm",
)


def check_decoder_name(name: str) -> None:
    if name not in DECODER_NAMES:
        raise InputError(f"There is no decoder {name}. {suggest(name, DECODER_NAMES)}")


class DecoderSettings(Settings):
    """How epochs become evidence."""

    name: str = Field("auto", description=f"Decoder to train: {', '.join(DECODER_NAMES)}.")
    model: str = Field("", description="A saved model, which skips calibration; none when empty.")
    reuse: tuple[str, ...] = Field(
        (), description="Earlier recordings to latency-correct and pool with the calibration."
    )
    max_dead_share: float = Field(
        0.25,
        ge=0,
        le=0.5,
        description="Share of the electrodes that may be flat, railed or missing, and are then "
        "filled in from the others; with more, epochs are invalid.",
    )

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        check_decoder_name(name)
        return name
