"""The filter of Iturrate's thesis, 3.2.3: keep what stable medial frontal sources produce."""

import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import PCA, FastICA
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import cross_val_score

from teachbmi_ros.analysis.head_model import Dipole, HeadModel
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.epochs import Trials

LEAST_STABILITY = 0.8
MOST_RESIDUAL_VARIANCE = 0.15
MEDIAL_FRONTAL_MM = np.array([(-20, -10, 10), (20, 50, 75)])
"""Opposite corners of a box around the anterior cingulate and the pre-SMA, in MNI coordinates."""
_FOLDS = 5
_MOST_COMPONENTS = 20
_MOST_SAMPLES = 12_000
_RANK_TOLERANCE = 1e-9


class Component(NamedTuple):
    pattern: Floats
    """Its map on the scalp, in µV."""
    stability: float
    """ICASSO's quality index: the likeness within its cluster, less that to the others."""
    dipole: Dipole

    @property
    def kept(self) -> bool:
        low, high = MEDIAL_FRONTAL_MM
        is_inside = ((low <= self.dipole.position_mm) & (self.dipole.position_mm <= high)).all()
        return bool(is_inside and self.dipole.residual_variance <= MOST_RESIDUAL_VARIANCE)


@dataclass(frozen=True, eq=False)
class IcaFilter:
    n_dimensions: int
    components: list[Component]
    """The stable ones, the strongest first."""
    projection: Floats
    """Shape (n_channels, n_channels); zero if no component is kept."""

    def __call__(self, trials: Trials) -> Trials:
        return replace(trials, data_uv=self.projection @ trials.data_uv)


def fit_ica_filter(trials: Trials, head: HeadModel, *, runs: int = 30, seed: int = 0) -> IcaFilter:
    """The labels play no part. Each of the `runs` of FastICA has another random start."""
    n_trials, n_channels, n_times = trials.data_uv.shape
    stride = min(n_times, -(-n_trials * n_times // _MOST_SAMPLES))
    samples = np.hstack(list(trials.data_uv[:, :, ::stride])).T
    pca = PCA(count_dimensions(samples), whiten=True, svd_solver="full")
    unmixing, stability = icasso(pca.fit_transform(samples), runs, seed)
    unmixing, stability = (each[stability >= LEAST_STABILITY] for each in (unmixing, stability))
    if not len(stability):
        return IcaFilter(pca.n_components_, [], np.zeros((n_channels, n_channels)))
    spread = np.sqrt(pca.explained_variance_)
    filters = unmixing / spread @ pca.components_
    patterns = pca.components_.T * spread @ np.linalg.pinv(unmixing)
    components = list(map(Component, patterns.T, stability, head.fit_dipoles(patterns)))
    kept = [component.kept for component in components]
    components.sort(key=lambda component: -np.linalg.norm(component.pattern))
    return IcaFilter(pca.n_components_, components, patterns[:, kept] @ filters[kept])


def count_dimensions(samples: Floats) -> int:
    """The number of principal components under which held-out samples are likeliest."""
    pca = PCA(svd_solver="full").fit(samples)
    # A common reference takes one dimension away, and no likelihood is defined along it.
    is_real = pca.explained_variance_ > _RANK_TOLERANCE * pca.explained_variance_[0]
    reduced = pca.transform(samples)[:, is_real]
    counts = range(1, min(_MOST_COMPONENTS, max(1, reduced.shape[1] - 1)) + 1)
    models = (PCA(count, svd_solver="covariance_eigh") for count in counts)
    return counts[np.argmax([cross_val_score(each, reduced, cv=_FOLDS).mean() for each in models])]


def icasso(white: Floats, runs: int, seed: int) -> tuple[Floats, Floats]:
    """Each cluster's most typical unmixing vector, and its stability.

    `white` has shape (n_samples, n_dimensions) and unit covariance, so the product of
    two unit vectors is the correlation of their sources.
    """
    rng, size = np.random.default_rng(seed), white.shape[1]
    found = []
    for _ in range(runs):
        ica = FastICA(whiten=False, w_init=rng.normal(size=(size, size)))
        with warnings.catch_warnings():
            # Gaussian directions never converge; their clusters then show as unstable.
            warnings.simplefilter("ignore", ConvergenceWarning)
            found.append(ica.fit(white.astype(np.float32)).components_)
    vectors = np.vstack(found).astype(float)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    likeness = np.abs(vectors @ vectors.T).clip(max=1)
    clustering = AgglomerativeClustering(size, metric="precomputed", linkage="average")
    clusters = clustering.fit_predict(1 - likeness)
    typical, stability = [], []
    for inside in clusters == np.arange(size)[:, np.newaxis]:
        within, between = likeness[inside][:, inside], likeness[inside][:, ~inside]
        typical.append(vectors[inside][within.sum(axis=1).argmax()])
        # A few stray estimates are alike too, so a cluster must draw on most runs.
        presence = min(1.0, inside.sum() / runs)
        stability.append(presence * (within.mean() - (between.mean() if between.size else 0)))
    return np.array(typical), np.array(stability)
