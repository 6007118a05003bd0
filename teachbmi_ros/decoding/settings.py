"""Which decoder to train or load."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import Field, create_model, field_validator

from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.settings import Settings
from teachbmi_ros.decoding.installed import DECODERS, InstalledDecoder, options_of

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
    if name not in DECODER_NAMES and name not in (installed := DECODERS.names()):
        known = [*DECODER_NAMES, *installed]
        raise InputError(f"There is no decoder {name}. {suggest(name, known)}")


def decoder_choice(section: Mapping[str, Any]) -> str | InstalledDecoder:
    """What `train_decoder` takes, for the plain values of the section `decoder`."""
    if section["name"] in DECODER_NAMES:
        return section["name"]
    return InstalledDecoder(section["name"], section.get("options", {}))


class DecoderSettings(Settings):
    """How epochs become evidence."""

    name: str = Field(
        "auto",
        description=f"Decoder to train: {', '.join(DECODER_NAMES)}, or an installed one, "
        "whose settings are under decoder.options.",
    )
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

    @property
    def choice(self) -> str | InstalledDecoder:
        """What `train_decoder` takes: the name, with the options of an installed decoder."""
        return decoder_choice(self.model_dump())


@cache
def decoder_section(name: str) -> type[DecoderSettings]:
    """The settings with the `options` of the installed decoder of this name, if there is one."""
    if name not in DECODERS.names():
        return DecoderSettings
    options = options_of(name)
    return create_model("DecoderSettings", __base__=DecoderSettings, options=(options, options()))
