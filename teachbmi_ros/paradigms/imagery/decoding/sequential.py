"""The sequential learners of Llera 2014, ch. 3. With two classes they are the thesis's own.

The default rates are the means of its table 3.1.
"""

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.paradigms.imagery.decoding.base import LinearDiscriminant
from teachbmi_ros.paradigms.imagery.decoding.gaussians import (
    class_covariances,
    class_means,
    log_densities,
    responsibilities,
    signal_likelihoods,
)

_THESIS_FEATURES = 6


class Pmean(LinearDiscriminant):
    """Eq. 3.9: the mean of the classes follows the data, and the weights stay."""

    def __init__(self, rate: float = 0.084) -> None:
        self.rate = rate

    def _fit(self, features: Floats, labels: Ints) -> None:
        self.means_ = class_means(features, labels)
        self.covariances_, _ = class_covariances(features, labels)
        self._solve(self.covariances_.mean(axis=0))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        self.means_ = self.means_ + self.rate * (x - self.means_.mean(axis=0))


class _CovarianceLearner(Pmean):
    """`covariance_rate` holds for up to six features, as in the thesis.

    With more it falls in proportion: a covariance that remembers fewer trials than it has
    rows is singular.
    """

    covariance_rate: float

    @property
    def _forgetting(self) -> float:
        return float(self.covariance_rate * min(1, _THESIS_FEATURES / self.n_features_in_))

    def _follow(self, x: Floats, shares: Floats, means: Floats) -> None:
        """Eqs. 3.21 and 3.28, around the old means; then the new ones take their place."""
        rates = self._forgetting * shares
        scaled = np.sqrt(rates)[:, np.newaxis] * (x - self.means_)
        covariances = (1 - rates)[:, np.newaxis, np.newaxis] * self.covariances_
        for covariance, residual in zip(covariances, scaled, strict=True):
            covariance += np.outer(residual, residual)
        self.means_, self.covariances_ = means, covariances
        self._solve(covariances.mean(axis=0))


class PmeanGcov(_CovarianceLearner):
    """Eqs. 3.10 and 3.11 on centred features: `Pmean`, and the inverse global covariance."""

    def __init__(self, rate: float = 0.019, covariance_rate: float = 0.063) -> None:
        self.rate, self.covariance_rate = rate, covariance_rate

    def _fit(self, features: Floats, labels: Ints) -> None:
        super()._fit(features, labels)
        between = np.cov(self.means_, rowvar=False, bias=True)
        self._set_precision(np.linalg.inv(self.covariances_.mean(axis=0) + between))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        centred, rate = x - self.means_.mean(axis=0), self._forgetting
        super()._update(x, output, p_error)
        v = self.precision_ @ centred
        correction = np.outer(v, v) * (rate / (1 - rate + rate * centred @ v))
        self._set_precision((self.precision_ - correction) / (1 - rate))

    def _scores(self, features: Floats) -> Floats:
        """With the global covariance these are least-squares scores, which have no offset."""
        return np.asarray((features - self.means_.mean(axis=0)) @ self.weights_)

    def _set_precision(self, precision: Floats) -> None:
        self.precision_: Floats = precision
        self.weights_ = precision @ (self.means_ - self.means_.mean(axis=0)).T


class Csem(_CovarianceLearner):
    """Corrected sequential EM, eqs. 3.20 and 3.21.

    Beyond the thesis's six features the responsibilities use the shared covariance, as `Cmac`
    does. A class's own is then so uncertain that its volume, and not the trial, would decide.
    """

    reads_signal = True

    def __init__(self, rate: float = 0.019, covariance_rate: float = 0.069) -> None:
        self.rate, self.covariance_rate = rate, covariance_rate

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        signal = signal_likelihoods(output, p_error if self.reads_signal else 0.5, len(self.means_))
        if len(x) > _THESIS_FEATURES:
            densities = self._scores(x)
        else:
            densities = log_densities(x[np.newaxis], self.means_, self.covariances_)[0]
        shares = responsibilities(densities, signal)
        self._follow(x, shares, self.means_ + self.rate * shares[:, np.newaxis] * (x - self.means_))


class Sem(Csem):
    """Sequential EM, eqs. 3.6 to 3.8: `Csem` with a signal that says nothing."""

    reads_signal = False


class Cmac(_CovarianceLearner):
    """Algorithm 1. The means' sum follows at `rate`, and their difference at `difference_rate`."""

    reads_signal = True

    def __init__(
        self, rate: float = 0.068, difference_rate: float = 0.019, covariance_rate: float = 0.035
    ) -> None:
        self.rate, self.covariance_rate = rate, covariance_rate
        self.difference_rate = difference_rate

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        n_classes, centre = len(self.means_), self.means_.mean(axis=0)
        shares = responsibilities(self._scores(x), signal_likelihoods(output, p_error, n_classes))
        # Eqs. 3.24 and 3.25, written for the centre and each class's offset from it.
        offsets = self.means_ - centre
        offsets = offsets + self.difference_rate * (np.outer(n_classes * shares - 1, x) - offsets)
        self._follow(x, shares, centre + self.rate * (x - centre) + offsets)
