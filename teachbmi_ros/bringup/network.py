"""Keeps DDS on this machine until the user opens it."""

import os
from collections.abc import Collection
from ipaddress import ip_address
from pathlib import Path

import psutil
from pydantic import Field, field_validator

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.remapping import is_rule
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.common.settings import Settings

OPEN_VARIABLE = "TEACHBMI_OPEN_NETWORK"
"""Carries `network.open` to a node, which needs it before it can read parameters."""

_SERVER_VARIABLES = ("ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE")
# Each of these would add peers or transports to ours.
_OTHER_VARIABLES = (
    "ROS_STATIC_PEERS",
    "ROS_LOCALHOST_ONLY",
    "ROS_SUPER_CLIENT",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
)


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
    remaps: tuple[str, ...] = Field(
        (), description="Topics and services that every node renames, each as from:=to."
    )
    nodes: tuple[str, ...] = Field(
        (),
        description="The nodes that this host runs, such as robot,policy; all when empty.",
    )

    @field_validator("nodes", mode="before")
    @classmethod
    def _split(cls, names: object) -> object:
        return names.replace(",", " ").split() if isinstance(names, str) else names

    @field_validator("remaps")
    @classmethod
    def _are_rules(cls, rules: tuple[str, ...]) -> tuple[str, ...]:
        if wrong := [rule for rule in rules if not is_rule(rule)]:
            raise ValueError(
                f"{wrong[0]!r} renames no topic or service. Write it like pose:=/lab/pose; "
                "nodes keep their names, and network.namespace moves them"
            )
        return rules


def configure_dds(*, open_network: bool = False) -> None:
    """Call before `rclpy.init`. When open, the user's own ROS environment applies."""
    if open_network or os.environ.get(OPEN_VARIABLE):
        return
    for variable in (*_SERVER_VARIABLES, *_OTHER_VARIABLES):
        os.environ.pop(variable, None)
    os.environ["RMW_IMPLEMENTATION"] = _middleware()
    if not _is_fast_dds():
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        return
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
    # Or a profile in the working folder would overrule ours.
    os.environ["SKIP_DEFAULT_XML_FILE"] = "1"
    # Each version drops a whole profile for one element in the other's spelling.
    if _is_fast_dds_3():
        variable, profile = "FASTDDS_DEFAULT_PROFILES_FILE", "loopback_fastdds3.xml"
    else:
        variable, profile = "FASTRTPS_DEFAULT_PROFILES_FILE", "loopback.xml"
    os.environ[variable] = str(Path(__file__).with_name(profile))


def exposed_sockets() -> set[str]:
    """The addresses at which another machine could reach this process."""
    bound = (each.laddr for each in psutil.Process().net_connections("inet") if each.laddr)
    return {f"{ip}:{port}" for ip, port in bound if not ip_address(ip).is_loopback}


def check_closed(opened_by_dds: Collection[str]) -> None:
    """Refuse if our profile has failed. Of other middleware, `closed_network_warnings` tells."""
    if opened_by_dds and _is_fast_dds() and not os.environ.get(OPEN_VARIABLE):
        raise InputError(describe_exposure(opened_by_dds))


def describe_exposure(addresses: Collection[str]) -> str:
    advice = "Use ROS 2 Jazzy's Fast DDS" if _is_fast_dds() else "Unset RMW_IMPLEMENTATION"
    return (
        f"The network should be closed, but DDS listens on {', '.join(sorted(addresses))}, where "
        f"other machines can reach it. {advice}, or accept that with --open-network."
    )


def closed_network_warnings() -> list[str]:
    """What a closed network cannot do, or does otherwise than the user's environment asks."""
    warnings = [
        f"{variable} is ignored while the network is closed, so programs that use it will not "
        "see this run. Unset it for them, or use --open-network."
        for variable in _SERVER_VARIABLES
        if os.environ.get(variable)
    ]
    if not _is_fast_dds():
        warnings.append(
            f"RMW_IMPLEMENTATION is {_middleware()}, and only Fast DDS can be bound to this "
            "machine. Other machines may be able to reach the run: `teachbmi doctor` checks it. "
            "Unset that variable, or use a firewall."
        )
    return warnings


def _middleware() -> str:
    return os.environ.get("RMW_IMPLEMENTATION") or "rmw_fastrtps_cpp"


def _is_fast_dds() -> bool:
    return _middleware().startswith("rmw_fastrtps")


def _is_fast_dds_3() -> bool:
    """That of ROS 2 Kilted and later, with which the library's package was renamed."""
    try:
        return ">fastdds<" in share_path("package.xml", _middleware()).read_text(encoding="utf-8")
    except InputError:
        return False
