"""Settings of the arm."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class ArmSettings(Settings):
    """The arm, its controller and its limits."""

    window: bool = Field(False, description="Show the simulated arm in a pybullet window.")
