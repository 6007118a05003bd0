"""The figures of a batch of offline runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.sim.offline import Outcome


@dataclass(frozen=True)
class Summary:
    """Means over the runs, refused ones included. A figure without data is None."""

    right_goals: float
    right_goals_sem: float | None
    wrong_goals: float
    share_right: float | None
    first_goal_actions: float
    """A run without a goal counts as all its actions."""
    runs_without_goal: int
    actions_per_goal: float | None
    """Of the reaches that were completed."""
    balanced_accuracy: float | None
    """Of the valid assessments during control."""


def summarise(outcomes: Sequence[Outcome], actions: int) -> Summary:
    right = np.array([sum(reach.right for reach in each.reached) for each in outcomes])
    goals = sum(len(each.reached) for each in outcomes)
    firsts = [each.reached[0].action if each.reached else actions for each in outcomes]
    spent = sum(each.reached[-1].action for each in outcomes if each.reached)
    verdicts = np.sum([each.verdicts for each in outcomes], axis=0)
    by_label = verdicts.sum(axis=1)
    return Summary(
        right_goals=float(right.mean()),
        right_goals_sem=float(right.std(ddof=1) / len(right) ** 0.5) if len(right) > 1 else None,
        wrong_goals=float((goals - right.sum()) / len(outcomes)),
        share_right=float(right.sum() / goals) if goals else None,
        first_goal_actions=float(np.mean(firsts)),
        runs_without_goal=sum(not each.reached for each in outcomes),
        actions_per_goal=spent / goals if goals else None,
        balanced_accuracy=float(np.mean(verdicts.diagonal() / by_label)) if all(by_label) else None,
    )


def describe(summary: Summary, *, declares_goal: bool) -> list[str]:
    """The figures as lines for a person."""
    error = "" if summary.right_goals_sem is None else f" ± {summary.right_goals_sem:.1f} (s.e.)"
    name = "Right goals a run" if declares_goal else "Reaches a run"
    rows = {name: f"{summary.right_goals:.1f}{error}"}
    if summary.share_right is not None:
        if declares_goal:
            share = f"{1 - summary.share_right:.1%} of those declared"
            rows["Wrong goals a run"] = f"{summary.wrong_goals:.2f} ({share})"
        rows["Actions to the first"] = f"{summary.first_goal_actions:.1f}"
        rows["Actions a goal"] = f"{summary.actions_per_goal:.1f}"
    if summary.runs_without_goal:
        rows["Runs without a goal"] = str(summary.runs_without_goal)
    if summary.balanced_accuracy is not None:
        rows["Balanced accuracy"] = f"{summary.balanced_accuracy:.3f}"
    return [f"  {name:<22}{value}" for name, value in rows.items()]
