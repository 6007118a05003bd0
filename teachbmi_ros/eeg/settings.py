"""Settings of the EEG stream."""

from typing import Any

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import Settings
from teachbmi_ros.eeg.units import standard_unit


class EegSettings(Settings):
    """Which LSL stream to read, and what its channels are."""

    stream: str = Field(
        "",
        description="Name or source id of the LSL stream; the only EEG stream when empty. "
        "Join several amplifiers' streams with ' + '.",
    )
    montage: tuple[str, ...] = Field(
        (), description="Names of the stream's EEG channels in order, if its own labels lack them."
    )
    eog: tuple[str, ...] = Field(
        (), description="Eye channels, besides those whose type or name says EOG."
    )
    exclude: tuple[str, ...] = Field((), description="Channels to leave out, such as bad ones.")
    unit: str = Field(
        "auto", description="uV, mV, V or nV; auto believes the stream, and checks it."
    )
    eog_learning_s: float = Field(
        30.0, ge=0, le=600, description="Time to learn the EOG regression in; 0 turns it off."
    )
    onset_offset_s: float = Field(
        0.0, ge=-1, le=1, description="Added to every onset: the rig's measured latency."
    )

    @field_validator("unit")
    @classmethod
    def _read_unit(cls, text: str) -> str:
        if unit := "auto" if text.strip().lower() == "auto" else standard_unit(text):
            return unit
        raise ValueError("that is no unit of voltage")

    @field_validator("montage", "eog", "exclude", mode="before")
    @classmethod
    def _read_names(cls, value: Any) -> Any:
        """Channels may be called 1, 2, ..., and a single one needs no brackets."""
        if type(value) in (str, int):
            value = [name.strip() for name in str(value).split(",") if name.strip()]
        if isinstance(value, list | tuple):
            return [str(name) if type(name) is int else name for name in value]
        return value
