"""Settings of the EEG side, when it serves a program that has its own robot and task."""

from typing import Any

from pydantic import Field, field_validator, model_validator

from teachbmi_ros.common.settings import Settings

OWN_TASK = "feedback"
"""The value of `task` with which another program's events take the place of ours."""
LATEST_S, EARLIEST_S = 10.0, 5.0
"""How many real seconds after and before its stamp an event may come."""


class FeedbackSettings(Settings):
    """How `teachbmi feedback` and `Feedback` take events."""

    markers: str = Field("", description="Name of the LSL marker stream; none when empty.")
    event_markers: tuple[str, ...] = Field(
        ("event",), description="Markers of an event without a label, in any case."
    )
    correct_markers: tuple[str, ...] = Field(
        ("correct",), description="Markers of an event that is known to be correct."
    )
    error_markers: tuple[str, ...] = Field(
        ("error",), description="Markers of an event that is known to be an error."
    )
    max_rate_hz: float = Field(
        50.0,
        ge=1,
        le=500,
        description="Events a second, over 5 s, beyond which they are refused as a flood.",
    )

    @field_validator("event_markers", "correct_markers", "error_markers", mode="before")
    @classmethod
    def _as_texts(cls, markers: Any) -> Any:
        """One marker needs no list, and a code no quotes."""
        listed = markers if isinstance(markers, list | tuple) else [markers]
        return [str(each) if type(each) in (int, float) else each for each in listed]

    @model_validator(mode="after")
    def _check_distinct(self) -> "FeedbackSettings":
        if len(self.labels) < len(self.event_markers + self.correct_markers + self.error_markers):
            raise ValueError("a marker is listed twice, and each can have only one meaning")
        return self

    @property
    def labels(self) -> dict[str, bool | None]:
        """Whether each marker, in lower case, stands for an error; None if it has no label."""
        spellings = {
            None: self.event_markers,
            False: self.correct_markers,
            True: self.error_markers,
        }
        return {
            marker.strip().casefold(): label
            for label, markers in spellings.items()
            for marker in markers
        }
