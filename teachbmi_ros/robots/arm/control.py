"""Carries out one motion at a time on any controller, and watches the arm while it does."""

import math
import time
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.commands import STALL_S, Commander
from teachbmi_ros.robots.arm.joint_feedback import JointFeedback
from teachbmi_ros.robots.arm.motion import Motion
from teachbmi_ros.robots.arm.paths import Planner
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.robots.arm.progress import Progress
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S, STOPPING_S, Watchdog

_SERVO_LAG_S = 0.05
_SETTLE_S = 1.5
_FRESH_S = 0.05
_STILL_S, _STILL_RAD = 0.1, 0.01
_BRAKING_S = 0.5
# At rest, nothing moves further than this in `_STILL_S`.
_REST_M, _REST_RAD = 0.001, 0.005
# Speed is measured over this time. The allowance is for the jitter of the controller's stamps.
_SPEED_S, _SPEED_ALLOWANCE = 0.04, 1.1
# Following another host's clock sets ours back a little now and then.
_CLOCK_TRIM_S = 0.01

PlannerT = TypeVar("PlannerT", bound=Planner)


class ArmFault(Exception):
    """The arm must be held."""


class ArmControl(Generic[PlannerT]):
    def __init__(
        self,
        planner: PlannerT,
        settings: ArmSettings,
        feedback: JointFeedback,
        commander: Commander,
        *,
        simulated: bool = False,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._planner, self._settings = planner, settings
        self._feedback, self._commander, self._simulated = feedback, commander, simulated
        self.state: int | None = None
        """The cell at which the arm rests or will rest; None before it is placed, or if halted."""
        self.progress: Progress | None = None
        self._end: Floats = np.zeros(len(planner.chain.names))
        self._needs_onset = self._astray = False
        self._updated_s, self._clock_steps = 0.0, 0
        self._settling = Watchdog(SIMULATED_TIMEOUT_S if simulated else _SETTLE_S, now)
        self._braking = Watchdog(_BRAKING_S, now)
        self._stopping = Watchdog(STOPPING_S, now)
        self._halted_s: float | None = None
        """When a motion was cut short, until the arm has been seen at rest."""

    @property
    def braking(self) -> bool:
        """A motion has just been cut short, so the arm's pose is not yet one to start from."""
        return not self._braking.expired or self._halted_s is not None

    def unrest(self, now_s: float) -> str | None:
        """Why the real arm is not known to be at rest now. Only states since a halt count."""
        samples = self._feedback.samples
        if not samples or now_s - samples[-1].time_s > _STILL_S:
            return "no joint states show the arm at rest"
        recent = self._feedback.since(samples[-1].time_s - _STILL_S)
        poses = np.array([sample.pose for sample in recent])
        is_early = self._halted_s is not None and recent[0].time_s < self._halted_s
        if is_early or np.ptp(poses, axis=0).max() > _REST_RAD:
            return "the arm still moves"
        if np.ptp(self._planner.chain.points_m(poses), axis=0).max() > _REST_M:
            return "the arm still moves"
        return None

    def check_stop(self, now_s: float) -> str | None:
        """Call it while there is no motion. Says why the last halt is overdue, if it is."""
        if self._halted_s is None:
            return None
        self._halted_s = min(self._halted_s, now_s)  # The clock may have stepped back.
        if (unrest := self.unrest(now_s)) is None:
            self._halted_s = None
        return unrest if self._stopping.expired else None

    def plan_placement(self: "ArmControl[ArmPlanner]", state: int) -> Motion | None:
        """The way to a cell, or None if the arm is there. It may raise `PathRefused`."""
        if self.state is not None:
            return None if state == self.state else self._planner.reset(self.state, state)
        return self._planner.approach(self.still_pose(), state)

    def still_pose(self) -> Floats:
        """Where the arm is measured to rest. Raises `ArmFault` if it does not."""
        recent = self._feedback.since(self._feedback.samples[-1].time_s - _STILL_S)
        if not self._simulated and np.ptp([pose for _, pose in recent], axis=0).max() > _STILL_RAD:
            raise ArmFault("something else is moving the arm")
        return recent[-1].pose

    def start(self, motion: Motion, target: int, now_s: float, *, needs_onset: bool) -> None:
        """It may raise `PathRefused` or `ArmFault`, and then nothing has been sent."""
        if self.state is not None:
            self._check_resting()
            if not self._commander.keeps_target:
                motion = self._planner.starting_at(self._feedback.samples[-1].pose, motion)
        # A busy machine delays the simulator at will, so there only the path counts.
        lag_s = math.inf if self._simulated else _SERVO_LAG_S
        start_s = self._commander.earliest_start_s(now_s)
        self.progress = Progress(motion, start_s, self._planner.chain, self._settings, lag_s)
        self.state, self._end, self._needs_onset = target, motion.end, needs_onset
        self._updated_s, self._clock_steps = now_s, self._feedback.clock_steps
        self._settling.feed()
        self.progress.start_s = self._commander.follow(motion, start_s, now_s)

    def follow(self, now_s: float) -> None:
        """The part of `update` that keeps the motion going. Raises `ArmFault`."""
        self.check_timing(now_s)
        if progress := self.progress:
            progress.start_s = self._commander.follow(progress.motion, progress.start_s, now_s)

    def update(self, now_s: float) -> float | None:
        """Returns an action's onset, once. `progress` turns None on arrival. Raises `ArmFault`."""
        progress = self.progress
        if progress is None:
            if self.state is not None:
                self._check_resting()
            return None
        self.follow(now_s)
        self._check_tracking(progress.errors_rad(self._feedback, now_s))
        self._check_speed()
        onset_s = progress.find_onset(self._feedback) if self._needs_onset else None
        if now_s < progress.start_s + progress.motion.duration_s:
            self._settling.feed()
        elif progress.has_arrived(self._feedback) and (progress.onset_s or not self._needs_onset):
            self.progress = None
        elif self._settling.expired:
            self._astray = not self._simulated
            raise ArmFault("the arm did not move to its cell and rest within arm.arrival_m of it")
        return onset_s

    def halt(self, now_s: float) -> None:
        """An arm that follows brakes along its path. One that does not stops pushing."""
        measured = None
        if self._astray and now_s - self._feedback.samples[-1].time_s < _FRESH_S:
            measured = self._feedback.samples[-1].pose
        self._commander.halt(measured, now_s)
        if self.progress is not None:
            self._braking.feed()
            if not self._simulated:
                self._halted_s = now_s
                self._stopping.feed()
        self.state, self.progress, self._astray = None, None, False

    def check_timing(self, now_s: float) -> None:
        """Raises `ArmFault` if, during a motion, this computer stalled or a clock stepped."""
        if self.progress is None:
            return
        gap_s, self._updated_s = now_s - self._updated_s, now_s
        if not self._simulated and not -_CLOCK_TRIM_S <= gap_s <= STALL_S:
            raise ArmFault(f"this computer stalled, or its clock stepped, by {gap_s:.2f} s")
        if self._feedback.clock_steps != self._clock_steps:
            raise ArmFault("the controller's clock stepped")

    def _check_speed(self) -> None:
        # Without stamps, states that arrive in a burst would pass for speed.
        if self._simulated or self._feedback.offset_s is None:
            return
        recent = self._feedback.since(self._feedback.samples[-1].time_s - _SPEED_S)
        first, last = recent[0], recent[-1]
        before_m, after_m = self._planner.chain.points_m(np.array([first.pose, last.pose]))
        span_s = max(last.time_s - first.time_s, _SPEED_S)
        speed_m_s = np.linalg.norm(after_m - before_m, axis=1).max() / span_s
        if speed_m_s > self._settings.max_speed_m_s * _SPEED_ALLOWANCE:
            raise ArmFault(
                f"the arm moved at {speed_m_s:.2f} m/s, above arm.max_speed_m_s. "
                "Look for something that it caught on, or lower arm.speed_share"
            )

    def _check_resting(self) -> None:
        self._check_tracking(np.abs(self._feedback.samples[-1].pose - self._end))

    def _check_tracking(self, errors_rad: Floats) -> None:
        if errors_rad.max() > self._settings.tracking_error_rad:
            self._astray = True
            raise ArmFault(
                f"tracking error of {errors_rad.max():.2f} rad at joint "
                f"{self._planner.chain.names[errors_rad.argmax()]}; look for an obstacle, "
                "an emergency stop or an inactive controller"
            )
