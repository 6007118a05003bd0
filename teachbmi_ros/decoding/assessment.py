"""What the person's EEG says about one action."""

import math
from dataclasses import dataclass

from teachbmi_ros.eeg.epochs import Epoch


@dataclass(frozen=True)
class Assessment:
    """Calibrated evidence about one action, which may be absent."""

    log_likelihood_ratio: float = 0.0
    """log p(EEG | error) - log p(EEG | correct). Zero when invalid or not decoded."""
    reason: str = ""
    """Why it is invalid, such as a blink or a gap. Empty when valid."""
    epoch: Epoch | None = None
    """The signal itself, for policies that learn their own decoder."""

    @property
    def valid(self) -> bool:
        return not self.reason

    @property
    def p_error(self) -> float:
        """The probability of an error, if errors and correct actions were equally common."""
        return 0.5 * (1 + math.tanh(self.log_likelihood_ratio / 2))

    @property
    def is_error(self) -> bool:
        return self.log_likelihood_ratio > 0
