"""What the person's EEG says about one action."""

import math
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.eeg.epochs import Epoch


@dataclass(frozen=True)
class Assessment:
    """What the person's EEG says about one action: calibrated evidence, which may be absent.

    Parameters
    ----------
    log_likelihood_ratio : float
        log p(EEG | error) - log p(EEG | correct), in natural logarithms. The ratios of independent
        actions add up. Zero when invalid or not decoded.
    reason : str
        Why it is invalid, such as a blink or a gap. Empty when valid.
    epoch : Epoch or None
        The signal itself, for policies that learn their own decoder.

    Examples
    --------
    >>> assessment = Assessment(log_likelihood_ratio=2.2)
    >>> assessment.is_error, round(assessment.p_error, 2)
    (True, 0.9)
    >>> Assessment(reason="blink").valid
    False
    """

    log_likelihood_ratio: float = 0.0
    reason: str = ""
    epoch: Epoch | None = None

    @property
    def valid(self) -> bool:
        """Whether it is evidence at all. Learn nothing from one that is not."""
        return not self.reason

    @property
    def p_error(self) -> float:
        """The probability of an error, if errors and correct actions were equally common."""
        return 0.5 * (1 + math.tanh(self.log_likelihood_ratio / 2))

    @property
    def is_error(self) -> bool:
        """Whether the evidence favours an error."""
        return self.log_likelihood_ratio > 0


def usable_epoch(assessment: Assessment) -> Epoch | None:
    """The epoch, unless it is invalid, absent, flat or not finite."""
    epoch = assessment.epoch if assessment.valid else None
    if epoch is None or not np.isfinite(epoch.data_uv).all() or not np.ptp(epoch.data_uv):
        return None
    return epoch
