"""The figures of a batch of offline runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.paradigms.steps.offline import Outcome


@dataclass(frozen=True)
class Summary:
    """Means over the runs, refused ones included. A figure without data is None."""

    right_goals_per_action: float
    """Over all actions of all runs: the figure by which to compare."""
    right_goals: float
    right_goals_sem: float | None
    wrong_goals: float
    share_right: float | None
    first_goal_actions: float
    """A run without a goal counts as all its actions."""
    runs_without_goal: int
    actions_per_goal: float | None
    """Of the completed reaches alone, wrong ones too, so a policy that guesses does well on it."""
    balanced_accuracy: float | None
    """Of the valid assessments during control."""
    actions: float
    runs: int
    runs_with_right_goal: int
    runs_refused: int
    runs_with_reuse: int
    """Those that used up a class of recorded trials, and went on with the same ones."""
    runs_used_up: int
    """Those that used up a class of recorded trials, and ended there."""


def summarise(outcomes: Sequence[Outcome], actions: int) -> Summary:
    """`actions` is the most that a run was given."""
    right = np.array([sum(reach.right for reach in each.reached) for each in outcomes])
    lengths = np.minimum([each.actions for each in outcomes], actions)
    goals = sum(len(each.reached) for each in outcomes)
    firsts = [
        each.reached[0].action if each.reached else length
        for each, length in zip(outcomes, lengths, strict=True)
    ]
    spent = sum(each.reached[-1].action for each in outcomes if each.reached)
    verdicts = np.sum([each.verdicts for each in outcomes], axis=0)
    by_label = verdicts.sum(axis=1)
    return Summary(
        right_goals_per_action=float(right.sum() / max(1, lengths.sum())),
        right_goals=float(right.mean()),
        right_goals_sem=float(right.std(ddof=1) / len(right) ** 0.5) if len(right) > 1 else None,
        wrong_goals=float((goals - right.sum()) / len(outcomes)),
        share_right=float(right.sum() / goals) if goals else None,
        first_goal_actions=float(np.mean(firsts)),
        runs_without_goal=sum(not each.reached for each in outcomes),
        actions_per_goal=spent / goals if goals else None,
        balanced_accuracy=float(np.mean(verdicts.diagonal() / by_label)) if all(by_label) else None,
        actions=float(lengths.mean()),
        runs=len(outcomes),
        runs_with_right_goal=int(np.count_nonzero(right)),
        runs_refused=sum(each.refused for each in outcomes),
        runs_with_reuse=sum(each.reused_trials for each in outcomes),
        runs_used_up=sum(bool(each.used_up) for each in outcomes),
    )


def describe(summary: Summary, *, declares_goal: bool) -> list[str]:
    """The figures as lines for a person."""
    error = "" if summary.right_goals_sem is None else f" ± {summary.right_goals_sem:.1f} (s.e.)"
    name = "Right goals" if declares_goal else "Reaches"
    of_all, rate = f"of {summary.runs}", summary.right_goals_per_action
    rows = {
        f"{name} an action": f"{rate:.4f}" + (f" (one in {1 / rate:.1f})" if rate else ""),
        f"{name} a run": f"{summary.right_goals:.1f}{error}",
    }
    if declares_goal:
        rows["Wrong goals a run"] = f"{summary.wrong_goals:.2f}"
        if summary.share_right is not None:
            rows["Wrong goals a run"] += f" ({1 - summary.share_right:.1%} of those declared)"
    rows["Runs with a right goal"] = f"{summary.runs_with_right_goal} {of_all}"
    if summary.share_right is not None:
        rows["Actions to the first"] = f"{summary.first_goal_actions:.1f}"
    if summary.runs_refused:
        rows["Refused runs"] = f"{summary.runs_refused} {of_all}"
    if summary.runs_used_up:
        rows["Actions a run"] = (
            f"{summary.actions:.1f}; {summary.runs_used_up} {of_all} ended as the trials ran out"
        )
    if summary.runs_with_reuse:
        rows["Runs that reused trials"] = f"{summary.runs_with_reuse} {of_all}"
    if summary.balanced_accuracy is not None:
        rows["Balanced accuracy"] = f"{summary.balanced_accuracy:.3f}"
    return [f"  {name:<25}{value}" for name, value in rows.items()]


def tabulate(people: Mapping[str, Summary], total: Summary) -> list[str]:
    """A row for each person, and one for all their runs together."""
    header = ["Person", "Right an action", "Right a run", "Wrong a run", "Actions a run"]
    rows = [[*header, "Runs with a right goal", "Refused", "Reused trials"]]
    for name, summary in [*people.items(), ("All", total)]:
        share = "" if summary.share_right is None else f" ({1 - summary.share_right:.0%})"
        rows.append(
            [
                name,
                f"{summary.right_goals_per_action:.4f}",
                f"{summary.right_goals:.1f}",
                f"{summary.wrong_goals:.2f}{share}",
                f"{summary.actions:.0f}",
                f"{summary.runs_with_right_goal} of {summary.runs}",
                str(summary.runs_refused),
                f"in {summary.runs_with_reuse}" if summary.runs_with_reuse else "no",
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
