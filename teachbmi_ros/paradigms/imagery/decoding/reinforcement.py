"""The simulated reinforcement signal of Llera 2014, 3.4.1: a mixture of two beta densities."""

import numpy as np
from scipy import optimize, special

from teachbmi_ros.common.errors import InputError

_W2 = 5.0


class BetaSignal:
    """Falls on the right side of 0.5 with probability `accuracy`, for errors and hits alike."""

    def __init__(self, accuracy: float, seed: int) -> None:
        if not 0.5 <= accuracy <= 1:
            raise InputError(
                f"The signal's accuracy is {accuracy:g}. Give a share from 0.5 (chance) to 1."
            )
        self._rng = np.random.default_rng(seed)
        self.w1 = optimize.brentq(lambda w1: _accuracy(w1) - accuracy, 0, 2 * _W2)
        """The thesis's first shape parameter; the second is 5 throughout."""

    def __call__(self, is_error: bool) -> float:
        """The signal's probability of an error."""
        doubt = float(self._rng.beta(self.w1, _W2)) if self.w1 else 0.0
        return 1 - doubt if is_error else doubt


def _accuracy(w1: float) -> float:
    return float(special.betainc(w1, _W2, 0.5)) if w1 else 1.0
