"""Settings of the arm."""

from typing import Literal

from pydantic import Field, model_validator

from teachbmi_ros.common.settings import TOPIC_PATTERN, Settings

Point = tuple[float, float, float]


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
    urdf: str = Field("", description="URDF file of the arm; the 7-joint WAM when empty.")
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
    max_speed_m_s: float = Field(
        0.5, ge=0.01, le=1, description="Speed cap of the tool and of every joint's centre."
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

    @model_validator(mode="after")
    def _box_has_volume(self) -> "ArmSettings":
        corners = zip(self.workspace_min_m, self.workspace_max_m, strict=True)
        if any(low >= high for low, high in corners):
            raise ValueError("workspace_min_m must lie below workspace_max_m in x, y and z")
        return self
