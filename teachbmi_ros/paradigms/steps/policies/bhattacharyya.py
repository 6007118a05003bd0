"""Calibration-free control by how well each goal's labels separate the signals (Grizou 2014)."""

import math
from dataclasses import replace
from typing import get_args

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.decoding.assessment import Assessment, usable_epoch
from teachbmi_ros.paradigms.steps.policies.goal_seeker import GoalSeeker
from teachbmi_ros.paradigms.steps.policies.signals.features import Features
from teachbmi_ros.paradigms.steps.policies.signals.labelled_gaussians import LabelledGaussians
from teachbmi_ros.paradigms.steps.policies.symmetry import symmetry_notice
from teachbmi_ros.teaching.settings import Planner
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

_ASSESSMENT_ERROR_RATE = 0.1
# Below this, what seems to separate the classes is rounding.
_LEAST_SEPARATION = 1e-9
# The paper gives none of these three. The discount is that of the authors' grid world.
_EPSILON = 0.2
_DISCOUNT = 0.95
_PLANNING_SWEEPS = 30


class Bhattacharyya(GoalSeeker):
    """Votes by class overlap until the first goal, and runs a Bayes filter from then on."""

    needs_decoder = False
    options = frozenset({"confidence", "planner"})
    default_confidence = 0.99

    def __init__(
        self,
        task: Task,
        *,
        confidence: float | None = None,
        planner: Planner = "uncertainty",
        seed: int = 0,
    ) -> None:
        super().__init__(task, confidence=confidence, seed=seed)
        if planner not in get_args(Planner):
            raise InputError(
                f"There is no planner {planner}. {suggest(planner, get_args(Planner))}"
            )
        self._planner = planner
        self._features: Features | None = None
        self._models = LabelledGaussians(len(task.goals), 0)
        self._filtering = False
        self._log_belief = np.zeros(len(task.goals))
        if notice := symmetry_notice(task):
            self.notify(notice)

    def act(self, state: int) -> int:
        greedy = self._planner == "greedy" or (
            self._planner == "epsilon-greedy" and self.rng.random() >= _EPSILON
        )
        if greedy or self._belief.max() >= self.confidence:
            return self._towards_likeliest_goal(state)
        if self._planner == "uncertainty" and self._models.fitted.any():
            return self._best_allowed(state, self._uncertainty_values()[state])
        return int(self.rng.choice(self.task.allowed_actions(state)))

    def interpret(self, assessment: Assessment) -> Assessment:
        if (features := self._read(assessment)) is None:
            return Assessment(reason=assessment.reason or "no usable EEG")
        correct, error = self._models.log_densities(features).T
        weights = self._belief[self._models.fitted]
        ratio = weights @ (error - correct) / weights.sum() if weights.any() else 0.0
        return replace(assessment, log_likelihood_ratio=float(ratio))

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if (features := self._read(assessment)) is None:
            return
        is_error = ~self.task.correct[state, action]
        if self._filtering:
            correct, error = self._models.log_densities(features).T
            p_error = np.where(is_error, 1 - _ASSESSMENT_ERROR_RATE, _ASSESSMENT_ERROR_RATE)
            p_error = p_error[self._models.fitted]
            self._vote(np.logaddexp(np.log(p_error) + error, np.log1p(-p_error) + correct))
        self._models.add(features, is_error)
        if not self._filtering:
            self._vote(np.log(np.maximum(1 - self._models.overlaps(), _LEAST_SEPARATION)))  # Eq. 8.

    def _vote(self, log_likelihoods: Floats) -> None:
        """A goal that cannot be fitted yet neither gains nor loses."""
        if len(log_likelihoods):
            self._log_belief[self._models.fitted] += log_likelihoods - log_likelihoods.mean()
            weights = np.exp(self._log_belief - self._log_belief.max())
            self._belief = weights / weights.sum()

    def _start_reach(self, declared: int) -> None:
        super()._start_reach(declared)
        self._log_belief[:] = 0
        self._models.transfer_labels(declared)
        self._filtering = True

    def _read(self, assessment: Assessment) -> Floats | None:
        if (epoch := usable_epoch(assessment)) is None:
            return None
        if self._features is None or self._features.layout != epoch.layout:
            self._features = Features.choose(
                epoch.layout, most_channels=2, window_s=(0.2, 0.7), rate_hz=32
            )
            self._models = LabelledGaussians(len(self._belief), math.prod(self._features.shape))
        return self._features(epoch)

    def _uncertainty_values(self) -> Floats:
        """Value iteration on eq. 12, with minus the squared distance of means as similarity.

        That double sum is twice the variance of the means that the goals predict.
        """
        correct, error = self._models.means.transpose(1, 0, 2)
        shifts = self.task.correct * self._belief
        mean = self._belief @ error + shifts @ (correct - error)
        error_norms, correct_norms = (error**2).sum(axis=1), (correct**2).sum(axis=1)
        mean_square = self._belief @ error_norms + shifts @ (correct_norms - error_norms)
        allowed = self.task.transitions != NOT_ALLOWED
        values = rewards = np.where(allowed, mean_square - (mean**2).sum(axis=2), -np.inf)
        for _ in range(_PLANNING_SWEEPS):
            values = rewards + _DISCOUNT * values.max(axis=1)[self.task.transitions]
        return np.asarray(values)
