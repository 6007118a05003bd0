"""The score of runs in the arena. It takes the wanted goal, so no policy may use it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachbmi_ros.common.names import counted
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.paradigms.arena.judging import FIELD_OF_VIEW_RAD, ErrorCriterion
from teachbmi_ros.paradigms.arena.layout import Arena
from teachbmi_ros.paradigms.arena.script import AFTER_S, ScriptedTrial
from teachbmi_ros.paradigms.arena.steering import Move
from teachbmi_ros.paradigms.arena.trail import Trail

# The ErrP of a turn takes this long to begin, so an earlier detection is not of that turn.
_SOONEST_S = 0.2


@dataclass(frozen=True)
class Action:
    """A move towards a goal, or a scripted trial, as it turned out."""

    duration_s: float
    is_error: bool | None
    """None when only the person knew the goal."""
    detected: bool
    p_error: float
    """The highest of its windows; NaN if none was valid."""
    reached: bool = False
    right: bool | None = None
    smooth: bool = False
    delay_s: float = math.nan
    """From a scripted turn to its detection."""


def draw_goal(arena: Arena, trail: Trail, rng: np.random.Generator) -> int:
    """Any goal but the one under the robot."""
    under = arena.goal_at(*trail.poses[-1][:2])
    return int(rng.choice([goal for goal in range(len(arena.names)) if goal != under]))


def went_wrong(arena: Arena, trail: Trail, move: Move, goal: int) -> bool:
    """Whether any part of the move that the detector judged was an error."""
    if move.onset_s is None or move.end_s < move.onset_s:
        return False
    criterion = ErrorCriterion(arena)
    motions = map(trail.motion_at, np.arange(move.onset_s - 0.5, move.end_s, HOP_S).tolist())
    return any(criterion.deviations_rad(each)[goal] > FIELD_OF_VIEW_RAD for each in motions if each)


def score_move(move: Move, duration_s: float, goal: int, is_error: bool) -> Action:
    """`goal` is -1 when only the person knew it."""
    reached = move.declared is not None
    truth, right = (is_error, move.declared == goal) if goal >= 0 else (None, None)
    return Action(duration_s, truth, move.detected, move.p_error, reached, right)


def score_trial(trial: ScriptedTrial, windows: Sequence[Window], delay_s: float) -> Action:
    """Section 3.1.5: a wrong trial needs a detection after its turn, and a correct one none."""
    first_s = trial.onset_s + _SOONEST_S if trial.is_error else trial.start_s
    last_s = trial.end_s + AFTER_S if trial.is_error else trial.end_s
    within = [each for each in windows if first_s <= each.cause_s + delay_s <= last_s]
    found_s = next((each.cause_s + delay_s for each in within if each.detected), math.nan)
    return Action(
        trial.end_s - trial.start_s,
        trial.is_error,
        not math.isnan(found_s),
        float(np.fmax.reduce([math.nan, *(each.p_error for each in within)])),
        smooth=trial.smooth,
        delay_s=found_s - trial.onset_s if trial.is_error else math.nan,
    )


def detection_rates(actions: Sequence[Action]) -> dict[str, float | None]:
    """The shares of wrong and of correct actions in which an error was detected."""
    valid = [action for action in actions if not math.isnan(action.p_error)]
    found: dict[str, Sequence[float]] = {
        "hit_rate": [action.detected for action in valid if action.is_error],
        "false_alarm_rate": [action.detected for action in valid if action.is_error is False],
        "delay_s": [action.delay_s for action in valid if not math.isnan(action.delay_s)],
    }
    return {key: float(np.mean(values)) if values else None for key, values in found.items()}


def score(runs: Sequence[Sequence[Action]], protocol: str) -> dict[str, Any]:
    """The keys that `run`, `replay` and `simulate` print."""
    actions = [action for run in runs for action in run]
    hits, alarms, _ = detection_rates(actions).values()
    result: dict[str, Any] = {
        "runs": [{"actions": len(run), "reached": _reaches(run)} for run in runs],
        "p_error": [None if math.isnan(each.p_error) else each.p_error for each in actions],
        "balanced_accuracy": None if hits is None or alarms is None else (hits + 1 - alarms) / 2,
    }
    if protocol == "turns":
        result["turns"] = {
            name: detection_rates([action for action in actions if action.smooth == smooth])
            for name, smooth in (("sharp", False), ("smooth", True))
        }
    return result


def describe(result: dict[str, Any]) -> list[str]:
    """A few lines on what `score` returned."""
    if "turns" in result:
        return [
            f"{name.capitalize()} turns: {rates['hit_rate']:.0%} of wrong trials detected, and "
            f"false alarms in {rates['false_alarm_rate']:.0%} of correct ones."
            for name, rates in result["turns"].items()
            if None not in (rates["hit_rate"], rates["false_alarm_rate"])
        ]
    reaches = [reach for run in result["runs"] for reach in run["reached"]]
    wrong = sum(reach["right"] is False for reach in reaches)
    line = f"{counted(len(reaches) - wrong, 'goal')} in {len(result['p_error'])} moves"
    line += f", and {counted(wrong, 'wrong one')}" if wrong else ""
    if reaches:
        line += f"; a goal took {np.median([reach['time_s'] for reach in reaches]):.0f} s (median)"
    lines = [f"{line}."]
    if result["balanced_accuracy"] is not None:
        lines.append(f"Detection: {result['balanced_accuracy']:.1%} balanced accuracy over moves.")
    return lines


def _reaches(run: Sequence[Action]) -> list[dict[str, Any]]:
    reaches, time_s = [], 0.0
    for count, action in enumerate(run, 1):
        time_s += action.duration_s
        if action.reached:
            reaches.append({"action": count, "right": action.right, "time_s": time_s})
            time_s = 0.0
    return reaches
