"""What a person's signal can do: the actions that a choice is expected to take."""

import math
from dataclasses import dataclass
from statistics import NormalDist

# At three seconds an action, five minutes for one goal.
_TOO_MANY_ACTIONS = 100
_SMALL_TASK_GOALS = 4
_LEAST_SEPARATION = 0.01


@dataclass(frozen=True)
class Outlook:
    """The cost of choosing among `n_goals` with a signal whose d' is `separation`."""

    separation: float
    n_goals: int
    confidence: float
    travel: float = 0.0
    """The actions that a goal takes even when it is known."""

    @property
    def actions_per_goal(self) -> float:
        return self.travel + expected_trials(self.separation, self.n_goals, self.confidence)

    @property
    def is_too_weak(self) -> bool:
        return self.actions_per_goal > _TOO_MANY_ACTIONS

    def __str__(self) -> str:
        if not self.is_too_weak:
            return f"Expect about {_rounded(self.actions_per_goal)} actions a goal with this EEG."
        weak = f"The signal is too weak for {self.n_goals} goals so far"
        small = expected_trials(self.separation, _SMALL_TASK_GOALS, self.confidence)
        if self.n_goals > _SMALL_TASK_GOALS and small <= _TOO_MANY_ACTIONS:
            return (
                f"{weak}: each would take over {_TOO_MANY_ACTIONS} actions. A smaller task would "
                f"serve: a choice among {_SMALL_TASK_GOALS} takes about {_rounded(small)}."
            )
        return f"{weak}. Check the electrodes and the person's attention, or try a smaller task."


def expected_trials(separation: float, n_hypotheses: int, confidence: float) -> float:
    """Trials to find the right hypothesis by halving, and then to confirm it (Burnashev 1976)."""
    divergence = max(separation, _LEAST_SEPARATION) ** 2 / 2
    # The nats in a trial: a quarter of the divergence while that is small, and never over a bit.
    capacity = math.log(2) * (1 - math.exp(-divergence / 4 / math.log(2)))
    return math.log(n_hypotheses) / capacity - math.log(1 - confidence) / divergence


def separation_of(balanced_accuracy: float) -> float:
    """The d' of two normal classes that are told apart so well."""
    return 2 * NormalDist().inv_cdf(min(max(balanced_accuracy, 0.5), 0.999))


def _rounded(actions: float) -> int:
    """No finer than the estimate is good."""
    step = 1 if actions < 10 else 5 if actions < 50 else 10
    return step * round(actions / step)
