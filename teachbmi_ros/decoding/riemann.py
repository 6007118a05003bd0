"""Classifiers of the covariance between an epoch and prototype responses.

Unlike a linear decoder they also see a rise in power, which is what remains of a
response whose latency varies.
"""

import numpy as np
import pyriemann
from pyriemann.spatialfilters import Xdawn
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.base import EpochClassifier, TimedClassifier, class_means
from teachbmi_ros.decoding.evoked import Background, denoised_sources, envelope
from teachbmi_ros.decoding.matrices import TINY, inverse_root, shrink
from teachbmi_ros.decoding.pyriemann_version import check_pyriemann
from teachbmi_ros.decoding.scorers import TangentScorer, prototype_covariances

check_pyriemann(pyriemann.__version__, np.__version__)

_SHRINKAGE = 0.05
_SOURCES = 3


class XdawnTangent(EpochClassifier):
    """xDAWN covariances, tangent space and logistic regression; `n_filters` for each class."""

    def __init__(self, n_filters: int = 2) -> None:
        self.n_filters = n_filters

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> TangentScorer:
        # The average reference leaves the channels' covariance singular.
        baseline = shrink(np.mean(epochs @ epochs.swapaxes(1, 2), axis=0), 1e-6)
        xdawn = Xdawn(self.n_filters, baseline_cov=baseline).fit(epochs, is_error)
        components = xdawn.filters_ @ epochs
        space = TangentSpace()
        tangents = space.fit_transform(
            prototype_covariances(components, xdawn.evokeds_, _SHRINKAGE)
        )
        logistic = LogisticRegression(class_weight="balanced", max_iter=1000)
        logistic.fit(tangents, is_error)
        return TangentScorer(
            xdawn.filters_,
            np.eye(epochs.shape[2]),
            np.zeros(components.shape[1:]),
            xdawn.evokeds_,
            _SHRINKAGE,
            *_on_matrices(space, logistic.coef_[0]),
            logistic.intercept_[0],
        )


class SourceTangent(TimedClassifier):
    """The nearer class mean in the tangent space of a few whitened sources and their waves."""

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> TangentScorer:
        background, times_s = Background.of(epochs, is_error), self._times_s(epochs)
        filters, waves = denoised_sources(background, times_s, _SOURCES)
        whitening = background.temporal * envelope(times_s)
        filters = filters / ((filters @ background.noise @ whitening).std() + TINY)
        prototypes = waves @ whitening
        prototypes /= prototypes[0].std() + TINY
        centre = filters @ background.means[0] @ whitening
        components = filters @ epochs @ whitening - centre
        # This mean has a closed form, and whitened covariances lie close together anyway.
        space = TangentSpace(metric={"mean": "logeuclid", "map": "riemann"})
        tangents = space.fit_transform(prototype_covariances(components, prototypes, _SHRINKAGE))
        means = class_means(tangents, is_error)
        weights = means[1] - means[0]
        return TangentScorer(
            filters,
            whitening,
            centre,
            prototypes,
            _SHRINKAGE,
            *_on_matrices(space, weights),
            -weights @ means.mean(axis=0),
        )


def _on_matrices(space: TangentSpace, weights: Floats) -> tuple[Floats, Floats]:
    """The transport, and weights on tangent vectors as weights on whole tangent matrices."""
    rows, columns = np.triu_indices(len(space.reference_))
    matrix = np.zeros_like(space.reference_)
    matrix[rows, columns] = weights * np.where(rows == columns, 1, np.sqrt(2))
    return inverse_root(space.reference_), matrix
