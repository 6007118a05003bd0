"""A caller's arrays, checked and copied."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout

ANY = -1
"""In a shape: any length but zero."""
# Far beyond any artefact. Much larger values overflow the covariances, for good.
_MOST_UV = 1e12


def finite_array(values: ArrayLike, name: str, shape: tuple[int, ...], meaning: str) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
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
    epoch, ratio = assessment.epoch, assessment.log_likelihood_ratio
    if not (epoch is None or (isinstance(epoch, Epoch) and isinstance(epoch.layout, EpochLayout))):
        raise InputError(
            "The assessment's epoch has no layout. Give Epoch(data_uv, EpochLayout(...)), or None."
        )
    if not assessment.valid:
        return assessment
    if not _is_finite_number(ratio):
        raise InputError(
            f"The log-likelihood ratio is {ratio!r}. Give one finite number, or "
            "Assessment(reason=...) for an action that could not be judged."
        )
    if epoch is None:
        return assessment
    return replace(assessment, epoch=_checked_epoch(epoch))


def _checked_epoch(epoch: Epoch) -> Epoch:
    layout = replace(epoch.layout, channels=tuple(epoch.layout.channels))
    shape = len(layout.channels), layout.n_times
    has_times = all(map(_is_finite_number, (layout.start_s, layout.sfreq))) and layout.sfreq > 0
    if not (has_times and all(shape)):
        raise InputError(
            f"The epoch has {layout}. Give channels, samples, a positive rate and a finite start."
        )
    data_uv = finite_array(epoch.data_uv, "The epoch", shape, f"its layout's {shape}")
    if (peak_uv := np.abs(data_uv).max()) > _MOST_UV:
        raise InputError(f"The epoch reaches {peak_uv:g}, which is no EEG. Give microvolts.")
    return Epoch(data_uv, layout)


def _is_finite_number(value: float) -> bool:
    try:
        return np.ndim(value) == 0 and math.isfinite(value)
    except (TypeError, ValueError, OverflowError):
        return False
