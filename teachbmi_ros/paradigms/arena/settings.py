"""Settings of the arena."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import Settings

_Side = Annotated[float, Field(ge=0.3, le=100)]
_Count = Annotated[int, Field(ge=1, le=20)]


class ArenaSettings(Settings):
    """Where a robot moves without steps, and how its errors are detected."""

    size_m: tuple[_Side, _Side] = Field((2.0, 2.0), description="Width and depth of the arena.")
    grid: tuple[_Count, _Count] = Field(
        (5, 5), description="Columns and rows of evenly spread goals."
    )
    goals: tuple[str, ...] = Field(
        (),
        description="Names of the grid's goals, the far row first; cities when empty. "
        "Or goals anywhere, each as 'name: x y' in metres from the middle.",
    )
    speed_m_s: float = Field(0.12, ge=0.06, le=2, description="Speed of driving.")
    stamped_cmd_vel: bool = Field(
        False, description="Whether cmd_vel is a TwistStamped, for every node, and not a Twist."
    )
    protocol: Literal["goals", "turns"] = Field(
        "goals",
        description="After calibration, steer to goals, or score the detector on scripted turns.",
    )
    calibration: Literal["turns", "button"] = Field(
        "turns", description="What marks an error in calibration: a sharp turn, or a button press."
    )
    reaction_s: float = Field(
        0.4, ge=0, le=1, description="How long after seeing an error the person presses the button."
    )
    false_alarms_per_minute: float = Field(
        2.0, ge=0.1, le=20, description="The rate for which the decoder auto sets its threshold."
    )
    features: Literal["channels", "csp"] = Field(
        "channels", description="What theta-time-svm reads: 8 channels, or 2 spatial patterns."
    )

    @field_validator("goals", mode="before")
    @classmethod
    def _read_goals(cls, value: Any) -> Any:
        """YAML reads an unquoted `name: x y` as a mapping, and a name such as 7 as a number."""
        if not isinstance(value, list | tuple):
            return value
        return [_as_text(goal) for goal in value]


def _as_text(goal: Any) -> Any:
    if isinstance(goal, dict) and len(goal) == 1:
        ((name, place),) = goal.items()
        return f"{name}: {' '.join(map(str, place)) if isinstance(place, list) else place}"
    return str(goal) if type(goal) is int else goal
