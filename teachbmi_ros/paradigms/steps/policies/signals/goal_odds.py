"""The posterior over the goal and over how often the person misjudges an action."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.paradigms.steps.policies.planning import allow_change_of_goal
from teachbmi_ros.paradigms.steps.policies.signals.evidence import normalise

# On a clear signal, this rate is all that limits the weight of one trial, so it must be learned.
_LAPSE_RATES = np.array([[0.01], [0.07], [0.25]])
_LAPSE_PRIOR = np.array([0.7, 0.2, 0.1])
_LAPSE_CHANGE_PER_REACH = 0.05


class GoalOdds:
    """Turns the goals' log Bayes factors into a belief. Tables are by lapse rate, then by goal.

    Until a goal is confirmed, every trial is scored anew as the signal becomes known. From then
    on each counts once, by the model of its time.
    """

    def __init__(self, prior: Floats, kept: float) -> None:
        self._kept = kept
        self._prior = self.belief = prior
        self._joint = np.outer(_LAPSE_PRIOR, prior)
        self._log_first_prior = np.log(self._joint)
        self._forgiven = np.zeros_like(self._joint)
        """What lapses, weak ErrPs and changes of goal add to the Gaussian model's factors."""
        self.rescores = True

    def update(self, log_factors: Floats, own: Floats, other: Floats) -> float:
        """Take in a trial, and return the log Bayes factor of "there is an ErrP".

        `log_factors` are the Gaussian model's, of all trials. `own` and `other` also allow for a
        weak ErrP in the newest trial, under each goal's own label for it and under the other.
        """
        fits = np.logaddexp(own + np.log1p(-_LAPSE_RATES), other + np.log(_LAPSE_RATES))
        if not self.rescores:
            self._believe(np.log(self._joint) + fits - np.logaddexp(own, other))
            return float(normalise(np.log(self.belief) + log_factors)[0])
        self._forgiven = self._kept * self._forgiven + fits - log_factors
        log_joint = self._log_first_prior + log_factors + self._forgiven
        evidence = self._believe(log_joint)
        self._forgiven += np.log(self._joint) - (log_joint - evidence)
        return evidence

    def rebase(self, before: Floats, after: Floats) -> None:
        """A new covariance has changed the log factors of the same trials.

        It may lift a penalty that was already forgiven. Counted twice, that would favour the
        very goals that fit the most trials worst.
        """
        gains = after - before
        self._forgiven -= np.clip(gains - gains[before.argmax()], 0, np.maximum(self._forgiven, 0))

    def confirm(self, goal: int, next_prior: Floats) -> None:
        lapses = self._joint[:, goal] / self._joint[:, goal].sum()
        lapses += _LAPSE_CHANGE_PER_REACH * (_LAPSE_PRIOR - lapses)
        self._prior = self.belief = next_prior
        self._joint = np.outer(lapses, next_prior)
        self.rescores = False

    def _believe(self, log_joint: Floats) -> float:
        evidence, weights = normalise(log_joint.ravel())
        # The floor keeps the logarithm finite for a lapse rate that a long run has ruled out.
        joint = np.maximum(weights, 1e-100).reshape(log_joint.shape)
        self._joint = allow_change_of_goal(joint, np.outer(joint.sum(axis=1), self._prior))
        # Before the change of goal, which would put any confidence over 0.999 out of reach.
        self.belief = joint.sum(axis=0)
        return float(evidence)
