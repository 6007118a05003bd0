"""From labelled trials to a calibrated decoder that knows how good it is."""

import numpy as np

from teachbmi_ros.decoding.base import class_means, stratified_folds
from teachbmi_ros.decoding.calibration import LAPSE_RATE, calibrate
from teachbmi_ros.decoding.model import Decoder, Member
from teachbmi_ros.decoding.performance import estimate_from
from teachbmi_ros.decoding.recipes import recipe
from teachbmi_ros.eeg.epochs import Epoch, Trials
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.errors import InputError

FEWEST_PER_CLASS = 5


def train_decoder(
    name: str,
    trials: Trials,
    *,
    seed: int = 0,
    preprocessing: Preprocessing | None = None,
    earlier: Trials | None = None,
) -> Decoder:
    preprocessing = preprocessing or Preprocessing()
    ((view, estimator),) = recipe(name, trials.layout, preprocessing)
    labels, epochs = trials.is_error, view(trials.data_uv)
    if min(labels.sum(), (~labels).sum()) < FEWEST_PER_CLASS:
        raise InputError(
            f"Training needs {FEWEST_PER_CLASS} trials of each class, and has {labels.sum()} "
            f"error and {(~labels).sum()} correct ones. Record more trials."
        )
    if earlier is not None:
        raise InputError("Earlier recordings cannot be reused yet. Train without them.")
    scores, decisions = np.empty((2, len(trials)))
    folds = stratified_folds(labels, 5)
    for fold in folds:
        scores[fold] = estimator.fit_scorer(epochs[~fold], labels[~fold])(epochs[fold])
    for fold in folds:
        decisions[fold] = scores[fold] - class_means(scores[~fold], labels[~fold]).mean()
    gain, offset = calibrate(scores, labels)
    correct, error = class_means(trials.data_uv, labels)
    return Decoder(
        name,
        trials.layout,
        preprocessing,
        Epoch(error - correct, trials.layout),
        (Member(view, estimator.fit_scorer(epochs, labels), gain),),
        offset,
        LAPSE_RATE,
        estimate_from(decisions, labels),
    )
