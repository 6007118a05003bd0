"""Robust Fisher features, and how far they move between tasks (Iturrate's thesis, 3.2.4)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import class_means, residuals, stratified_folds
from teachbmi_ros.decoding.lda import shrunk_covariance
from teachbmi_ros.decoding.matrices import safe_scale
from teachbmi_ros.decoding.performance import auc
from teachbmi_ros.decoding.training import check_trials
from teachbmi_ros.eeg.channels import FRONTO_CENTRAL
from teachbmi_ros.eeg.epochs import Trials

KL_FEATURES = 10
_WINDOW_S = (0.2, 0.8)
_VARIANCE = 0.95
_FOLDS = 10
_MOST_SELECTED = 60
_DEALS = 20
# A class needs clearly more trials than features, or its covariance is all but singular.
_FEWEST_FOR_KL = KL_FEATURES + 5


@dataclass(frozen=True, eq=False)
class Selection:
    scores: Floats
    """Of each principal component, the best first."""
    held_out_auc: Floats
    """With the best 1, 2, ... components, which each fold finds and ranks anew."""

    @property
    def count(self) -> int:
        return int(self.held_out_auc.argmax()) + 1


def fisher_scores(features: Floats, is_error: Bools) -> Floats:
    """Eq. 3.1: the gap between the classes' medians over their summed median deviations."""
    correct, error = features[~is_error], features[is_error]
    spread = stats.median_abs_deviation(correct) + stats.median_abs_deviation(error)
    return np.abs(np.median(error, axis=0) - np.median(correct, axis=0)) / safe_scale(spread)


def kl_divergence(p: Floats, q: Floats) -> float:
    """Eq. 3.2, in nats, from the Gaussian of the rows of `p` to that of the rows of `q`."""
    p_covariance, q_covariance = (np.atleast_2d(np.cov(each.T)) for each in (p, q))
    shift, ratio = q.mean(axis=0) - p.mean(axis=0), np.linalg.solve(q_covariance, p_covariance)
    distance = shift @ np.linalg.solve(q_covariance, shift)
    return float(np.trace(ratio) + distance - np.linalg.slogdet(ratio)[1] - len(shift)) / 2


def select_features(trials: Trials) -> Selection:
    """Rank the components, and try each number of them in an LDA, by ten-fold validation."""
    check_trials(trials, "Feature selection", _FOLDS)
    samples, labels = _samples(trials), trials.is_error
    pca, order = _ranked_components(samples, labels)
    areas = []
    for test in stratified_folds(labels, _FOLDS):
        fold_pca, fold_order = _ranked_components(samples[~test], labels[~test])
        ranked = fold_pca.transform(samples)[:, fold_order[:_MOST_SELECTED]]
        ranked /= safe_scale(ranked[~test].std(axis=0))
        covariance = shrunk_covariance(residuals(ranked[~test], labels[~test]))
        gap = np.diff(class_means(ranked[~test], labels[~test]), axis=0)[0]
        weights = [np.linalg.solve(covariance[:k, :k], gap[:k]) for k in range(1, len(gap) + 1)]
        areas.append([auc(ranked[test, : len(w)] @ w, labels[test]) for w in weights])
    shortest = min(map(len, areas))
    scores = fisher_scores(pca.transform(samples), labels)[order]
    return Selection(scores, np.mean([each[:shortest] for each in areas], axis=0))


def task_divergence(first: Trials, second: Trials, seed: int = 0) -> Floats:
    """Shape (2, 2): for correct and error trials, the divergence and what sampling alone gives.

    The features are the ten best of `first`. The floor is the mean divergence with each class's
    trials dealt to the two tasks at random: a finite sample never gives zero.
    """
    for trials in (first, second):
        check_trials(trials, "The KL divergence", _FEWEST_FOR_KL)
    if first.layout != second.layout:
        raise InputError(
            "The KL divergence needs the same channels, rate and window in both tasks."
        )
    samples = np.vstack([_samples(first), _samples(second)])
    labels = np.concatenate([first.is_error, second.is_error])
    components = _ranked_components(samples, labels)[0].transform(samples)
    in_first = np.arange(len(labels)) < len(first)
    rng, floors = np.random.default_rng(seed), []
    for _ in range(_DEALS):
        dealt = in_first.copy()
        for among in (~labels, labels):
            dealt[among] = rng.permutation(in_first[among])
        floors.append(_class_divergences(components, labels, dealt))
    found = _class_divergences(components, labels, in_first)
    return np.column_stack([found, np.mean(floors, axis=0)])


def _class_divergences(components: Floats, is_error: Bools, in_first: Bools) -> list[float]:
    order = np.argsort(-fisher_scores(components[in_first], is_error[in_first]), kind="stable")
    best = components[:, order[:KL_FEATURES]]
    classes = (~is_error, is_error)
    return [kl_divergence(best[among & in_first], best[among & ~in_first]) for among in classes]


def _samples(trials: Trials) -> Floats:
    """The thesis's channels and window, as far as the trials have them."""
    layout = trials.layout
    rows = np.isin(layout.channels, FRONTO_CENTRAL)
    columns = (layout.times_s >= _WINDOW_S[0]) & (layout.times_s <= _WINDOW_S[1])
    picked = trials.data_uv[:, rows | ~rows.any()][:, :, columns | ~columns.any()]
    return picked.reshape(len(trials), -1)


def _ranked_components(samples: Floats, is_error: Bools) -> tuple[Pipeline, Ints]:
    solver = "covariance_eigh" if len(samples) > samples.shape[1] else "full"
    pca = make_pipeline(StandardScaler(), PCA(_VARIANCE, svd_solver=solver))
    return pca, np.argsort(-fisher_scores(pca.fit_transform(samples), is_error), kind="stable")
