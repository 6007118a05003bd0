"""The trials of Omedes 2013, ch. 3: straight to a goal, or turning off sharply or smoothly."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.layout import Arena
from teachbmi_ros.paradigms.arena.pilot import STOP, Command, Manoeuvre, Pilot
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.trail import HALF_SPAN_S, advanced
from teachbmi_ros.teaching.calibration import StoppingRule

PAPER_ROUNDS = {"error_rate": 0.3, "block_trials": 40, "max_blocks": 6}
"""Values of `CalibrationSettings`."""
_TRAVEL_S = (2.5, 5.0)
_TURN_SHARE = (0.2, 0.8)
_TURN_RAD = (math.radians(45), math.radians(120))
_SHARP_RAD_S = 2.5
_SMOOTH_S = 1.2
_ASTRAY_S = 1.0
_LOOK_S = 0.4
AFTER_S = 0.5
"""A wrong trial is over this long after the robot has stopped."""
_TURNED_RAD = math.radians(8)
_LUCK_MARGIN = 0.05


def recipe_for(decoder: str, settings: ArenaSettings) -> Recipe:
    return Recipe(decoder, settings.features, settings.false_alarms_per_minute)


def turns_smoothly(run: int) -> bool:
    """The rounds after calibration alternate, and smooth turns come first."""
    return run % 2 == 0


class RoundsRule(StoppingRule):
    """Looks only at the end of a round, which has few errors, and so may be lucky."""

    def estimate_is_due(self, done: int) -> bool:
        return self.at_block_end(done)

    def suffices(self, done: int, balanced_accuracy: float, accuracy_low: float) -> bool:
        return min(balanced_accuracy, accuracy_low + _LUCK_MARGIN) >= self.settings.target_accuracy


def pressed_at(trial: "ScriptedTrial", presses_s: Iterable[float], reaction_s: float) -> float:
    """The onset by the person's button; NaN for an error that they did not mark."""
    if trial.is_error:
        first_s, last_s, otherwise_s = trial.onset_s, trial.end_s + AFTER_S, math.nan
    else:
        first_s, last_s, otherwise_s = trial.start_s, trial.end_s, trial.onset_s
    within = (press_s - reaction_s for press_s in presses_s if first_s <= press_s <= last_s)
    return min(within, default=otherwise_s)


@dataclass
class ScriptedTrial:
    goal: int
    is_error: bool
    smooth: bool
    start_s: float = math.nan
    """When the straight drive began."""
    onset_s: float = math.nan
    """The measured start of the wrong turn, or a random moment of a correct drive."""
    end_s: float = math.nan


class Script:
    """Each trial starts where the last one ended, since nobody carries the robot back."""

    def __init__(self, arena: Arena, pilot: Pilot, error_rate: float, seed: int) -> None:
        self._arena, self._pilot, self._error_rate = arena, pilot, error_rate
        self._rng = np.random.default_rng(seed)
        self._labels: list[bool] = []

    def plan(self, *, smooth: bool) -> ScriptedTrial:
        if not self._labels:
            self._labels = (self._rng.permutation(20) < round(20 * self._error_rate)).tolist()
        pose = self._pilot.trail.poses[-1]
        travel_s = self._arena.distances_m(pose.x_m, pose.y_m) / self._pilot.speed_m_s
        misfit_s = np.abs(travel_s - np.clip(travel_s, *_TRAVEL_S))
        if (under := self._arena.goal_at(pose.x_m, pose.y_m)) is not None:
            misfit_s[under] = np.inf
        goal = self._rng.choice(np.flatnonzero(misfit_s <= misfit_s.min() + 1e-6))
        return ScriptedTrial(int(goal), self._labels.pop(), smooth)

    def carry_out(self, trial: ScriptedTrial) -> Manoeuvre:
        """Fills in the trial's times. Its onset stays NaN if the turn was never seen."""
        pilot, place = self._pilot, self._arena.place(trial.goal)
        share, angle_rad = self._rng.uniform(*_TURN_SHARE), self._rng.uniform(*_TURN_RAD)
        side = self._rng.choice([-1, 1])
        yield from pilot.keep(STOP, _LOOK_S)
        yield from pilot.face(place)
        trial.start_s = pilot.now_s
        yield from pilot.drive(place, short_by_m=(1 - share) * pilot.pose.distance_m(place))
        marked_s = pilot.now_s
        if trial.is_error:
            yield from self._go_astray(float(side * angle_rad), trial.smooth)
        else:
            yield from pilot.drive(place)
        trial.end_s = pilot.now_s
        yield from pilot.keep(STOP, AFTER_S + 2 * HALF_SPAN_S)
        if not trial.is_error:
            trial.onset_s = marked_s
        elif seen_s := pilot.trail.departure_s(marked_s, turn_rad=_TURNED_RAD, travel_m=math.inf):
            trial.onset_s = seen_s

    def _go_astray(self, angle_rad: float, smooth: bool) -> Manoeuvre:
        pilot = self._pilot
        turning_s = _SMOOTH_S if smooth else abs(angle_rad) / _SHARP_RAD_S
        # A robot's outer wheel has no speed to spare for a sharp turn at full pace.
        pace_m_s = pilot.speed_m_s * (0.7 if smooth else 0.5)
        turns = [Command(pace_m_s, sign * angle_rad / turning_s) for sign in (1, -1)]
        ends = [self._straight_on(advanced(pilot.pose, *turn, turning_s)) for turn in turns]
        has_room = self._arena.has_room_at(*ends[0][:2])
        inward = int(ends[1].distance_m(Pose()) < ends[0].distance_m(Pose()))
        yield from pilot.keep(turns[0 if has_room else inward], turning_s)
        for command in pilot.keep(Command(pilot.speed_m_s), _ASTRAY_S):
            yield command if self._arena.has_room_at(*pilot.pose[:2]) else STOP

    def _straight_on(self, pose: Pose) -> Pose:
        return advanced(pose, self._pilot.speed_m_s, 0.0, _ASTRAY_S)
