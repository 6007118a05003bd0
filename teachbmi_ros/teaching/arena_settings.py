"""Settings of the arena."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class ArenaSettings(Settings):
    size_m: tuple[float, float] = Field((2.0, 2.0), description="Width and depth of the arena.")
