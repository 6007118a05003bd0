"""Whether a robot may move: arming, the latched stop and the experiment's heartbeat."""

import time
from collections.abc import Callable

from teachbmi_ros.common.errors import InputError

SIMULATED_TIMEOUT_S = 20.0
"""For every watchdog of a simulated device, which endangers nobody on a busy machine."""
LOST_S = 2.0
"""What is silent for this long may come back as another process, which must be armed anew."""
STOPPING_S = 1.5
"""How long after a halt a robot must be seen at rest."""


def check_real_time(speed: float, robot: str) -> None:
    if speed != 1:
        raise InputError(
            f"speed is {speed:g}, but a real {robot} only runs at 1. "
            "Remove speed, or set hardware to sim."
        )


class Watchdog:
    """Expired until it is first fed, and whenever it was last fed too long ago."""

    def __init__(self, timeout_s: float, now: Callable[[], float] = time.monotonic) -> None:
        self.timeout_s, self._now = timeout_s, now
        self._fed_s = -float("inf")

    def feed(self) -> None:
        self._fed_s = self._now()

    @property
    def silence_s(self) -> float:
        return self._now() - self._fed_s

    @property
    def expired(self) -> bool:
        return self.silence_s > self.timeout_s

    @property
    def lost(self) -> bool:
        return self.silence_s > max(self.timeout_s, LOST_S)


class Interlock:
    """Not armed, then armed, then held. A reset leads to not armed: it never starts a motion.

    A simulated robot is armed whenever it is not held.
    """

    def __init__(
        self, timeout_s: float, *, simulated: bool, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._simulated = simulated
        self.armed = simulated
        self.held_for = ""
        """The first cause since the last reset."""
        self.experiment_ended = False
        self.heartbeat = Watchdog(SIMULATED_TIMEOUT_S if simulated else timeout_s, now)

    def arm(self) -> str | None:
        """None, or the reason why not."""
        if self.held_for:
            return self.objection()
        if self.experiment_ended or self.heartbeat.expired:
            return "no experiment is running. Start one, then arm the robot"
        self.armed = True
        return None

    def hold(self, cause: str) -> None:
        self.armed, self.held_for = False, self.held_for or cause

    def reset(self) -> None:
        if self.held_for:
            self.armed, self.held_for = self._simulated, ""

    def hear_experiment(self, *, ended: bool) -> None:
        """An arming lasts for one experiment."""
        if (ended or self.heartbeat.lost) and not self._simulated:
            self.armed = False
        self.heartbeat.feed()
        self.experiment_ended = ended

    def objection(self) -> str | None:
        """Why the robot must not move now, and what the operator can do about it."""
        if self.held_for:
            then = "" if self._simulated else ", then robot/arm"
            return f"held: {self.held_for}. When it is safe, call robot/reset{then}"
        if self.experiment_ended:
            return "the experiment has ended"
        if not self.armed:
            return "not armed. Clear the robot's workspace, then call the service robot/arm"
        if self.heartbeat.expired:
            return "no heartbeat from the experiment node"
        return None
