"""A caller's arrays, checked and copied."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import Epoch

ANY = -1
"""In a shape: any length but zero."""


def finite_array(values: ArrayLike, name: str, shape: tuple[int, ...], meaning: str) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is no array of numbers. Give {meaning}.") from None
    fits = array.ndim == len(shape) and all(
        length == wanted or (wanted == ANY and length)
        for length, wanted in zip(array.shape, shape, strict=True)
    )
    if not fits:
        raise InputError(f"{name} has the shape {array.shape}. Give {meaning}.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity. Give finite numbers.")
    return array


def chances(wrong: ArrayLike, shape: tuple[int, ...]) -> Floats:
    meaning = f"one number for each of the {shape[-1]} hypotheses"
    if len(shape) > 1:
        meaning = f"a row for each option, with {meaning}"
    array = finite_array(wrong, "wrong", shape, meaning)
    if array.min() < 0 or array.max() > 1:
        raise InputError(
            f"wrong ranges from {array.min():g} to {array.max():g}. Give probabilities, 0 to 1."
        )
    return array


def distribution(prior: ArrayLike, n_hypotheses: int) -> Floats:
    meaning = f"one weight for each of the {n_hypotheses} hypotheses"
    weights = finite_array(prior, "prior", (n_hypotheses,), meaning)
    if weights.min() < 0 or not weights.any():
        raise InputError("prior is negative somewhere, or zero everywhere. Give positive weights.")
    weights /= weights.max()
    return np.asarray(weights / weights.sum())


def evidence(assessment: Assessment) -> Assessment:
    if not isinstance(assessment, Assessment):
        raise InputError(
            f"The assessment is a {type(assessment).__name__}. Give an Assessment, such as "
            "person.mark().result() or Assessment(log_likelihood_ratio)."
        )
    if not assessment.valid:
        return assessment
    if not math.isfinite(assessment.log_likelihood_ratio):
        raise InputError(
            f"The log-likelihood ratio is {assessment.log_likelihood_ratio}. Give a finite one, "
            "or Assessment(reason=...) for an action that could not be judged."
        )
    if (epoch := assessment.epoch) is None:
        return assessment
    shape = len(epoch.layout.channels), epoch.layout.n_times
    data_uv = finite_array(epoch.data_uv, "The epoch", shape, f"its layout's {shape}")
    return replace(assessment, epoch=Epoch(data_uv, epoch.layout))
