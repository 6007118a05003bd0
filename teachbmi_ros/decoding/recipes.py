"""What each decoder's name stands for: estimators, and the part of an epoch that each reads."""

import math
from typing import NamedTuple

import numpy as np

from teachbmi_ros.common.arrays import Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import EpochClassifier
from teachbmi_ros.decoding.lda import AdaptiveLda, PcaLda, ShrinkageLda, ToeplitzLda
from teachbmi_ros.decoding.model import View
from teachbmi_ros.eeg.channels import FRONTO_CENTRAL, standard_name
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.eeg.preprocessing import Preprocessing

_PAPER_START_S = 0.2
_SAMPLES_PER_CYCLE = 3
# A full covariance takes memory as the square of the features, and time as the cube.
_MOST_FEATURES = 6000
_MOST_AUTO_FEATURES = 2000
_MOST_AUTO_TIMES = 128


class Ingredient(NamedTuple):
    view: View
    estimator: EpochClassifier
    weight: float = 1.0


def recipe(
    decoder: str | EpochClassifier, layout: EpochLayout, preprocessing: Preprocessing
) -> list[Ingredient]:
    """A window that the user chose is read whole; the usual one from 0.2 s, as in the papers."""
    every, samples = np.arange(len(layout.channels)), np.eye(layout.n_times)
    if isinstance(decoder, EpochClassifier):
        return [Ingredient(View(every, samples), decoder)]
    step = max(1, int(layout.sfreq / (_SAMPLES_PER_CYCLE * preprocessing.band_hz[1])))
    if decoder == "auto":
        return _auto(layout, max(step, math.ceil(layout.n_times / _MOST_AUTO_TIMES)))
    is_usual = preprocessing.window_s == Preprocessing().window_s
    is_usual = is_usual and layout.times_s[-1] > 2 * _PAPER_START_S
    first_s = _PAPER_START_S - 0.5 / layout.sfreq if is_usual else -math.inf
    late = samples[:, layout.times_s >= first_s]
    central = _fronto_central(layout, preprocessing)
    if decoder in ("pca-lda", "adaptive-lda"):
        return [
            Ingredient(View(central, late), PcaLda() if decoder == "pca-lda" else AdaptiveLda())
        ]
    if decoder in ("theta-svm", "theta-time-svm"):
        from teachbmi_ros.decoding.theta import ThetaSvm

        temporal_s = first_s if decoder == "theta-time-svm" else None
        theta = ThetaSvm(layout.sfreq, layout.start_s, temporal_s)
        return [Ingredient(View(central, samples), theta)]
    view = View(every, late[:, ::step])
    if decoder == "xdawn":
        from teachbmi_ros.decoding.riemann import XdawnTangent

        return [Ingredient(view, XdawnTangent())]
    n_features = len(every) * view.resampling.shape[1]
    if n_features > _MOST_FEATURES:
        raise InputError(
            f"These epochs give {decoder} {n_features} features, and it takes up to "
            f"{_MOST_FEATURES}. Choose fewer channels, a shorter window, or the decoder auto."
        )
    return [Ingredient(view, ShrinkageLda() if decoder == "shrinkage-lda" else ToeplitzLda())]


def _auto(layout: EpochLayout, step: int) -> list[Ingredient]:
    from teachbmi_ros.decoding.riemann import SourceTangent
    from teachbmi_ros.decoding.robust import RobustToeplitzLda, SourceLda

    # Averaging neighbours keeps what the band-pass left of higher frequencies from aliasing.
    indices = np.arange(layout.n_times)
    triangles = np.maximum(0, step - np.abs(indices[:, np.newaxis] - indices[::step]))
    view = View(np.arange(len(layout.channels)), triangles / triangles.sum(axis=0))
    timing = (layout.sfreq / step, layout.start_s)
    members = [Ingredient(view, SourceLda(*timing)), Ingredient(view, SourceTangent(*timing))]
    if len(layout.channels) * triangles.shape[1] <= _MOST_AUTO_FEATURES:
        members.append(Ingredient(view, RobustToeplitzLda(*timing), 0.5))
    return members


def _fronto_central(layout: EpochLayout, preprocessing: Preprocessing) -> Ints:
    """The papers' channels if all are there, or half of them and the user chose none; else all."""
    found = np.flatnonzero([standard_name(name) in FRONTO_CENTRAL for name in layout.channels])
    enough = len(FRONTO_CENTRAL) / (1 if preprocessing.channels else 2)
    return found if len(found) >= enough else np.arange(len(layout.channels))
