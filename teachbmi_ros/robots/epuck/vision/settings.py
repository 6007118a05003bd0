"""Settings of the overhead camera."""

from typing import Annotated

from pydantic import Field, field_validator, model_validator

from teachbmi_ros.common.settings import TOPIC_PATTERN, Settings

_Pixels = Annotated[int, Field(ge=120, le=4096)]


class CameraSettings(Settings):
    """The camera above the arena, and the marker that it sees on the robot."""

    source: str = Field(
        "", coerce_numbers_to_str=True, description="Device or video file of a real camera."
    )
    topic: str = Field(
        "",
        pattern=f"^$|{TOPIC_PATTERN}",
        description="A sensor_msgs/Image topic of unrectified frames, in place of a source.",
    )
    calibration: str = Field("", description="The real lens, as a camera_info YAML file.")
    size_px: tuple[_Pixels, _Pixels] = Field(
        (1280, 960), description="Width and height of the frames to capture or simulate."
    )
    rate_hz: float = Field(
        10.0, ge=5, le=60, description="The most frames in a second of real time, at any speed."
    )
    latency_s: float = Field(
        0.05, ge=0, le=0.3, description="How long before its stamp a real frame was exposed."
    )
    marker_m: float = Field(
        0.05, ge=0.03, le=0.12, description="Side of the black square of the robot's marker."
    )
    marker_height_m: float = Field(
        0.055, ge=0, le=0.3, description="Height of that marker above the corner markers."
    )
    record: bool = Field(False, description="Keep every frame in the bag, as JPEG.")

    @field_validator("source")
    @classmethod
    def _is_local(cls, source: str) -> str:
        if "://" in source:
            raise ValueError("give a device or a file; take a network camera through camera.topic")
        return source

    @model_validator(mode="after")
    def _has_one_origin(self) -> "CameraSettings":
        if self.source and self.topic:
            raise ValueError("source and topic both name a camera. Keep one")
        return self
