"""The posterior over the goal and the person's signal together, in constant time and memory."""

import math

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.eeg.epochs import Epoch
from teachbmi_ros.paradigms.steps.policies.signals.errp_prior import ErrpPrior
from teachbmi_ros.paradigms.steps.policies.signals.evidence import Basis
from teachbmi_ros.paradigms.steps.policies.signals.features import Features
from teachbmi_ros.paradigms.steps.policies.signals.goal_odds import GoalOdds
from teachbmi_ros.paradigms.steps.policies.signals.noise import noise_covariance, spatial_covariance
from teachbmi_ros.paradigms.steps.policies.signals.power_cue import PowerCue, log_power
from teachbmi_ros.paradigms.steps.policies.signals.trial_sums import TrialSums

_MEMORY_TRIALS = 500
_KEPT = 1 - 1 / _MEMORY_TRIALS
_FEWEST_TRIALS = 3
# The covariance is factorised anew once this share of its trials is new.
_REFIT_SHARE = 0.06
# A trial of more than this many times the usual power counts for less.
_OUTLIER_POWER = 2.5
# Of an ErrP's height between trials, relative to its mean. It stands for jitter and lapses too.
_HEIGHT_VARIANCE = 0.3


class JointModel:
    """Two Gaussian classes with one covariance, labelled by each goal in its own way."""

    def __init__(self, features: Features, prior: Floats, earlier: Epoch | None = None) -> None:
        self.features = features
        self.errp_prior = ErrpPrior(features, earlier)
        self.p_no_errp = 0.5
        """The probability that the EEG has nothing to do with the actions."""
        self._sums = TrialSums(len(prior), math.prod(features.shape))
        self._power_cue = PowerCue(len(prior))
        self._basis: Basis | None = None
        self._since_refit = 0
        self._usual_power = 1.0
        self._waves: Floats = np.zeros((len(prior), 1))
        """The ErrP that each goal's labels imply, in the basis."""
        self._pattern: Floats = np.zeros(features.shape)
        """Their mean, in the features."""
        self._odds = GoalOdds(prior, _KEPT)

    @property
    def belief(self) -> Floats:
        return self._odds.belief

    @property
    def ready(self) -> bool:
        return self._basis is not None

    def learn(self, epoch: Epoch, is_error: Bools) -> None:
        """One trial, with the label that each goal gives it."""
        trial = self.features(epoch)
        weight = min(1.0, _OUTLIER_POWER / self.relative_power(trial))
        self._sums.add(trial, is_error, weight=weight, kept=_KEPT)
        self._since_refit += 1
        enough = round(self._sums.count) >= _FEWEST_TRIALS
        if enough and self._since_refit >= _REFIT_SHARE * self._sums.count:
            self._refit(epoch)
        if self._basis:
            self._score(self._basis, trial, weight, is_error)

    def confirm(self, goal: int, next_prior: Floats) -> None:
        """Keep this goal's labels for good, and start on the next goal."""
        self._sums.confirm(goal)
        self._power_cue.confirm(goal)
        self._waves[:] = self._waves[goal]
        self._odds.confirm(goal, next_prior)

    def relative_power(self, trial: Floats) -> float:
        """The trial's whitened power, where 1 is usual."""
        if not self._basis:
            return 1.0
        whitened = (trial - self._sums.mean) @ self._basis.projection
        return max(float(whitened @ whitened) / self._usual_power, 1e-6)

    def disagreement(self, is_error: Bools) -> Floats:
        """For each action's labels, shape (n_actions, n_goals), the spread of predicted signals.

        It is 1 for an even split of goals that agree on the ErrP. "No ErrP" has a say too,
        and predicts the mean trial.
        """
        sizes = (self._waves**2).sum(axis=1)
        offsets = is_error - self._sums.error_counts / self._sums.count
        weights = self.belief * (1 - self.p_no_errp)
        mean = (offsets * weights) @ self._waves
        spread = (offsets**2 * weights) @ sizes - (mean**2).sum(axis=1)
        return np.asarray(4 * spread / max(self.belief @ sizes, 1e-12))

    def discriminant(self) -> tuple[Floats, float]:
        """Weights on the features and a bias that give a log-likelihood ratio."""
        if not self._basis:
            return np.zeros(math.prod(self.features.shape)), 0.0
        wave = (1 - self.p_no_errp) * self.belief @ self._waves
        # Along the wave, the classes' mean variance includes half of that of the height.
        gain = 1 / (1 + _HEIGHT_VARIANCE * (wave @ wave) / 2)
        weights = gain * self._basis.projection @ wave
        to_midpoint = (0.5 - self._sums.error_share(self.belief)) * gain * (wave @ wave)
        return weights, float(-weights @ self._sums.mean - to_midpoint)

    def error_wave(self) -> Floats:
        return self._sums.difference(self.belief)

    def _refit(self, epoch: Epoch) -> None:
        sums, shape = self._sums, self.features.shape
        total = sums.covariance
        if total.trace() <= 1e-9 * sums.products.trace() / sums.count:
            return  # The trials are all alike.
        # What the likely goals explain is not noise.
        share, wave = sums.error_share(self.belief), self.error_wave()
        explained = (1 - self.p_no_errp) * share * (1 - share) * np.outer(wave, wave)
        covariance = noise_covariance(total - explained, shape, sums.count)
        averaged = np.abs(epoch.data_uv.mean(axis=0)).max() < 0.01 * np.abs(epoch.data_uv).max()
        expected = self.errp_prior.expectation(spatial_covariance(covariance, shape), averaged)
        before, self._basis = self._basis, Basis(covariance, expected)
        if before and self._odds.rescores:
            self._odds.rebase(self._log_factors(before), self._log_factors(self._basis))
        projection = self._basis.projection
        self._usual_power = max(float(((total @ projection) * projection).sum()), 1e-12)
        self._since_refit = 0

    def _log_factors(self, basis: Basis) -> Floats:
        sums = self._sums
        mean, totals = sums.mean @ basis.projection, sums.error_totals @ basis.projection
        return basis.weigh(sums.count, mean, sums.error_counts, totals)[0]

    def _score(self, basis: Basis, trial: Floats, weight: float, is_error: Bools) -> None:
        """Score each goal twice: with the newest trial under its own label, and under the other."""
        sums, n_goals = self._sums, len(is_error)
        swap = np.where(is_error, -weight, weight)
        totals = sums.error_totals @ basis.projection
        factors, waves = basis.weigh(
            sums.count,
            sums.mean @ basis.projection,
            np.concatenate([sums.error_counts, sums.error_counts + swap]),
            np.vstack([totals, totals + np.outer(swap, trial @ basis.projection)]),
        )
        scores = factors.reshape(2, n_goals)
        self._waves = waves[:n_goals]
        ratios = np.where(is_error, 1, -1) * (scores[0] - scores[1])
        sizes = weight * (self._waves**2).sum(axis=1)
        extra = np.array([is_error, ~is_error]) * (_with_varying_height(ratios, sizes) - ratios)
        # A trial pulls the mean towards itself, most of all an early one.
        residual = (trial - sums.mean) * math.sqrt(sums.count / (sums.count - 1))
        power = log_power(residual.reshape(self.features.shape), self._pattern)
        scores += self._power_cue.learn(power, is_error, _KEPT)
        evidence = self._odds.update(scores[0], *(scores + extra))
        self.p_no_errp = 0.5 * (1 - math.tanh(evidence / 2))
        self._pattern = (basis.patterns @ (self.belief @ self._waves)).reshape(self.features.shape)


def _with_varying_height(ratios: Floats, sizes: Floats) -> Floats:
    """Log-likelihood ratios when errors scatter more along the wave than correct trials do.

    `sizes` are the waves' squared Mahalanobis lengths. Without this, an error with a small ErrP
    is strong evidence for a right action, and a few of them declare a wrong goal.
    """
    # Beyond the parabola's lowest point, a trial is not taken for an inverted ErrP.
    along = np.maximum(ratios + sizes / 2, -1 / _HEIGHT_VARIANCE)
    widening = 1 + _HEIGHT_VARIANCE * sizes
    fit = (_HEIGHT_VARIANCE * along**2 + 2 * along - sizes) / widening
    return np.asarray(fit - np.log(widening)) / 2
