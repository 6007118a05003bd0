"""Keeps DDS on this machine until the user opens it."""

import os
from pathlib import Path

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import Settings

OPEN_VARIABLE = "TEACHBMI_OPEN_NETWORK"
"""Carries `network.open` to a node, which needs it before it can read parameters."""


class NetworkSettings(Settings):
    """Where the graph can be reached."""

    open: bool = Field(
        False, description="Let DDS and LSL use the network. They then trust everyone on it."
    )
    namespace: str = Field(
        "",
        pattern=r"^/?([A-Za-z][A-Za-z0-9_]*(/[A-Za-z][A-Za-z0-9_]*)*)?$",
        description="ROS namespace of every node, such as lab/rig1.",
    )
    nodes: tuple[str, ...] = Field(
        (),
        description="The nodes that this host runs, such as robot,policy; all when empty.",
    )

    @field_validator("nodes", mode="before")
    @classmethod
    def _split(cls, names: object) -> object:
        return names.replace(",", " ").split() if isinstance(names, str) else names


def configure_dds(*, open_network: bool = False) -> None:
    """Call before `rclpy.init`. When open, the user's own ROS environment applies."""
    if open_network or os.environ.get(OPEN_VARIABLE):
        return
    if os.environ.setdefault("RMW_IMPLEMENTATION", "rmw_fastrtps_cpp").startswith("rmw_fastrtps"):
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
        os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(Path(__file__).with_name("loopback.xml"))
    else:
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.pop("ROS_STATIC_PEERS", None)
