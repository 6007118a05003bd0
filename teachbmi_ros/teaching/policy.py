"""What every policy offers. It sees states, its own actions and assessments, never the goal."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from teachbmi_ros.arrays import Floats
from teachbmi_ros.assessment import Assessment
from teachbmi_ros.teaching.tasks import GOAL_REACHED, Task


class Policy(ABC):
    """One run's learner. Per action the loop calls `act`, then `digest`."""

    needs_decoder: ClassVar[bool] = True
    """False for a policy that reads `Assessment.epoch` itself, and so needs no calibration."""

    def __init__(self, task: Task, *, seed: int = 0) -> None:
        self.task = task
        self.rng = np.random.default_rng(seed)

    @abstractmethod
    def act(self, state: int) -> int:
        """Choose an allowed action."""

    @abstractmethod
    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        """Learn from the assessment of an action. An invalid one teaches nothing."""

    def interpret(self, assessment: Assessment) -> Assessment:
        """The evidence as this policy reads it before learning from it."""
        return assessment

    def declare(self, state: int, action: int) -> bool:
        """Whether the cell that this action led to is the goal; if so, start on a new one.

        Asked after `observe`, in tasks where the device declares the goal.
        """
        return self.task.actions[action] == GOAL_REACHED

    def belief(self) -> Floats | None:
        """The probability of each of the task's goals, if the policy keeps one."""
        return None

    def action_values(self) -> Floats | None:
        """Shape (n_states, n_actions): how good each action seems, if the policy knows."""
        return None

    def take_notices(self) -> list[str]:
        """What the operator should learn since the last call, such as a change of signal."""
        return []

    def export(self) -> dict[str, bytes]:
        """What the policy has learned, as files to keep with the recording, by file name."""
        return {}


@dataclass(frozen=True)
class Decision:
    """What a policy made of one action."""

    assessment: Assessment
    declared: bool = False
    notices: list[str] = field(default_factory=list)


def digest(policy: Policy, state: int, action: int, assessment: Assessment) -> Decision:
    """Give a policy one action's evidence, in the same order live, in replay and in simulation."""
    evidence = policy.interpret(assessment)
    policy.observe(state, action, assessment)
    declared = policy.task.declares_goal and policy.declare(state, action)
    return Decision(evidence, declared, policy.take_notices())
