"""Settings of the overhead camera."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class CameraSettings(Settings):
    source: str = Field("", description="Device or video file of a real camera.")
