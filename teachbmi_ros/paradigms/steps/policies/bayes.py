"""The posterior over goals, with a calibrated decoder as its head start."""

from collections.abc import Mapping

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.steps.policies.signal_follower import SignalFollower
from teachbmi_ros.teaching import repertoire
from teachbmi_ros.teaching.policy import saved_policy_file
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task


class Bayes(SignalFollower):
    """Starts from a decoder's evidence, and keeps learning the signal from the epochs.

    An assessment without an epoch, such as a key press, is taken at its word.

    Parameters
    ----------
    task : Task
    confidence : float or None
        The probability at which it declares a goal; with None, `default_confidence`.
    choices : mapping of str to int, or None
        A state for each name. Only those goals are then considered.
    seed : int
        Breaks ties between actions.

    Examples
    --------
    >>> from teachbmi_ros import Assessment, Grid
    >>> task, state, goal, arrived = Grid(3, 3), 0, 5, False
    >>> policy = Bayes(task)
    >>> while not arrived:
    ...     action = policy.act(state)
    ...     evidence = 2.0 if task.is_error(state, action, goal) else -2.0
    ...     policy.observe(state, action, Assessment(evidence))
    ...     arrived, state = policy.declare(state, action), task.next_state(state, action)
    >>> state
    5
    """

    options = frozenset({"confidence", "choose_from"})
    default_confidence = 0.97

    def __init__(
        self,
        task: Task,
        *,
        confidence: float | None = None,
        choices: Mapping[str, int] | None = None,
        seed: int = 0,
    ) -> None:
        self._names = {state: name for name, state in (choices or {}).items()}
        prior = np.isin(task.goals, list(self._names)) / len(self._names) if choices else None
        super().__init__(task, confidence=confidence, seed=seed, prior=prior)
        self.offered_goals = tuple(self._names) or None
        self._announced = ""

    @classmethod
    def from_settings(
        cls, task: Task, settings: PolicySettings, *, seed: int, files: Mapping[str, bytes]
    ) -> "Bayes":
        choices: dict[str, int] = {}
        for name in settings.choose_from:
            content = files[saved_policy_file(name)]
            values = repertoire.unpack_policy(content, task, f"The saved policy {name}")
            goal = repertoire.destination(task, values)
            if twin := next((other for other in choices if choices[other] == goal), None):
                raise InputError(
                    f"The saved policies {twin} and {name} both lead to the cell "
                    f"{list(task.cells[goal])}. Keep one of them in policy.choose_from."
                )
            choices[name] = goal
        if len(choices) == 1:
            raise InputError("policy.choose_from leaves nothing to choose. Name two or more.")
        return cls(task, confidence=settings.confidence, choices=choices, seed=seed)

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if assessment.valid:
            self._learn(state, action, assessment)
            self._announce_choice()

    def _announce_choice(self) -> None:
        goal = int(self._belief.argmax())
        name = self._names.get(self.task.goals[goal], "")
        if name != self._announced and self._belief[goal] >= self.confidence:
            self._announced = name
            self.notify(f"Chose the saved policy {name}.")
