"""Which detector to train."""

from dataclasses import dataclass

from teachbmi_ros.common.errors import InputError

DETECTOR_NAMES = ("auto", "theta-time-svm")


@dataclass(frozen=True)
class Recipe:
    name: str = "auto"
    features: str = "channels"
    """Of `theta-time-svm`: channels or csp."""
    false_alarms_per_minute: float = 2.0
    """Of `auto`."""

    def __post_init__(self) -> None:
        if self.name not in DETECTOR_NAMES:
            raise InputError(
                f"The decoder {self.name} cannot detect errors in continuous motion. "
                f"Choose {' or '.join(DETECTOR_NAMES)}."
            )

    @property
    def is_ours(self) -> bool:
        return self.name == "auto"
