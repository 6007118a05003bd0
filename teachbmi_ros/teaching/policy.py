"""What every policy offers. It sees states, its own actions and assessments, never the goal."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.inference.outlook import Outlook
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import GOAL_REACHED, Task

WARM_START_FILE = "warm-start.npz"


def saved_policy_file(name: str) -> str:
    """The key of a repertoire's policy among the files that a policy is given."""
    return f"repertoire-{name}.npz"


class Policy(ABC):
    """One run's learner: it chooses actions, and learns the goal from their assessments.

    Derive from it, and write `act` and `observe`. For each action a run calls `act`, `interpret`,
    `observe` and, where the device declares the goal, `declare`.

    Parameters
    ----------
    task : Task
    seed : int
        Of `rng`, from which every random choice must come, so that a replay decides alike.

    Examples
    --------
    >>> from teachbmi_ros import Assessment, Line
    >>> class TurnOnError(Policy):
    ...     direction = 0
    ...     def act(self, state):
    ...         allowed = self.task.allowed_actions(state)
    ...         return self.direction if self.direction in allowed else int(allowed[0])
    ...     def observe(self, state, action, assessment):
    ...         if assessment.valid and assessment.is_error:
    ...             self.direction = 1 - action
    >>> policy = TurnOnError(Line())
    >>> policy.observe(4, policy.act(4), Assessment(2.0))
    >>> policy.task.actions[policy.act(3)]
    'right'
    """

    revision: ClassVar[int] = 1
    """Raise it when the same evidence leads to other decisions. A bag records it, and replay
    takes the decisions of another revision from the bag."""

    needs_decoder: ClassVar[bool] = True
    """False for a policy that reads `Assessment.epoch` itself, and so needs no calibration."""

    options: ClassVar[frozenset[str]] = frozenset()
    """The keys of the `policy` section that it reads. Setting another one is refused."""

    _task_kind: ClassVar[str] = Task._kind

    def __init__(self, task: Task, *, seed: int = 0) -> None:
        self.task = task
        self.rng = np.random.default_rng(seed)
        self.offered_goals: tuple[int, ...] | None = None
        """The only goals that a person can ask of it, if it cannot reach all the task's."""
        self.preprocessing: Preprocessing | None = None
        """How its epochs are made, for a decoder that it exports."""
        self._notices: list[str] = []

    @classmethod
    def from_settings(
        cls, task: Task, settings: PolicySettings, *, seed: int, files: Mapping[str, bytes]
    ) -> "Policy":
        """Make the policy as configured. By default its `options` become keyword arguments.

        Parameters
        ----------
        task : Task
        settings : PolicySettings
        seed : int
        files : mapping of str to bytes
            The content of the files that the settings name.

        Returns
        -------
        Policy

        Raises
        ------
        InputError
            If the settings or the files do not fit the task.
        """
        given = {key: getattr(settings, key) for key in cls.options}
        return cls(task, seed=seed, **{key: v for key, v in given.items() if v is not None})

    @abstractmethod
    def act(self, state: int) -> int:
        """Choose the next action.

        Parameters
        ----------
        state : int
            The device's cell, as an index into `task.cells`.

        Returns
        -------
        int
            One of `task.allowed_actions(state)`.
        """

    @abstractmethod
    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        """Learn from the assessment of an action.

        Parameters
        ----------
        state : int
            The cell from which the action was taken.
        action : int
            An index into `task.actions`.
        assessment : Assessment
            An invalid one teaches nothing.
        """

    def interpret(self, assessment: Assessment) -> Assessment:
        """Read the evidence as this policy does, before learning from it.

        Parameters
        ----------
        assessment : Assessment
            From the decoder.

        Returns
        -------
        Assessment
            What the console shows and the bag records. By default the same one.
        """
        return assessment

    def declare(self, state: int, action: int) -> bool:
        """Decide whether the goal is reached, and if so start on a new one.

        Asked after `observe`, in tasks where the device declares the goal.

        Parameters
        ----------
        state : int
            The cell from which the action was taken.
        action : int
            An index into `task.actions`.

        Returns
        -------
        bool
            Whether the cell that this action led to is the goal.
        """
        return self.task.actions[action] == GOAL_REACHED

    def belief(self) -> Floats | None:
        """The probability of each of the task's goals, if the policy keeps one."""
        return None

    def action_values(self) -> Floats | None:
        """Shape (n_states, n_actions): how good each action seems, if the policy knows."""
        return None

    def outlook(self, accuracy: float | None = None) -> Outlook | None:
        """What the person's signal can do in this task, once the policy can tell.

        Parameters
        ----------
        accuracy
            A calibration's balanced accuracy, to judge by in place of control.

        Returns
        -------
        Outlook or None
            None, or what `Intent.outlook` describes.
        """
        return None

    def notify(self, notice: str) -> None:
        """Tell the operator something, such as a change of signal.

        Parameters
        ----------
        notice : str
            A sentence of plain text.
        """
        self._notices.append(notice)

    def take_notices(self) -> list[str]:
        """What the operator should learn since the last call."""
        notices, self._notices = self._notices, []
        return notices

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
