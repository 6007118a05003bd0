"""From held-out scores to log-likelihood ratios that can be multiplied safely."""

import numpy as np
from scipy import special

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.base import class_means, residuals
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.decoding.performance import CROSS_VALIDATION_VARIANCE

# People overlook an error more often than they see one that is not there.
MISS_RATE = 0.05
FALSE_ALARM_RATE = 0.01
_PRIOR_SEPARATION = 2.0


def calibrate(scores: Floats, is_error: Bools) -> tuple[float, float]:
    """Gain and offset that make log-likelihood ratios of held-out scores."""
    correct, error = class_means(scores, is_error)
    # Errors are the rarer class and the more varied, so pooling by count would flatter.
    spread = np.sqrt(class_means(residuals(scores, is_error) ** 2, is_error).mean()) + TINY
    variance = CROSS_VALIDATION_VARIANCE * (1 / np.bincount(is_error)).sum()
    gain = _expected_separation(max((error - correct) / spread, -1.0), variance) / spread
    return float(gain), float(-gain * (error + correct) / 2)


def _expected_separation(measured: float, variance: float) -> float:
    """Posterior mean of d', which beforehand is as likely zero as half-normal.

    It is near zero on noise yet always positive, so the order of the scores is kept.
    """
    trust = _PRIOR_SEPARATION**2 / (_PRIOR_SEPARATION**2 + variance)
    spread = np.sqrt(trust * variance)
    z = trust * measured / spread
    log_mills = special.log_ndtr(z) + z**2 / 2
    mean_if_any = spread * (z + np.exp(-log_mills) / np.sqrt(2 * np.pi))
    return float(mean_if_any * special.expit(np.log(2 * spread / _PRIOR_SEPARATION) + log_mills))
