"""Which goal the person wants, from the robot's measured motion and the detector's windows."""

import math
from abc import ABC, abstractmethod

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.detection.detector import Rates
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.paradigms.arena.judging import FIELD_OF_VIEW_RAD, ErrorCriterion, bearings_rad
from teachbmi_ros.paradigms.arena.layout import Arena
from teachbmi_ros.paradigms.arena.trail import Trail
from teachbmi_ros.teaching.registry import POLICIES, policy_name
from teachbmi_ros.teaching.settings import PolicySettings

_EARLY_HOPS, _LATE_HOPS = 6, 13
LOOK_AHEAD_S = _EARLY_HOPS * HOP_S
"""A window may answer motion this much later than its cause, so the poses must reach so far."""


class Belief(ABC):
    """A probability for each goal. The evidence of one move never reaches into the next."""

    default_confidence: float
    verdict_s: float = 0.0
    """How long after a stop on a goal the evidence about that stop is awaited."""

    def __init__(self, arena: Arena, confidence: float | None = None) -> None:
        self._arena = arena
        self.confidence = confidence or self.default_confidence
        self.reset()

    def reset(self) -> None:
        self.probabilities: Floats = np.full(len(self._arena.names), 1 / len(self._arena.names))

    def observe(self, window: Window, trail: Trail) -> None:
        posterior = self.probabilities * self._likelihoods(window, trail)
        self.probabilities = posterior / posterior.sum()

    def declares(self, pose: Pose) -> int | None:
        """The goal under the robot, if that is the likeliest and likely enough."""
        goal = self._arena.goal_at(pose.x_m, pose.y_m)
        enough = max(self.confidence, self.probabilities.max())
        return goal if goal is not None and self.probabilities[goal] >= enough else None

    def choose(self, pose: Pose, rng: np.random.Generator) -> int:
        """The goal to head for, which is never the one under the robot."""
        merits = self._merits(pose)
        if (under := self._arena.goal_at(pose.x_m, pose.y_m)) is not None:
            merits[under] = -1
        return int(rng.choice(np.flatnonzero(merits >= merits.max() * (1 - 1e-9))))

    @abstractmethod
    def begin_move(self, rates: Rates) -> None: ...

    @abstractmethod
    def _likelihoods(self, window: Window, trail: Trail) -> Floats | float: ...

    @abstractmethod
    def _merits(self, pose: Pose) -> Floats: ...


class PolicyMatchingBelief(Belief):
    """Omedes 2013, eq. 4.3 to 4.5: fixed gains and penalties, and a greedy choice."""

    default_confidence = 0.4
    _TURN_PENALTY, _DRIVE_PENALTY, _DRIVE_GAIN = 0.2, 0.7, 0.01

    def begin_move(self, rates: Rates) -> None:
        """Each window stands alone."""

    def _likelihoods(self, window: Window, trail: Trail) -> Floats | float:
        motion = trail.motion_at(window.cause_s)
        if not window.listening or motion is None or motion.kind == "rest":
            return 1.0
        bearings = bearings_rad(self._arena, motion)
        if motion.kind == "turn":
            is_ahead = bearings > 0 if motion.turn_rad_s > 0 else bearings <= 0
            return np.where(is_ahead & window.detected, self._TURN_PENALTY, 1.0)
        density = np.exp(-0.5 * (bearings / FIELD_OF_VIEW_RAD) ** 2)
        density /= FIELD_OF_VIEW_RAD * math.sqrt(2 * math.pi)
        gain = -self._DRIVE_PENALTY if window.detected else self._DRIVE_GAIN
        return np.asarray(1 + gain * density)

    def _merits(self, pose: Pose) -> Floats:
        return self.probabilities.copy()


def _lag_shares() -> Floats:
    """How a detection's cause is spread about the moment at which the motion went wrong."""
    lags_s = np.arange(-_EARLY_HOPS, _LATE_HOPS + 1) * HOP_S
    prompt = np.exp(-0.5 * (lags_s / 0.15) ** 2)
    return np.asarray(0.75 * prompt / prompt.sum() + 0.25 / len(lags_s))


class BayesBelief(Belief):
    """Detections are false alarms at a steady rate, or hits that follow the onset of an error.

    Under each goal the motion implies when errors began, and so when a hit is due. A detection
    that was due counts for that goal; one that was due and never came counts against it.
    """

    default_confidence = 0.95
    verdict_s = 0.45
    _LAGS = _lag_shares()
    # People differ in where they draw the line, so the field of view has a soft edge.
    _EDGE_RAD = math.radians(4)
    # Control is less regular than calibration, and the person may count errors otherwise.
    _TRUST = 0.85
    _RENEWED_PER_S = 0.02
    _CHANGE_OF_MIND = 1e-3
    _MOST_DUE = 0.95

    def begin_move(self, rates: Rates) -> None:
        self._rates, count = rates, len(self.probabilities)
        self.probabilities += self._CHANGE_OF_MIND * (1 / count - self.probabilities)
        self._criterion = ErrorCriterion(self._arena)
        self._seen_wrong: Floats = np.zeros(count)
        self._due: Floats = np.zeros((len(self._LAGS), count))
        """The probability of a hit in each coming window, if none comes before."""

    def _likelihoods(self, window: Window, trail: Trail) -> Floats | float:
        wrong = self._expect_hits(window.cause_s + LOOK_AHEAD_S, trail)
        hit = self._due[0]
        self._due = np.concatenate([self._due[1:], np.zeros((1, len(hit)))])
        if not window.listening:
            return 1.0
        alarm = HOP_S * (self._rates.false_alarms_per_minute / 60 + self._RENEWED_PER_S * wrong)
        detection = hit + (1 - hit) * alarm
        self._due *= (1 - hit) * alarm / detection if window.detected else 1 / (1 - hit)
        # Silence makes one hit likelier later on. With several due, this would overshoot.
        self._due /= np.maximum(1, self._due.sum(axis=0) / self._MOST_DUE)
        return detection if window.detected else 1 - detection

    def _expect_hits(self, time_s: float, trail: Trail) -> Floats | float:
        """Returns the probability, under each goal, that the motion looks wrong."""
        if (motion := trail.motion_at(time_s)) is None:
            return 0.0
        excess = self._criterion.deviations_rad(motion) - FIELD_OF_VIEW_RAD
        wrong = 1 / (1 + np.exp(-excess / self._EDGE_RAD))
        if self._criterion.is_new:
            self._seen_wrong = np.zeros(len(wrong))
        onsets = np.maximum(wrong - self._seen_wrong, 0)
        self._seen_wrong = np.where(wrong < 0.05, wrong, self._seen_wrong + onsets)
        self._due += np.outer(self._LAGS, self._TRUST * self._rates.hit_rate * onsets)
        return np.asarray(wrong)

    def _merits(self, pose: Pose) -> Floats:
        """Likely goals, and of those the near ones, which are quick to try."""
        return self.probabilities / (self._arena.distances_m(pose.x_m, pose.y_m) + 0.5)


def make_belief(settings: PolicySettings, arena: Arena) -> Belief:
    belief_class = POLICIES.find(policy_name(settings.name), Belief)
    if belief_class is None:
        raise InputError(
            f"The policy {settings.name} needs a task with steps. In the arena, choose bayes or "
            "policy-matching; or keep the policy, and set the task to grid."
        )
    return belief_class(arena, settings.confidence)
