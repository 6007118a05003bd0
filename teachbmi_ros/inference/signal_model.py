"""One person's signal as each hypothesis would have it, learned from trial to trial."""

import math
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.decoding.scorers import flat
from teachbmi_ros.inference.cues import DecoderCue, PowerCue, RunningMean
from teachbmi_ros.inference.groups import Groups
from teachbmi_ros.inference.matched_filters import LabelledTrials, MatchedFilters
from teachbmi_ros.inference.posterior import Likelihoods, Posterior, towards_consensus
from teachbmi_ros.inference.separation import Observation, SeparationTracker
from teachbmi_ros.inference.whitening import TimeBins

# EEG, ratios and labels all lose their running mean, so drift and offsets are no evidence.
_BASELINE_TRIALS = 60
_BASELINE_TRIALS_AFTER_CHANGE = 5
# What a calibration's offset counts for at first: it may be a quarter of a deviation off.
_TRUSTED_OFFSET_TRIALS = 16
_RIGHT_AND_WRONG = np.array([[0.0], [1.0]])
_POWER_LEVEL_TRIALS = 30
# Each cue's gain beforehand: mean and standard deviation. The matched filter's is the d' that it
# reaches in the end (1.5 is 77% accuracy), the power's is a d' too, and the decoder's is the
# share of its claim that it still keeps.
_MATCH, _POWER, _DECODER = (1.5, 0.5), (0.25, 0.25), (0.9, 0.3)
_DECODER_AFTER_CHANGE = (0.3, 0.5)
_MATCH_DECODER_CORRELATION = 0.2
# The precision at which a matched filter is expected to have half of its final d'².
_HALF_LEARNED_PRECISION = 6.0


@dataclass(frozen=True, eq=False)
class Discriminant:
    """`(weights * epoch_uv).sum() + bias` is a log-likelihood ratio."""

    weights: Floats
    bias: float
    error_wave_uv: Floats
    """Error minus correct. Like `weights`, of shape (n_channels, n_times)."""


