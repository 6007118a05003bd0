"""A synthetic person who watches a robot's continuous motion, and wants it at one goal."""

import math
from collections import deque

import numpy as np

from teachbmi_ros.paradigms.arena.judging import ErrorCriterion
from teachbmi_ros.paradigms.arena.layout import Arena
from teachbmi_ros.paradigms.arena.sim.fallible_detector import FallibleDetector
from teachbmi_ros.paradigms.arena.trail import Motion, Trail
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject

Brain = SyntheticSubject | FallibleDetector

_GLANCE_S = 0.05
# Drawn anew for each motion, so a smooth turn is noticed at a different point each time.
_TOLERANCE_RAD = (math.radians(10), math.radians(30))
_REFRACTORY_S = 0.8
_SWERVE_RAD_S = 0.5
_REACTION_S = (0.33, 0.06)
_IDLE_PRESSES_PER_S = 0.3


def in_the_arena(settings: SubjectSettings) -> SubjectSettings:
    """With the theta burst and the variable moment of noticing, unless they were set."""
    usual = {"theta_uv": settings.errp_uv / 2, "noticing_s": 0.08}
    return settings.model_copy(
        update={key: value for key, value in usual.items() if getattr(settings, key) is None}
    )


class Watcher:
    """Every change of motion evokes a visual response, and each motion that goes wrong an ErrP."""

    def __init__(self, arena: Arena, trail: Trail, brain: Brain, start_s: float, seed: int) -> None:
        """`start_s` is the time of the brain's first sample."""
        self._trail, self._brain, self._start_s = trail, brain, start_s
        self._criterion = ErrorCriterion(arena)
        self._rng = np.random.default_rng(seed)
        self.watched_s = start_s
        self.presses_s: deque[float] = deque(maxlen=100)
        """When they would press the button: after each error, and now and then besides."""
        self._cues: deque[tuple[float, int]] = deque()
        self._goal = -1
        self._tolerance_rad = _TOLERANCE_RAD[1]
        self._objected = self._swerving = False
        self._objected_s = -math.inf

    def want(self, goal: int, since_s: float) -> None:
        """-1 for a rest."""
        self._cues.append((since_s, goal))

    def watch(self) -> None:
        """Respond to all the motion that the trail has gained."""
        while self._trail.covers(self.watched_s + _GLANCE_S):
            self.watched_s += _GLANCE_S
            while self._cues and self._cues[0][0] <= self.watched_s:
                self._goal, self._objected = self._cues.popleft()[1], False
            if motion := self._trail.motion_at(self.watched_s):
                self._glance(motion)

    def _glance(self, motion: Motion) -> None:
        deviation_rad = self._criterion.deviations_rad(motion)[self._goal] if self._goal >= 0 else 0
        was_swerving, self._swerving = self._swerving, abs(motion.turn_rad_s) > _SWERVE_RAD_S
        if self._criterion.is_new:
            self._objected, self._tolerance_rad = False, self._rng.uniform(*_TOLERANCE_RAD)
        self._objected &= deviation_rad > self._tolerance_rad / 2
        sample = round((self.watched_s - self._start_s) * self._brain.sfreq)
        is_ready = not self._objected and self.watched_s > self._objected_s + _REFRACTORY_S
        is_content = motion.kind == "drive" and not (self._objected or self._swerving)
        if deviation_rad > self._tolerance_rad and is_ready:
            self._objected, self._objected_s = True, self.watched_s
            if (noticing_s := self._brain.respond(sample, True)) is not None:
                self.presses_s.append(self.watched_s + noticing_s + self._rng.normal(*_REACTION_S))
        elif self._criterion.is_new or (self._swerving and not was_swerving):
            self._brain.respond(sample, False)
        elif is_content and self._rng.random() < _IDLE_PRESSES_PER_S * _GLANCE_S:
            self.presses_s.append(self.watched_s)
