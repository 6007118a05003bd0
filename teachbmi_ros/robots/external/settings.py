"""Settings of a device with an outside driver."""

from pydantic import Field

from teachbmi_ros.common.settings import Settings


class ExternalSettings(Settings):
    """How long the outside driver may be silent."""

    timeout_s: float = Field(
        1.0,
        ge=0.2,
        le=5,
        description="Hold when the outside driver's status or the heartbeat is this late.",
    )