class SignalModel:
    """Reads up to three cues from a trial: its match with the ErrP learned so far, the power of
    that ErrP's sources, and a calibrated decoder's ratio if there is one.

    The product of a hypothesis's predictions stands for its marginal likelihood (Dawid 1984),
    so no trial is ever scored by a filter that has learned from it.
    """

    def __init__(
        self,
        n_hypotheses: int,
        n_channels: int,
        times_s: Floats,
        *,
        has_decoder: bool,
        earlier_wave_uv: Floats | None = None,
    ) -> None:
        self._bins = TimeBins(times_s)
        earlier = None if earlier_wave_uv is None else earlier_wave_uv @ self._bins.matrix
        self._groups = Groups(n_hypotheses)
        self._trials = LabelledTrials(self._groups.count, n_channels, self._bins, earlier)
        self._filters: MatchedFilters | None = None
        self._power_cue = PowerCue(self._bins.envelope)
        self._decoder_cue = DecoderCue() if has_decoder else None
        self._power_level = RunningMean(_POWER_LEVEL_TRIALS)
        self._baseline_count = self._mean_ratio = 0.0
        self._trusted_offset_trials = _TRUSTED_OFFSET_TRIALS
        self._mean_trial = np.zeros((n_channels, len(self._bins.times_s)))
        self._mean_wrong: Floats = np.zeros(self._groups.count)
        self._tracker = self._new_tracker(_DECODER)

    @property
    def recent_power(self) -> float:
        """The background's, as a multiple of what it was before."""
        return self._trials.recent_power

    def observe(self, posterior: Posterior, wrong: Floats, epoch_uv: Floats, ratio: float) -> None:
        """Update `posterior` with a trial, and then learn from it."""
        groups = self._groups
        trial = epoch_uv @ self._bins.matrix - self._mean_trial
        shrinkage = _shrinkage(self._baseline_count)
        quality = relevance = 1.0
        if self._filters and trial.any():
            quality = self._quality(shrinkage * trial, self._filters)
            read, scale = self._read(trial, ratio, self._filters), math.sqrt(quality)
            # A noisy trial, scaled to the usual noise, has a smaller response in it.
            observation = Observation(scale * read.cues, scale * read.regressors)
            correct, error, unrelated = self._tracker.likelihoods(observation)
            likelihoods = Likelihoods(correct[groups.of], error[groups.of], unrelated)
            looked_wrong = posterior.update(wrong, likelihoods)
            relevance = 1 - float(posterior.absent.sum())
            parents = self._regroup(wrong, posterior.belief)
            observation = Observation(observation.cues[parents], observation.regressors[:, parents])
            self._tracker.learn(observation, groups.mean(looked_wrong, posterior.belief), relevance)
        else:
            if self._decoder_cue:
                posterior.update(wrong, stated(ratio), infers_lapses=False)
            self._regroup(wrong, posterior.belief)
        belief = posterior.belief
        labels = groups.mean(wrong, belief) - self._mean_wrong
        if self._baseline_count:
            self._trials.add(
                shrinkage * trial,
                shrinkage * labels,
                groups.total(belief),
                relevance=relevance,
                quality=quality,
            )
        self._baseline_count = min(self._baseline_count + quality * relevance, _BASELINE_TRIALS)
        rate = quality * relevance / self._baseline_count
        self._mean_trial += rate * trial
        self._mean_ratio += rate * (ratio - self._mean_ratio)
        self._mean_wrong += rate * labels
        self._mix(groups.total(belief), groups.mean(posterior.newly_wanted, belief))

    def agree(self, belief: Floats) -> None:
        """Give every hypothesis what the likely ones have learned."""
        self._mix(self._groups.total(belief), np.ones(self._groups.count))
        self._groups.join()

    def relearn(self, belief: Floats) -> None:
        """The response has changed so much that learning it afresh is quicker than following it."""
        self._trials.forget()
        self._trusted_offset_trials = 0
        self._baseline_count = min(self._baseline_count, _BASELINE_TRIALS_AFTER_CHANGE)
        self._tracker = self._new_tracker(_DECODER_AFTER_CHANGE)
        self._filters = self._trials.filters(self._groups.total(belief), self._mean_trial)

    def separation(self, belief: Floats) -> float | None:
        """The d' of all cues together, with the doubt of the prior in it while trials are few."""
        if not self._filters:
            return None
        belief = self._groups.total(belief)
        means = belief @ (self._expected_separations(self._filters) * self._tracker.gains)
        means = np.maximum(means, 0)
        return math.sqrt(
            means @ np.linalg.solve(np.tensordot(belief, self._tracker.noise, 1), means)
        )

    def disagreement(self, belief: Floats, wrong: Floats) -> Floats | None:
        """For each row of `wrong`, the spread of the trials that the hypotheses predict.

        It is 1 for an even split of hypotheses that agree on the signal. Those that disagree on
        it, as on which class is the error, are told apart by actions that they label alike.
        """
        if not self._filters:
            return None
        means = self._expected_separations(self._filters) * self._tracker.gains
        along_filter = flat(self._filters.weights) * means[:, :1].clip(0.1).astype(np.float32)
        spread, size = np.zeros(len(wrong)), TINY
        for responses, (mean_wrong, _) in zip(
            [along_filter, *np.hsplit(means[:, 1:], means.shape[1] - 1)],
            self._baselines(),
            strict=True,
        ):
            sizes = belief * np.einsum("ij,ij->i", responses, responses)[self._groups.of]
            labels = wrong - mean_wrong[self._groups.of]
            expected = self._groups.total(labels * belief).astype(responses.dtype) @ responses
            spread += labels**2 @ sizes - (expected**2).sum(axis=1)
            size += sizes.sum()
        return np.asarray(4 * spread / size)

    def discriminant(self, belief: Floats) -> Discriminant | None:
        """The matched filter of the likely hypotheses, as weights on a whole epoch."""
        if not (filters := self._filters):
            return None
        separations = self._expected_separations(filters)[:, 0] * self._tracker.gains[:, 0]
        slopes = (
            self._groups.total(belief) * np.maximum(separations, 0) / self._tracker.noise[:, 0, 0]
        )
        white = np.tensordot(slopes.astype(filters.weights.dtype), filters.weights, 1)
        weights = filters.whitening.spatial.T @ white @ filters.whitening.temporal.T
        to_midpoint = slopes @ (separations * (0.5 - self._mean_wrong))
        bias = -(weights * self._mean_trial).sum() - to_midpoint
        wave = filters.error_wave @ self._bins.interpolation
        return Discriminant(weights @ self._bins.matrix.T, float(bias), wave)

    def _mix(self, belief: Floats, shares: Floats) -> None:
        """Give each group this share of what the likely ones have learned."""
        self._trials.mix(belief, shares)
        self._tracker.mix(belief, shares)
        self._mean_wrong = towards_consensus(self._mean_wrong, belief, shares)
        self._filters = self._trials.filters(belief, self._mean_trial)

    def _regroup(self, wrong: Floats, belief: Floats) -> Ints:
        """Returns the group from which each new one has its model."""
        if not self._groups.are_shared:
            return self._groups.of
        parents = self._groups.split(wrong, belief, self._trials.labels)
        self._trials.inherit(parents)
        self._tracker.inherit(parents)
        self._mean_wrong = self._mean_wrong[parents]
        return parents

    def _new_tracker(self, decoder_prior: tuple[float, float]) -> SeparationTracker:
        priors, correlations = [_MATCH, _POWER], np.eye(2)
        if self._decoder_cue:
            priors, correlations = [*priors, decoder_prior], np.eye(3)
            correlations[0, 2] = correlations[2, 0] = _MATCH_DECODER_CORRELATION
        gains, spreads = np.array(priors).T
        return SeparationTracker(len(self._mean_wrong), gains, spreads, correlations)

    def _quality(self, trial: Floats, filters: MatchedFilters) -> float:
        """A new trial seems stronger than those that made the whitening, hence its own level."""
        level = self._power_level
        excess = math.log((filters.whitening(trial) ** 2).mean() + TINY) - level.value
        # Clipped, so that a few artefacts do not pass for the usual.
        step = min(max(excess, -1), 1)
        level.add(level.value + step)
        return float(filters.whitening.weight(math.exp(excess - step / level.count)))

    def _read(self, trial: Floats, ratio: float, filters: MatchedFilters) -> Observation:
        """`trial` comes without its running mean."""
        baselines = self._baselines()
        trial = _shrinkage(self._baseline_count) * trial
        white = filters.whitening(trial).astype(filters.weights.dtype)
        matches = (flat(filters.weights) @ white.ravel()).astype(float)
        cues = [matches, np.full_like(matches, self._power_cue.read(trial, filters))]
        if self._decoder_cue:
            _, count = baselines[-1]
            centred = ratio - self._baseline_count / count * self._mean_ratio
            cues.append(np.full_like(matches, self._decoder_cue.read(_shrinkage(count) * centred)))
        labels = [_shrinkage(count) * (_RIGHT_AND_WRONG - mean) for mean, count in baselines]
        regressors = np.stack(labels, axis=2) * self._expected_separations(filters)
        return Observation(np.stack(cues, axis=1), regressors)

    def _baselines(self) -> list[tuple[Floats, float]]:
        """For each cue: the share of errors in its running mean, and the trials that it is of."""
        count = self._baseline_count
        baselines = [(self._mean_wrong, count)] * 2
        if self._decoder_cue:
            # A calibration says that a ratio of zero lies halfway between the classes.
            pooled = count + self._trusted_offset_trials * (1 - count / _BASELINE_TRIALS)
            baselines.append((0.5 + count / pooled * (self._mean_wrong - 0.5), pooled))
        return baselines

    def _expected_separations(self, filters: MatchedFilters) -> Floats:
        """Each cue's d' at a gain of 1, shape (n_hypotheses, n_cues)."""
        learned = np.sqrt(filters.precisions / (filters.precisions + _HALF_LEARNED_PRECISION))
        columns = [learned, np.ones_like(learned)]
        if self._decoder_cue:
            columns.append(np.full_like(learned, self._decoder_cue.claimed_separation))
        return np.stack(columns, axis=1)


def stated(log_likelihood_ratio: float) -> Likelihoods:
    """Evidence that is taken at its word."""
    p_error = (1 + math.tanh(log_likelihood_ratio / 2)) / 2
    return Likelihoods(1 - p_error, p_error, 0.5)


def _shrinkage(baseline_count: float) -> float:
    """Restores the usual noise to a trial less its running mean, which has noise of its own."""
    return math.sqrt(baseline_count / (baseline_count + 1))
