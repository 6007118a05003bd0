"""How a source of EEG is read, be it a file or a live stream, and why."""

import re
from typing import Any, NamedTuple

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import Settings
from teachbmi_ros.eeg.units import standard_unit


class Choice(NamedTuple):
    """One thing that was decided in reading a source, for `info` and `doctor` to show."""

    setting: str
    """The field of `Reading` that decides it."""
    value: str
    why: str


class Reading(Settings):
    """Which signal to read, what its channels are, its unit and rate, and where its events are.

    A field that is left alone is taken from what the source declares.

    >>> Reading(trigger="Status", trigger_mask="0xFF", unit="0.1 microvolts").unit
    '0.1 uV'
    """

    stream: str = Field("", description="Name or source id of the EEG stream.")
    channels: tuple[str, ...] = Field(
        (),
        description="The EEG channels, by name or number from 1, or ranges such as 1-8; "
        "by their declared types and names when empty.",
    )
    montage: tuple[str, ...] = Field(
        (), description="Names of the EEG channels in order, if their own labels lack them."
    )
    eog: tuple[str, ...] = Field(
        (), description="Eye channels, besides those whose type or name says EOG."
    )
    exclude: tuple[str, ...] = Field((), description="Channels to leave out, such as bad ones.")
    unit: str = Field(
        "auto",
        description="uV, mV, V or nV, or the size of a count, such as 0.1 uV; "
        "auto believes the source, and checks it.",
    )
    rate_hz: float | None = Field(
        None, gt=0, le=100_000, description="The sampling rate, if the source's is absent or wrong."
    )
    trigger: tuple[str, ...] = Field(
        (), description="Channels whose levels are event codes; by type and name when empty."
    )
    trigger_mask: int | None = Field(
        None, gt=0, lt=2**32, description="The trigger's bits that count, such as 255 or 0xFF."
    )
    markers: tuple[str, ...] = Field(
        (), description="The marker streams or columns that events come from; all when empty."
    )
    marker_field: str = Field(
        "",
        description="The part of a marker that names its event: a JSON field, or a channel of "
        "the marker stream by label or number from 1.",
    )
    event_pattern: str = Field(
        "",
        description="A regular expression. Only markers that hold a match are events, each named "
        "by the groups in brackets, or else by the match.",
    )

    def how_to_set(self, setting: str) -> str:
        """What a user writes to set this field, for messages."""
        return f"eeg.{setting}"

    def set_by_user(self, setting: str, value: str) -> Choice:
        """The choice of a value that this field gave."""
        return Choice(setting, value, f"set by {self.how_to_set(setting)}")

    @field_validator("unit")
    @classmethod
    def _read_unit(cls, text: str) -> str:
        if unit := "auto" if text.strip().lower() == "auto" else standard_unit(text):
            return unit
        raise ValueError("that is no unit of voltage")

    @field_validator("channels", "montage", "eog", "exclude", "trigger", "markers", mode="before")
    @classmethod
    def _read_names(cls, value: Any) -> Any:
        """Channels may be called 1, 2, ..., and a single one needs no brackets."""
        if type(value) in (str, int):
            value = [name.strip() for name in str(value).split(",") if name.strip()]
        if isinstance(value, list | tuple):
            return [str(name) if type(name) is int else name for name in value]
        return value

    @field_validator("marker_field", mode="before")
    @classmethod
    def _read_number_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value

    @field_validator("trigger_mask", mode="before")
    @classmethod
    def _read_mask(cls, value: Any) -> Any:
        is_prefixed = isinstance(value, str) and re.fullmatch(r"0x[\da-f]+|0b[01]+", value, re.I)
        return int(value, 0) if is_prefixed else value

    @field_validator("event_pattern")
    @classmethod
    def _check_pattern(cls, text: str) -> str:
        try:
            re.compile(text)
        except re.error as error:
            raise ValueError(f"that is no regular expression ({error})") from None
        return text
