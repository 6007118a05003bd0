"""Settings of the e-puck."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class EpuckSettings(Settings):
    port: str = Field("", description="Serial device or socket:// address of a real e-puck.")
