"""What a person wants, among any set of hypotheses."""

import logging
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from teachbmi_ros.common import storage
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.online import AT_CHANCE, NO_MODEL
from teachbmi_ros.inference import checks, history
from teachbmi_ros.inference.ambiguity import Ambiguity
from teachbmi_ros.inference.listener import Listener
from teachbmi_ros.inference.outlook import Outlook

_log = logging.getLogger(__name__)
_KIND, _FORMAT_VERSION = "saved Intent", 1
# Options may differ from call to call, so a problem is named only once it has lasted.
_STUCK_CHOICES = 10
_TIE = 1e-9


class Intent:
    """Infers which hypothesis holds from the person's responses, and picks what to try next.

    You say, for each option and hypothesis, the chance that the option looks wrong. From
    assessments with epochs it also learns the person's signal, and follows it as it changes.

    Parameters
    ----------
    n_hypotheses
        How many things the person might want; at least 2.
    prior
        A weight for each hypothesis, shape (n_hypotheses,). Equal by default.
    confidence
        The probability at which a hypothesis is `decided`, between 0.5 and 1.
    calibrated
        Whether assessments carry a decoder's log-likelihood ratio. False ignores
        it and learns from the epochs alone. By default, true from the first that has one.
    seed
        Breaks ties between options.

    Raises
    ------
    InputError
        An argument is out of range, ill-shaped or not finite.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import Assessment, Intent
    >>> intent, wrong, wanted = Intent(4), 1 - np.eye(4), 2
    >>> while intent.decided is None:
    ...     option = intent.choose(wrong)
    ...     intent.observe(wrong[option], Assessment(-2.0 if option == wanted else 2.0))
    >>> intent.decided
    2
    """

    def __init__(
        self,
        n_hypotheses: int,
        *,
        prior: ArrayLike | None = None,
        confidence: float = 0.98,
        calibrated: bool | None = None,
        seed: int = 0,
    ) -> None:
        if not isinstance(n_hypotheses, int | np.integer) or n_hypotheses < 2:
            raise InputError(f"n_hypotheses is {n_hypotheses!r}. Give a whole number, 2 or more.")
        if not isinstance(confidence, float | np.floating) or not 0.5 < confidence < 1:
            raise InputError(f"The confidence is {confidence!r}. Give one between 0.5 and 1.")
        if not isinstance(calibrated, int | np.bool_ | None):
            raise InputError(f"calibrated is {calibrated!r}. Give True, False or None.")
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
        self._count, self._confidence = int(n_hypotheses), float(confidence)
        weights = np.ones(self._count) if prior is None else prior
        self._prior = checks.distribution(weights, self._count)
        self._calibrated = None if calibrated is None else bool(calibrated)
        self._has_decoder, self._has_decided = bool(calibrated), False
        self._rng = np.random.default_rng(seed)
        self._listener = Listener(self._prior, self._confidence)
        self._searches = [history.Search(self._prior)]
        self._ambiguity = Ambiguity(np.zeros(self._count))
        self._stuck_choices = 0
        self._notices: list[str] = []

    @property
    def belief(self) -> Floats:
        """The probability of each hypothesis, shape (n_hypotheses,)."""
        return self._listener.belief

    @property
    def decided(self) -> int | None:
        """The hypothesis that has reached the confidence, or None. Later evidence may undo it."""
        belief = self.belief
        leader = int(belief.argmax())
        if belief[leader] < self._confidence:
            return None
        if self._knows_signal or not self._ambiguity.n_tables:
            return leader
        # A cue's prior can favour one of two mirrors, and is no evidence about this person.
        mirrors = self._ambiguity.mirrors(leader)
        return None if self._searches[-1].prior[mirrors[mirrors != leader]].any() else leader

    @property
    def problem(self) -> str:
        """Why no evidence could decide, with the options offered so far; else empty.

        It is also logged, and kept for `take_notices`, once it has held up ten choices.
        """
        if not self._ambiguity.n_tables:
            return ""
        possible = np.flatnonzero(self._searches[-1].prior)
        return self._ambiguity.describe(possible, knows_signal=self._knows_signal)

    def check(self, wrong: ArrayLike) -> None:
        """Refuse, before anything moves, a set of options that no evidence could decide by.

        Parameters
        ----------
        wrong
            As for `choose`, with every option that will ever be offered.

        Raises
        ------
        InputError
            Two hypotheses label all options alike; or, unless `calibrated`,
            oppositely. The message names them.
        """
        ambiguity = Ambiguity(np.zeros(self._count))
        ambiguity.add(checks.chances(wrong, (checks.ANY, self._count)))
        possible = np.flatnonzero(self._searches[-1].prior)
        if problem := ambiguity.describe(possible, knows_signal=self._knows_signal):
            raise InputError(problem)

    def choose(self, wrong: ArrayLike, costs: ArrayLike | None = None) -> int:
        """Pick the option that reveals the most for its cost.

        Parameters
        ----------
        wrong
            The chance, from 0 to 1, that each option looks wrong under each hypothesis.
            Shape (n_options, n_hypotheses). The options may differ from call to call.
        costs
            What trying each option takes in all, such as seconds; positive. Shape
            (n_options,). Equal by default.

        Returns
        -------
        int
            The option's row.

        Raises
        ------
        InputError
            An argument is out of range, ill-shaped or not finite.
        """
        table = checks.chances(wrong, (checks.ANY, self._count))
        prices: Floats = np.ones(len(table))
        if costs is not None:
            meaning = f"one for each of the {len(table)} options"
            prices = checks.finite_array(costs, "costs", (len(table),), meaning)
            if prices.min() <= 0:
                raise InputError("costs must be positive. Add what any trial takes to each.")
        self._ambiguity.add(table)
        self._report_if_stuck()
        gains = self._listener.attention_test(table)
        if gains is None:
            gains = self._listener.information(table)
        merits = np.maximum(gains, _TIE**2) / prices
        return int(self._rng.choice(np.flatnonzero(merits >= merits.max() * (1 - _TIE))))

    def observe(self, wrong: ArrayLike, assessment: Assessment) -> None:
        """Learn from the response to one option.

        Parameters
        ----------
        wrong
            The tried option's row, shape (n_hypotheses,).
        assessment
            The response. One without an epoch, such as a key press, is taken at its word. An
            invalid one teaches nothing, unless `Feedback` lacked only a model for it.

        Raises
        ------
        InputError
            An argument is ill-shaped or not finite, or `calibrated` is False and
            the assessment has no epoch. Nothing is learned from that call.
        """
        row, assessment = checks.chances(wrong, (self._count,)), self._evidence(assessment)
        if not assessment.valid:
            return
        if self._calibrated is False and assessment.epoch is None:
            raise InputError(
                "With calibrated=False only epochs teach, and this assessment has none. Give "
                "Assessment(epoch=...), or leave out calibrated."
            )
        self._ambiguity.add(row[np.newaxis])
        for notice in self._hear(row, assessment):
            self._notify(notice)

    def restart(self, prior: ArrayLike | None = None) -> None:
        """Look for the person's next wish. What was learned of their signal stays.

        Parameters
        ----------
        prior
            The weights for this search, shape (n_hypotheses,). By default the first ones.

        Raises
        ------
        InputError
            The prior is negative, ill-shaped or not finite.
        """
        weights = self._prior if prior is None else checks.distribution(prior, self._count)
        self._has_decided |= self.decided is not None and self._listener.layout is not None
        self._listener.restart(weights)
        self._searches = history.without_oldest([*self._searches, history.Search(weights)])
        self._stuck_choices = 0

    def interpret(self, assessment: Assessment) -> Assessment:
        """An assessment as the person's verdict, for display. Call it before `observe`.

        Parameters
        ----------
        assessment
            The response to an option.

        Returns
        -------
        Assessment
            The same if it has a decoder's ratio, and else one with the ratio that the signal
            learned so far gives its epoch.
        """
        assessment = self._evidence(assessment)
        return assessment if self._is_decoded(assessment) else self._listener.read(assessment)

    def outlook(self) -> Outlook | None:
        """What this person's signal can do.

        Returns
        -------
        Outlook or None
            None until some 20 to 40 epochs have shown it. Then its `actions_per_goal` is the
            trials that a decision is expected to take, `is_too_weak` says whether that is over
            100, and its `str` is a sentence for the operator.
        """
        if (separation := self._listener.separation) is None:
            return None
        possible = int(np.count_nonzero(self._searches[-1].prior))
        return Outlook(separation, possible, self._confidence)

    def take_notices(self) -> list[str]:
        """What the operator should learn, such as a change of signal. Each is also logged.

        Returns
        -------
        list[str]
            The sentences since the last call.
        """
        notices, self._notices = self._notices, []
        return notices

    def save(self, path: str | Path) -> None:
        """Write the settings and the observations, EEG included, as plain arrays.

        Finished searches that lie over 1,000 trials back are left out.

        Parameters
        ----------
        path
            The file, by custom ending in `.npz`. It is replaced whole or not at all.

        Raises
        ------
        InputError
            The file cannot be written.
        """
        header, arrays = history.to_stored(self._searches)
        header |= {
            "confidence": self._confidence,
            "calibrated": self._calibrated,
            "random_state": self._rng.bit_generator.state,
            "tables_seen": self._ambiguity.n_tables,
            "has_decided": self._has_decided,
        }
        arrays |= {"prior": self._prior, "signatures": self._ambiguity.signatures}
        storage.write_atomically(Path(path), storage.pack(_KIND, _FORMAT_VERSION, header, arrays))

    @classmethod
    def load(cls, path: str | Path) -> "Intent":
        """Go on where a saved one left off.

        Parameters
        ----------
        path
            A file that `save` wrote.

        Returns
        -------
        Intent
            An `Intent` that has learned from the saved observations.

        Raises
        ------
        InputError
            The file is missing, damaged, of another kind or of a newer format.
        """
        content = storage.read_bytes(Path(path), _KIND)
        header, arrays = storage.unpack(content, _KIND, _FORMAT_VERSION, str(path))
        try:
            prior = arrays["prior"]
            intent = cls(
                len(prior),
                prior=prior,
                confidence=header["confidence"],
                calibrated=header["calibrated"],
            )
            intent._relearn(history.from_stored(header, arrays))
            intent._rng.bit_generator.state = header["random_state"]
            signatures = checks.finite_array(arrays["signatures"], "signatures", prior.shape, "")
            intent._ambiguity = Ambiguity(signatures, int(header["tables_seen"]))
            intent._has_decided = bool(header["has_decided"])
        except (KeyError, IndexError, TypeError, ValueError, StopIteration, RuntimeError):
            raise InputError(f"{path} is damaged. Name a file that Intent.save wrote.") from None
        return intent

    @property
    def _knows_signal(self) -> bool:
        """Whether it is known which of the two kinds of response is the error."""
        return self._has_decoder or self._has_decided

    def _evidence(self, assessment: Assessment) -> Assessment:
        assessment = checks.evidence(assessment)
        lacks_only_model = assessment.epoch and assessment.reason in (NO_MODEL, AT_CHANCE)
        if lacks_only_model and not self._has_decoder:
            return checks.evidence(Assessment(epoch=assessment.epoch))
        return assessment

    def _is_decoded(self, assessment: Assessment) -> bool:
        if self._calibrated is not None:
            return self._calibrated
        return self._has_decoder or bool(assessment.log_likelihood_ratio)

    def _hear(self, wrong: Floats, assessment: Assessment) -> list[str]:
        self._has_decoder = self._is_decoded(assessment)
        self._searches[-1].trials.append((wrong, assessment))
        return self._listener.hear(wrong, assessment, has_decoder=self._has_decoder)

    def _relearn(self, searches: list[history.Search]) -> None:
        for search in searches:
            self.restart(search.prior)
            for wrong, assessment in search.trials:
                self._hear(checks.chances(wrong, (self._count,)), checks.evidence(assessment))

    def _report_if_stuck(self) -> None:
        belief = self.belief
        leader = int(belief.argmax())
        rivals = self._ambiguity.twins(leader)
        if not self._knows_signal:
            rivals = np.union1d(rivals, self._ambiguity.mirrors(leader))
        rivals = rivals[self._searches[-1].prior[rivals] > 0]
        if len(rivals) > 1 and belief[rivals].sum() >= self._confidence:
            self._stuck_choices += 1
            if self._stuck_choices == _STUCK_CHOICES:
                self._notify(self._ambiguity.describe(rivals, knows_signal=self._knows_signal))

    def _notify(self, notice: str) -> None:
        self._notices.append(notice)
        _log.warning(notice)
