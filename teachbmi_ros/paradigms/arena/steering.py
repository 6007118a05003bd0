"""The shared control of Omedes 2013, ch. 4: turn, drive, and stop at a goal or on an error."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from teachbmi_ros.decoding.online import NO_EEG
from teachbmi_ros.paradigms.arena.beliefs import LOOK_AHEAD_S, Belief
from teachbmi_ros.paradigms.arena.detection.detector import Rates
from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.paradigms.arena.layout import Arena
from teachbmi_ros.paradigms.arena.pilot import STOP, Manoeuvre, Pilot
from teachbmi_ros.paradigms.arena.trail import HALF_SPAN_S, Trail

STOP_S = 1.0
_MOVED_RAD, _MOVED_M = math.radians(6), 0.012
_LEAD_S = 0.3 + LOOK_AHEAD_S
"""The evidence of a move begins this long before its motion was seen."""
_PATIENCE_S = 10.0


@dataclass
class Move:
    """One turn and drive. With the windows and the poses, its times fix what was learned."""

    NEVER_MOVED: ClassVar = "the robot did not move"

    target: int
    onset_s: float | None = None
    """None if the robot was never seen to move."""
    end_s: float = -math.inf
    """The cause of the last window that counted."""
    detected: bool = False
    p_error: float = math.nan
    """The highest of its windows; NaN if none was valid."""
    reason: str = NO_EEG
    """Why no window was valid; empty if one was."""
    declared: int | None = None
    belief: tuple[float, ...] = ()

    def awaits(self, window: Window) -> bool:
        return self.onset_s is not None and window.cause_s > max(self.end_s, self.onset_s - _LEAD_S)

    def log_likelihood_ratio(self, rates: Rates) -> float:
        """Of a detection or of none, had the move held one error rather than none."""
        if self.reason or self.onset_s is None:
            return 0.0
        silence = -rates.false_alarms_per_minute / 60 * (self.end_s - self.onset_s + _LEAD_S)
        if not self.detected:
            return math.log(1 - rates.hit_rate)
        return math.log(math.expm1(silence + math.log(1 - rates.hit_rate)) / math.expm1(silence))

    def note(self, window: Window) -> None:
        self.end_s = window.cause_s
        self.detected |= window.detected
        self.p_error = float(np.fmax(self.p_error, window.p_error))
        self.reason = window.reason if math.isnan(self.p_error) else ""


class Evidence:
    """Feeds the windows of one move to the belief: the same class live and in replay."""

    def __init__(self, belief: Belief, trail: Trail, move: Move, rates: Rates) -> None:
        self._belief, self._trail, self._move, self._rates = belief, trail, move, rates

    def take(self, window: Window) -> None:
        move = self._move
        if not move.awaits(window):
            return
        if move.end_s == -math.inf:
            self._belief.begin_move(self._rates)
        self._belief.observe(window, self._trail)
        move.note(window)

    def conclude(self) -> None:
        """Declare the goal under the robot or not, and after a declaration start afresh."""
        self._move.belief = tuple(self._belief.probabilities.tolist())
        motion = self._trail.motion_at(self._move.end_s + LOOK_AHEAD_S)
        if motion and motion.kind == "rest":
            self._move.declared = self._belief.declares(motion.pose)
        if self._move.declared is not None:
            self._belief.reset()


class Steering:
    """It sees poses and windows, and never the wanted goal."""

    def __init__(self, arena: Arena, belief: Belief, pilot: Pilot, seed: int) -> None:
        self._arena, self.belief, self._pilot = arena, belief, pilot
        self._rng = np.random.default_rng(seed)
        self._windows: deque[Window] = deque(maxlen=1000)

    def hear(self, windows: Iterable[Window]) -> None:
        self._windows.extend(windows)

    def plan(self) -> Move:
        return Move(self.belief.choose(self._pilot.trail.poses[-1], self._rng))

    def carry_out(self, move: Move, rates: Rates) -> Manoeuvre:
        """Fills in `move`, also when the manoeuvre is closed before its end."""
        evidence = Evidence(self.belief, self._pilot.trail, move, rates)
        since_s = self._pilot.trail.newest_s
        try:
            for command in self._travel(move):
                self._digest(move, evidence, since_s)
                yield command
        finally:
            evidence.conclude()

    def _travel(self, move: Move) -> Manoeuvre:
        pilot, place = self._pilot, self._arena.place(move.target)
        for leg in (pilot.face(place), pilot.drive(place)):
            for command in leg:
                if move.detected:
                    break
                yield command
        stopped_s = pilot.now_s
        yield from pilot.keep(STOP, STOP_S)
        on_goal = self._arena.goal_at(*pilot.pose[:2]) is not None
        verdict_s = self.belief.verdict_s if on_goal else 0.0

        def all_is_judged() -> bool:
            judged_s = move.end_s - verdict_s
            motion = pilot.trail.motion_at(judged_s + 2 * HALF_SPAN_S)
            return judged_s >= stopped_s and (motion is None or motion.kind == "rest")

        if move.onset_s is not None:
            yield from pilot.rest_until(all_is_judged, _PATIENCE_S)

    def _digest(self, move: Move, evidence: Evidence, since_s: float) -> None:
        trail = self._pilot.trail
        if move.onset_s is None:
            move.onset_s = trail.departure_s(since_s, turn_rad=_MOVED_RAD, travel_m=_MOVED_M)
        while move.onset_s is not None and self._windows:
            if not trail.covers(self._windows[0].cause_s + LOOK_AHEAD_S):
                return
            evidence.take(self._windows.popleft())
