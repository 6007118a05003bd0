"""Settings of how recordings are read."""

import os
import re
from typing import Any, Literal

from pydantic import Field, field_validator

from teachbmi_ros.eeg.reading import Reading


def flag_of(setting: str) -> str:
    """The flag for a field of `FileReading`. `--channels` was taken, and picks among the EEG."""
    return "--eeg-channels" if setting == "channels" else "--" + setting.replace("_", "-")


class FileReading(Reading):
    """How recordings are read. It stands apart from `eeg`, which describes the live amplifier."""

    stream: str = Field("", description="The EEG stream of an XDF file: its name, id or number.")
    markers: tuple[str, ...] = Field(
        (),
        description="The marker streams, channels or columns that events come from; all when "
        "empty. Those that are named together are merged.",
    )
    marker_field: str = Field(
        "",
        description="The part of a marker that names its event: a JSON field, a column of a "
        "table of events, or a channel of the marker stream by label or number from 1.",
    )
    events_file: str = Field(
        "",
        description="A table of events with their times, or of one label for each of the "
        "recording's events. {name} stands for the recording's name without its ending.",
    )
    marker_offset_s: float = Field(
        0.0, description="Added to the times of a marker stream or an events file."
    )
    time_column: str = Field(
        "", description="A table's column of time stamps, by name or number from 1; or none."
    )
    time_unit: Literal["auto", "s", "ms", "us", "ns", "samples"] = Field(
        "auto", description="The unit of those stamps: s, ms, us, ns or samples."
    )
    bad_spans: str = Field(
        "",
        description="A regular expression for the annotations whose stretch counts as missing, "
        "or none. When empty, BAD and BAD_... in any case, but not bad_x beside a good_x.",
    )

    def how_to_set(self, setting: str) -> str:
        return f"{flag_of(setting)} (files.{setting})"

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        return self.model_dump(exclude_defaults=True)

    @field_validator("stream", "time_column", "events_file", mode="before")
    @classmethod
    def _read_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int or isinstance(value, os.PathLike) else value

    @field_validator("bad_spans")
    @classmethod
    def _check_spans(cls, text: str) -> str:
        try:
            re.compile(text)
        except re.error as error:
            raise ValueError(f"that is no regular expression ({error})") from None
        return text
