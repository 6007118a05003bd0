"""The posterior over what the person wants, and over how closely they attend."""

from typing import NamedTuple

import numpy as np

from teachbmi_ros.common.arrays import Floats

# The share of actions that a person who watches misjudges. On a clear signal it is all that
# limits the weight of one trial, so it is inferred.
_LAPSE_RATES = np.array([0.01, 0.07, 0.25])
_LAPSE_PRIOR = np.array([0.8, 0.17, 0.03])
# The table has a row for each lapse rate, and three more. While the person is absent, briefly or
# for long, every action looks right; while the signal is lost, the EEG is unrelated to the actions.
_WATCHING = slice(len(_LAPSE_RATES))
_ABSENT = slice(_WATCHING.stop, _WATCHING.stop + 2)
_LOST = _ABSENT.stop
# For those three: the chances that it begins between two actions, and that it ends. Without brief
# absences, a few errors in a row that draw no response confirm a wrong goal.
_ONSET_RATES = np.array([0.002, 0.0002, 0.0001])
_RETURN_RATES = np.array([0.15, 0.01, 0.01])
_LAPSE_CHANGE_RATE = 0.003
_CHANGE_OF_MIND_RATE = 0.001
# Those rates cap the belief, so they shrink for a confidence that leaves less doubt than this.
_LEAST_DOUBT = 0.01
# Keeps a state alive that a long run has ruled out.
_FLOOR = 1e-200


class Likelihoods(NamedTuple):
    """Of one trial, up to a common factor. Each is one number, or one for each hypothesis."""

    correct: Floats | float
    """If the action looked right."""
    error: Floats | float
    """If it looked wrong."""
    unrelated: Floats | float
    """If the EEG has nothing to do with the actions."""


class Posterior:
    """A hidden Markov model over the hypotheses and the person's attention.

    Without attention in it, a run of actions that look right would confirm whichever hypothesis
    the robot happened to follow.
    """

    def __init__(self, prior: Floats, confidence: float, *, attention_varies: bool = True) -> None:
        self.prior = prior
        scale = min((1 - confidence) / _LEAST_DOUBT, 1)
        self._change_of_mind_rate = scale * _CHANGE_OF_MIND_RATE
        self._transitions = _attention_transitions(scale if attention_varies else 0)
        self._table = np.outer(np.append(_LAPSE_PRIOR, [0, 0, 0]), prior)

    @property
    def belief(self) -> Floats:
        """The probability of each hypothesis."""
        return np.asarray(self._table.sum(axis=0))

    @property
    def belief_if_watching(self) -> Floats:
        weights = self._table[_WATCHING].sum(axis=0)
        return np.asarray(weights / weights.sum())

    @property
    def absent(self) -> Floats:
        """For each hypothesis, the probability that it holds and the person is absent."""
        return np.asarray(self._table[_ABSENT].sum(axis=0))

    @property
    def lost(self) -> Floats:
        """For each hypothesis, the probability that it holds and the signal is lost."""
        return np.asarray(self._table[_LOST])

    @property
    def newly_wanted(self) -> Floats:
        """If a hypothesis holds at the next action, the chance that it is newly wanted."""
        arriving = self._change_of_mind_rate * self.prior
        return np.asarray(arriving / (arriving + self.belief + _FLOOR))

    def update(self, wrong: Floats, trial: Likelihoods, *, infers_lapses: bool = True) -> Floats:
        """Take in a trial. Returns, for each hypothesis, the chance that the action looked wrong.

        `wrong` is that same chance beforehand.
        """
        table = self._transitions @ self._table
        table += self._change_of_mind_rate * (np.outer(table.sum(axis=1), self.prior) - table)
        lapses = _LAPSE_RATES if infers_lapses else np.full_like(_LAPSE_RATES, _LAPSE_RATES[0])
        looks_wrong = wrong + lapses[:, np.newaxis] * (1 - 2 * wrong)
        as_error = table[_WATCHING] * looks_wrong * trial.error
        table[_WATCHING] = as_error + table[_WATCHING] * (1 - looks_wrong) * trial.correct
        # One factor for all, or the quirks of their signal models would choose among hypotheses.
        unnoticed = lapses[0] * trial.error + (1 - lapses[0]) * trial.correct
        table[_ABSENT] *= (self.belief * unnoticed).sum()
        table[_LOST] *= trial.unrelated
        present = table[_WATCHING].sum(axis=0) + table[_LOST]
        looked_wrong = (as_error.sum(axis=0) + table[_LOST] * wrong) / (present + _FLOOR)
        self._table = np.maximum(table / table.sum(), _FLOOR * (self.prior > 0))
        return np.asarray(looked_wrong)

    def restart(self, prior: Floats) -> None:
        """The person wants something new. What is known of their attention stays."""
        self.prior = prior
        self._table = np.outer(self._table.sum(axis=1), prior)

    def doubt_signal(self, p_lost: float) -> None:
        """The signal is yet to be learned, and with this probability there is none."""
        attention = np.append((1 - p_lost) * _LAPSE_PRIOR, [0, 0, p_lost])
        self._table = np.outer(attention, self.belief)


def _attention_transitions(scale: float) -> Floats:
    """The chance of passing from each row of the table (columns) to each (rows)."""
    transitions = np.zeros((_LOST + 1, _LOST + 1))
    transitions[_WATCHING, _WATCHING] = _LAPSE_CHANGE_RATE * _LAPSE_PRIOR[:, np.newaxis]
    if scale:
        transitions[_WATCHING.stop :, _WATCHING] = scale * _ONSET_RATES[:, np.newaxis]
        transitions[_WATCHING, _WATCHING.stop :] = np.outer(_LAPSE_PRIOR, _RETURN_RATES)
    return transitions + np.diag(1 - transitions.sum(axis=0))


def towards_consensus(values: Floats, belief: Floats, shares: Floats) -> Floats:
    """Each hypothesis's values (first axis), moved by its share towards their mean under `belief`.

    A hypothesis that the person has just turned to says nothing of the trials before, so it
    inherits what the others learned (the mixing step of Blom and Bar-Shalom 1988).
    """
    rows = values.reshape(len(values), -1)
    return np.asarray((rows + shares[:, np.newaxis] * (belief @ rows - rows)).reshape(values.shape))
