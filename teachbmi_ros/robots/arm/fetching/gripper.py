"""Tells from a gripper's measured gap when it has done what it was told."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable

from teachbmi_ros.robots.arm.control import ArmFault
from teachbmi_ros.safety.interlock import Watchdog

THERE_M = 0.004
_STIR_M, _STILL_S = 0.001, 0.25
_LEAST_S = 0.5


class Gripper(ABC):
    """No method stops it: cancelling a grasp would let go of the object on some grippers."""

    keeps_squeezing = True
    """If not, it must be closed again to learn whether the object is still there."""

    def __init__(self, patience_s: float, now: Callable[[], float] = time.monotonic) -> None:
        self.gap_m = 0.0
        self.was_told_to_close = False
        self._patience = Watchdog(patience_s, now)
        self._measured_s = self._stirred_s = self._told_s = 0.0
        self._target_m = self._from_m = self._stirred_m = 0.0

    @abstractmethod
    def send(self, gap_m: float, width_m: float | None) -> None:
        """Go to this gap. `width_m` is that of the object, if it is to grasp one."""

    @abstractmethod
    def receive(self) -> None:
        """Hand the states that have come to `measure`."""

    @abstractmethod
    def problem(self) -> str | None:
        """Why it cannot be used, with the fix."""

    def is_answered(self) -> bool:
        """Whether the device has dealt with the last command. It may raise `ArmFault`."""
        return True

    def is_at(self, gap_m: float) -> bool:
        return abs(self.gap_m - gap_m) <= THERE_M

    def measure(self, gap_m: float, time_s: float) -> None:
        self.gap_m, self._measured_s = gap_m, time_s
        if abs(gap_m - self._stirred_m) > _STIR_M:
            self._stirred_m, self._stirred_s = gap_m, time_s

    def move(self, gap_m: float, width_m: float | None = None) -> None:
        self._target_m, self._from_m, self._told_s = gap_m, self.gap_m, self._measured_s
        self.was_told_to_close = width_m is not None
        self._patience.feed()
        self.send(gap_m, width_m)

    def has_settled(self, *, must_move: bool = True) -> bool:
        """At its target, or stopped by something. Raises `ArmFault` if that takes too long."""
        is_still = self._measured_s - self._stirred_s >= _STILL_S
        if must_move:
            has_tried = abs(self.gap_m - self._from_m) > THERE_M
        else:
            has_tried = self._measured_s - self._told_s >= _LEAST_S
        if self.is_answered() and (self.is_at(self._target_m) or (is_still and has_tried)):
            return True
        if self._patience.expired:
            raise ArmFault("the gripper did not move as told. Check its controller and its fingers")
        return False
