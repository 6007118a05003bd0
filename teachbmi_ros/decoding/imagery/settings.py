"""Settings of control by motor imagery."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class ImagerySettings(Settings):
    enabled: bool = Field(False, description="The person commands the robot by motor imagery.")
