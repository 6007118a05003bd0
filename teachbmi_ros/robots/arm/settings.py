"""Settings of the arm."""

import math
from typing import Literal, NamedTuple

from pydantic import Field, field_validator, model_validator

from teachbmi_ros.common.settings import TOPIC_PATTERN, Settings

Point = tuple[float, float, float]

# Barrett's PID has no feed-forward and little damping, and a stream has hiccups.
_BARRETT_SPEED_SHARE = 0.6


class Box(NamedTuple):
    """An obstacle whose edges lie along the axes of the URDF's root link."""

    name: str
    low_m: Point
    high_m: Point


def parse_box(text: str) -> Box:
    """From `NAME from X Y Z to X Y Z`, which are two opposite corners."""
    name, _, corners = text.rpartition(" from ")
    try:
        first, second = (map(float, corner.split()) for corner in corners.split(" to "))
        x, y, z = (sorted(ends) for ends in zip(first, second, strict=True))
    except ValueError:
        raise ValueError(f'write "{text}" like "table from -0.5 -0.6 -0.05 to 0.9 0.6 0"') from None
    if not name.strip() or not all(0 < high - low < math.inf for low, high in (x, y, z)):
        raise ValueError(f'"{text}" needs a name, and corners that differ in x, y and z')
    return Box(name.strip(), (x[0], y[0], z[0]), (x[1], y[1], z[1]))


class ArmSettings(Settings):
    """The arm, its controller and its limits. Points are in the frame of the URDF's root link."""

    backend: Literal["barrett", "ros2_control"] = Field(
        "barrett", description="The real arm's controller: wam_node, or a trajectory controller."
    )
    states_topic: str = Field(
        "/joint_states",
        pattern=TOPIC_PATTERN,
        description="Where the real controller publishes states.",
    )
    command_topic: str | None = Field(
        None,
        pattern=TOPIC_PATTERN,
        description="Where it takes commands; by default /wam/RTJointPositionCMD or "
        "/joint_trajectory_controller/joint_trajectory.",
    )
    speed_scaling_topic: str | None = Field(
        None,
        pattern=TOPIC_PATTERN,
        description="Where a UR tells its speed slider in percent, if the controller obeys that.",
    )
    controller_distro: str = Field(
        "", description="The ROS 2 distribution of the controller; another than ours is refused."
    )
    urdf: str = Field(
        "", description="URDF or xacro file, or its package:// address; the 7-joint WAM when empty."
    )
    xacro_args: tuple[str, ...] = Field((), description="Its arguments, such as ur_type:=ur10e.")
    tool_link: str = Field(
        "", description="The link that points at the cells with its z axis; by default the last."
    )
    joints: tuple[str, ...] = Field(
        (), description="The controller's joint names from base to tool, if not the URDF's."
    )
    posture_rad: tuple[float, ...] = Field(
        (), description="Joint angles that the arm stays near; they decide where the elbow goes."
    )
    centre_m: Point = Field((0.6, 0.0, 0.5), description="Where the middle of the task lies.")
    facing_rad: float = Field(
        0.0, ge=-6.3, le=6.3, description="Direction towards the person, about z from the x axis."
    )
    workspace_min_m: Point = Field(
        (-0.65, -0.8, 0.05), description="Low corner of the box that holds the joints and the tool."
    )
    workspace_max_m: Point = Field((0.85, 0.8, 1.3), description="High corner of that box.")
    obstacles: tuple[str, ...] = Field(
        (), description="Boxes that no link may come near, each as NAME from X Y Z to X Y Z."
    )
    clearance_m: float = Field(
        0.02,
        ge=0.015,
        le=0.3,
        description="The least gap of a link to an obstacle or another link.",
    )
    max_speed_m_s: float = Field(
        0.5, ge=0.01, le=1, description="Speed cap of the tool and of every joint's centre."
    )
    speed_share: float | None = Field(
        None,
        ge=0.1,
        le=1,
        description="Share of that cap which a plan may use, as a servo overshoots; by default "
        "0.6 under Barrett's node, else 1.",
    )
    pendant_limit_m_s: float | None = Field(
        None,
        ge=0.1,
        le=2,
        description="Speed at which a WAM's pendant is to cut the power. It warns at 90% of that.",
    )
    slow_speed_m_s: float = Field(
        0.2, ge=0.01, le=0.25, description="The cap on the way to the task, and after a hold."
    )
    move_s: float | None = Field(
        None,
        ge=0.2,
        le=10,
        description="Duration of an action; by default 0.5 s, or longer if the speed caps need it.",
    )
    tap_m: float = Field(
        0.05, ge=0.005, le=0.3, description="How far the goal-reached tap goes towards the person."
    )
    onset_m: float = Field(
        0.002, ge=0.0001, le=0.02, description="Tool travel at which an action counts as visible."
    )
    arrival_m: float = Field(
        0.015, ge=0.001, le=0.05, description="How near to its cell the tool must come to rest."
    )
    tracking_error_rad: float = Field(
        0.05, ge=0.005, le=0.3, description="Hold when a joint is this far from its command."
    )
    timeout_s: float = Field(
        0.3,
        ge=0.15,
        le=2,
        description="Hold a real arm when joint states or the heartbeat are missing for this long.",
    )
    window: bool = Field(False, description="Show the simulated arm in a pybullet window.")

    @field_validator("xacro_args")
    @classmethod
    def _are_assignments(cls, arguments: tuple[str, ...]) -> tuple[str, ...]:
        if not all(":=" in argument for argument in arguments):
            raise ValueError("write each as NAME:=VALUE")
        return arguments

    @field_validator("obstacles")
    @classmethod
    def _are_boxes(cls, obstacles: tuple[str, ...]) -> tuple[str, ...]:
        if len({parse_box(text).name for text in obstacles}) < len(obstacles):
            raise ValueError("give each obstacle a name of its own")
        return obstacles

    @model_validator(mode="after")
    def _box_has_volume(self) -> "ArmSettings":
        corners = zip(self.workspace_min_m, self.workspace_max_m, strict=True)
        if any(low >= high for low, high in corners):
            raise ValueError("workspace_min_m must lie below workspace_max_m in x, y and z")
        return self

    @model_validator(mode="after")
    def _pendant_allows_the_cap(self) -> "ArmSettings":
        if self.pendant_limit_m_s is not None and self.pendant_limit_m_s <= self.max_speed_m_s:
            raise ValueError("pendant_limit_m_s must lie above max_speed_m_s, or the arm may drop")
        return self

    def for_hardware(self) -> "ArmSettings":
        """With the default `speed_share` of the real controller."""
        if self.speed_share is None and self.backend == "barrett":
            return self.model_copy(update={"speed_share": _BARRETT_SPEED_SHARE})
        return self
