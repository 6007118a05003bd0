"""What the person wants and how their signal behaves, inferred together."""

import math

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.inference.posterior import Posterior
from teachbmi_ros.inference.signal_model import Discriminant, SignalModel, stated

_SURELY_LOST = 0.95
_LEADING = 0.9
# The chance beforehand that the EEG shows no ErrP at all. Without it, the hypothesis that noise
# contradicts least would be declared.
NO_SIGNAL, _NO_SIGNAL_AFTER_CHANGE = 0.1, 0.5
_SURELY_FOUND = 0.01
_POWER_CHANGE = 4.0
# An ErrP that has changed its shape can pass for none. A person who only looked away is back
# before this many trials, and then nothing needs to be learned again.
_LONGEST_ABSENCE_TRIALS = 25
# Before these, the separation is mostly its prior.
_TRIALS_TO_CHECK_DECODER, _TRIALS_TO_ESTIMATE = 20, 40


class JointInference:
    """A posterior over hypotheses, each of which gives the chance that an action looks wrong.

    With epochs it keeps learning the person's signal, from a calibrated decoder's head start or
    from nothing. Evidence without an epoch, such as a key press, is taken at its word.
    """

    def __init__(self, prior: Floats, confidence: float, *, attention_varies: bool = True) -> None:
        self._posterior = Posterior(prior, confidence, attention_varies=attention_varies)
        self._signal: SignalModel | None = None
        self._has_found_signal = self._power_has_changed = False
        self._changes: list[str] = []
        self._trials_to_estimate = self._absent_trials = 0

    @property
    def belief(self) -> Floats:
        """The probability of each hypothesis."""
        return self._posterior.belief

    @property
    def p_responding(self) -> float:
        """The probability that wrong actions stand out in the evidence just now."""
        return float(1 - self._posterior.absent.sum() - self._posterior.lost.sum())

    @property
    def separation(self) -> float | None:
        """The d' between errors and correct actions; None until enough epochs have shown it."""
        if self._signal is None or self._trials_to_estimate > 0:
            return None
        separation = self._signal.separation(self.belief)
        # The evidence in a trial goes with the square of d', and is nil if there is no response.
        return None if separation is None else separation * math.sqrt(max(self.p_responding, 0))

    def follow_signal(
        self,
        n_channels: int,
        times_s: Floats,
        *,
        has_decoder: bool,
        earlier_wave_uv: Floats | None = None,
        p_no_signal: float = NO_SIGNAL,
    ) -> None:
        """Start to learn from epochs of this shape, and forget those before.

        `earlier_wave_uv`, of the same shape, is the person's error minus correct wave, if known.
        """
        self._signal = SignalModel(
            len(self.belief),
            n_channels,
            times_s,
            has_decoder=has_decoder,
            earlier_wave_uv=earlier_wave_uv,
        )
        self._has_found_signal = has_decoder
        self._trials_to_estimate = _TRIALS_TO_CHECK_DECODER if has_decoder else _TRIALS_TO_ESTIMATE
        self._posterior.doubt_signal(p_no_signal)

    def observe(
        self, wrong: Floats, log_likelihood_ratio: float = 0.0, epoch_uv: Floats | None = None
    ) -> None:
        """One action: each hypothesis's chance that it looks wrong, and the evidence."""
        if epoch_uv is None or self._signal is None:
            self._posterior.update(wrong, stated(log_likelihood_ratio), infers_lapses=False)
            return
        self._signal.observe(self._posterior, wrong, epoch_uv, log_likelihood_ratio)
        self._trials_to_estimate -= 1
        power = self._signal.recent_power
        has_changed = not 1 / _POWER_CHANGE < power < _POWER_CHANGE
        if has_changed and not self._power_has_changed:
            direction = "stronger" if power > 1 else "weaker"
            self._changes.append(f"its background became much {direction}")
        self._power_has_changed = has_changed
        p_lost, p_absent = self._posterior.lost.sum(), self._posterior.absent.sum()
        self._absent_trials = max(self._absent_trials + (1 if p_absent > 0.5 else -1), 0)
        self._has_found_signal |= p_lost < _SURELY_FOUND
        is_lost = p_lost > _SURELY_LOST and self._has_found_signal
        if is_lost or self._absent_trials > _LONGEST_ABSENCE_TRIALS:
            self._posterior.doubt_signal(_NO_SIGNAL_AFTER_CHANGE)
            # A signal that was never found has not changed, and what shows it to be weak stays.
            if self._has_found_signal:
                self._changes.append("errors no longer look as they did")
                self._signal.relearn(self.belief)
            self._has_found_signal, self._absent_trials = False, 0

    def restart(self, prior: Floats) -> None:
        """The person wants something new. Past trials keep the labels that now seem likely."""
        if self._signal:
            self._signal.agree(self.belief)
        self._posterior.restart(prior)

    def information(self, wrong: Floats) -> Floats:
        """What each option would reveal, where 1 is an even split of the hypotheses.

        `wrong` has shape (n_options, n_hypotheses).
        """
        belief = self.belief
        if self._signal and (spread := self._signal.disagreement(belief, wrong)) is not None:
            return spread
        return np.asarray(4 * (wrong**2 @ belief - (wrong @ belief) ** 2))

    def attention_test(self, wrong: Floats) -> Floats | None:
        """If the main doubt is whether the person responds at all: how surely each option errs.

        Only a wrong action can settle that.
        """
        belief, if_watching = self.belief, self._posterior.belief_if_watching
        leader, doubt = belief.argmax(), self._posterior.absent
        if self._signal:
            if if_watching[leader] < _LEADING:
                return None
            doubt = doubt + self._posterior.lost
        if 2 * (doubt.sum() - doubt[leader]) <= 1 - belief[leader]:
            return None
        return np.asarray(wrong @ if_watching)

    def discriminant(self) -> Discriminant | None:
        """What it has learned of the signal, as a linear decoder."""
        return self._signal.discriminant(self.belief) if self._signal else None

    def take_changes(self) -> list[str]:
        """How the EEG has changed abruptly since the last call."""
        changes, self._changes = self._changes, []
        return changes
