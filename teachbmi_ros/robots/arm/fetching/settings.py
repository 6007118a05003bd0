"""Settings of the arm's hand, and of the table from which it fetches."""

from typing import Literal

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import TOPIC_PATTERN, Settings


class FetchingSettings(Settings):
    """What an arm needs to fetch objects. Points are in the frame of the URDF's root link."""

    table_m: tuple[float, float, float] = Field(
        (0.55, 0.0, 0.0), description="The middle of the table top, which is the scene's origin."
    )
    gripper: Literal["barrett", "franka", "parallel"] | None = Field(
        None,
        description="A BarrettHand, which is added at arm.tool_link; Franka's hand; or other "
        "sliding fingers of the URDF. By default barrett if arm.urdf is empty, else parallel.",
    )
    mount_rad: float = Field(
        3.1416,
        ge=-6.3,
        le=6.3,
        description="How a BarrettHand is turned about the flange's z axis.",
    )
    action: str = Field(
        "/gripper_controller/gripper_cmd",
        pattern=TOPIC_PATTERN,
        description="The GripperCommand action of real sliding fingers.",
    )
    states_topic: str | None = Field(
        None,
        pattern=TOPIC_PATTERN,
        description="Where the real gripper publishes states; by default arm.states_topic.",
    )
    joint: str = Field(
        "", description="The joint that the action moves; by default the URDF's first finger."
    )
    closed_and_open: tuple[float, float] | None = Field(
        None, description="That joint's two end positions; by default the URDF finger's limits."
    )
    force_n: float = Field(20.0, ge=1, le=140, description="The grip of sliding fingers.")

    @field_validator("closed_and_open")
    @classmethod
    def _differ(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and ends[0] == ends[1]:
            raise ValueError("the two positions must differ")
        return ends
