"""Notices when the EEG stops behaving as the model has learned."""

import math

import numpy as np

_CHANGE_RATE = 0.001
_DOUBT_ODDS, _ALARM_ODDS = 0.05, 100.0
# A cumulative-sum test on the logarithm of the power: doubling it alarms in about 20 trials.
_POWER_SLACK, _POWER_ALARM = 0.35, 7.0
_LAPSE_RATE = 0.02
_BLIND_SHARES = np.array([0.0, 0.25, 0.5, 0.75, 1.0])


class ChangeDetector:
    """Two tests: the background's power has jumped, or errors no longer differ as they did."""

    def __init__(self) -> None:
        self._odds = np.zeros(len(_BLIND_SHARES))
        """Shiryaev's odds that by now each share of trials looks wrong, whatever the action."""
        self._excess = np.zeros(2)
        """Of power, and of its lack."""

    @property
    def in_doubt(self) -> bool:
        """Whether a change is likely enough to hold a declaration back."""
        return bool(self._odds.sum() > _DOUBT_ODDS)

    @property
    def tested_by_errors(self) -> bool:
        """Whether wrong actions would settle the doubt, or else right ones."""
        return bool(self._odds @ (_BLIND_SHARES - 0.5) < 0)

    @property
    def alarm(self) -> str:
        """What has changed; empty if nothing has."""
        if self._excess.max() > _POWER_ALARM:
            return f"its background became much {('stronger', 'weaker')[self._excess.argmax()]}"
        if self._odds.sum() > _ALARM_ODDS:
            return "errors no longer look as they did"
        return ""

    def watch_power(self, relative_power: float) -> None:
        # Clipped, so that a few artefacts are not taken for a change.
        surprise = np.clip(math.log(relative_power), -1, 1) * np.array([1, -1])
        self._excess = np.maximum(0, self._excess + surprise - _POWER_SLACK)

    def watch_verdict(self, p_error: float, expected_error: float) -> None:
        """`p_error` is what the EEG alone says, and `expected_error` what the goals predicted."""
        p_error = _LAPSE_RATE + (1 - 2 * _LAPSE_RATE) * p_error
        changed = _BLIND_SHARES * p_error + (1 - _BLIND_SHARES) * (1 - p_error)
        unchanged = expected_error * p_error + (1 - expected_error) * (1 - p_error)
        self._odds = (self._odds + _CHANGE_RATE / len(self._odds)) * changed / unchanged
