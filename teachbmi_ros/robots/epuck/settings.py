"""Settings of the e-puck."""

import re

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import Settings

_SOCKET = re.compile(r"socket://([\w.-]+|\[[0-9a-fA-F:]+\]):(\d{1,5})")


class EpuckSettings(Settings):
    """The robot, its link and its limits."""

    port: str = Field("", description="Serial device or socket:// address of a real e-puck.")
    max_speed_m_s: float = Field(
        0.125, ge=0.02, le=0.13, description="Speed cap of each wheel; the motors reach 0.128."
    )
    wheel_diameter_m: float = Field(0.041, ge=0.035, le=0.045, description="For odometry.")
    axle_m: float = Field(0.053, ge=0.045, le=0.065, description="Distance between the wheels.")
    obstacle_level: int = Field(
        400,
        ge=20,
        le=4096,
        description="Proximity reading at which the robot holds; larger is nearer, 4096 is never.",
    )
    timeout_s: float = Field(
        0.5,
        ge=0.2,
        le=2,
        description="Stop when a command, a reply, the pose or the heartbeat is this late.",
    )

    @field_validator("port")
    @classmethod
    def _is_device_or_socket(cls, port: str) -> str:
        # pyserial has other URL schemes, some of which write files or load classes.
        address = _SOCKET.fullmatch(port)
        if "://" in port and not (address and 0 < int(address[2]) < 2**16):
            raise ValueError("give a device such as /dev/rfcomm0, or socket://HOST:PORT")
        return port
