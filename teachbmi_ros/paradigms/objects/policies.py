"""Which object to propose, and when to fetch it."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from scipy.special import softmax

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.inference.intent import Intent
from teachbmi_ros.inference.outlook import Outlook, separation_of
from teachbmi_ros.paradigms.objects.choice import Choice
from teachbmi_ros.plugins.fetching import Move, read_action
from teachbmi_ros.teaching.policy import Policy
from teachbmi_ros.teaching.tasks import Task

# Lower than on a grid, since the person's objection calls off most wrong fetches.
_CONFIDENCE = 0.9
# A signal that is still being learned shows fewer of those objections.
_CONFIDENCE_WITHOUT_CALIBRATION = 0.93


class _QuietIntent(Intent):
    """Logs nothing, since whoever runs a policy passes its notices on."""

    def _notify(self, notice: str) -> None:
        self._notices.append(notice)


class Fetcher(Policy):
    """Proposes until it is sure, and then begins a fetch, to which the person can still object."""

    _task_kind = Choice._kind

    def __init__(self, task: Task, *, seed: int = 0) -> None:
        super().__init__(task, seed=seed)
        self._count = len(task.goals)
        self._objected = False

    def act(self, state: int) -> int:
        if state != self._count:
            self._count = state
            self._restart()
        if (decided := self._decided()) is not None:
            return Move.REACH.action(decided)
        return Move.PROPOSE.action(self._propose())

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        move, index = read_action(action)
        if move == Move.REACH:
            # An epoch that cannot be read may hide an objection.
            evidence = self.interpret(assessment)
            self._objected = not evidence.valid or evidence.is_error
        self._learn(index, assessment)

    def declare(self, state: int, action: int) -> bool:
        move, index = read_action(action)
        if move != Move.REACH or self._objected or self._decided() != index:
            return False
        self._restart()
        return True

    @abstractmethod
    def _decided(self) -> int | None:
        """The object of which it is sure."""

    @abstractmethod
    def _propose(self) -> int: ...

    @abstractmethod
    def _learn(self, index: int, assessment: Assessment) -> None:
        """From the response to a proposal of this object, or to the start of its fetch."""

    @abstractmethod
    def _restart(self) -> None:
        """Any object on the table may be wanted next."""


class Bayes(Fetcher):
    """An `Intent` over the objects, which starts from a calibrated decoder."""

    options = frozenset({"confidence"})
    default_confidence: ClassVar[float] = _CONFIDENCE

    def __init__(self, task: Task, *, confidence: float | None = None, seed: int = 0) -> None:
        super().__init__(task, seed=seed)
        self._wrong = 1 - np.eye(self._count)
        self._confidence = confidence or self.default_confidence
        self._intent = _QuietIntent(
            self._count,
            confidence=self._confidence,
            calibrated=self.needs_decoder,
            seed=seed,
        )

    def interpret(self, assessment: Assessment) -> Assessment:
        return self._intent.interpret(assessment)

    def belief(self) -> Floats:
        return self._intent.belief[: self._count]

    def outlook(self, accuracy: float | None = None) -> Outlook | None:
        if accuracy is None:
            return self._intent.outlook()
        return Outlook(separation_of(accuracy), self._count, self._confidence)

    def take_notices(self) -> list[str]:
        return self._intent.take_notices()

    def _decided(self) -> int | None:
        return self._intent.decided

    def _propose(self) -> int:
        return self._intent.choose(self._wrong[: self._count])

    def _learn(self, index: int, assessment: Assessment) -> None:
        self._intent.observe(self._wrong[index], assessment)

    def _restart(self) -> None:
        self._intent.restart((np.arange(len(self._wrong)) < self._count) / self._count)


class SelfCalibrating(Bayes):
    """An `Intent` that learns the person's ErrP from the proposals themselves."""

    needs_decoder = False
    default_confidence = _CONFIDENCE_WITHOUT_CALIBRATION

    def __init__(self, task: Task, *, confidence: float | None = None, seed: int = 0) -> None:
        if len(task.goals) == 2:
            raise InputError(
                "Between two objects, self-calibrating cannot tell which response is the error. "
                "Add a third object, or choose the policy bayes."
            )
        super().__init__(task, confidence=confidence, seed=seed)


class Greedy(Fetcher):
    """The baseline: Bayes' rule on a fixed decoder's evidence, proposing the likeliest object."""

    options = frozenset({"confidence"})

    def __init__(self, task: Task, *, confidence: float | None = None, seed: int = 0) -> None:
        super().__init__(task, seed=seed)
        self._confidence = confidence or _CONFIDENCE
        self._restart()

    def belief(self) -> Floats:
        return np.asarray(softmax(self._log_odds))

    def _decided(self) -> int | None:
        belief = self.belief()
        return int(belief.argmax()) if belief.max() >= self._confidence else None

    def _propose(self) -> int:
        return int(self.rng.choice(np.flatnonzero(self._log_odds == self._log_odds.max())))

    def _learn(self, index: int, assessment: Assessment) -> None:
        if assessment.valid:
            self._log_odds[index] -= assessment.log_likelihood_ratio

    def _restart(self) -> None:
        self._log_odds = np.zeros(self._count)


class RandomFetch(Fetcher):
    """The chance level: it proposes any object and fetches it, whatever the person thinks."""

    _proposed: int | None = None

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        self._learn(read_action(action)[1], assessment)

    def _decided(self) -> int | None:
        return self._proposed

    def _propose(self) -> int:
        return int(self.rng.integers(self._count))

    def _learn(self, index: int, assessment: Assessment) -> None:
        self._proposed = index

    def _restart(self) -> None:
        self._proposed = None
