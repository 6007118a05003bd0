"""From labelled trials to a calibrated decoder that knows how good it is."""

from dataclasses import replace

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import EpochClassifier, class_means, stratified_folds
from teachbmi_ros.decoding.calibration import FALSE_ALARM_RATE, MISS_RATE, calibrate
from teachbmi_ros.decoding.installed import InstalledDecoder
from teachbmi_ros.decoding.latency import latency_shift_s, shifted
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.decoding.model import Decoder, Member, for_channels
from teachbmi_ros.decoding.performance import estimate_from
from teachbmi_ros.decoding.recipes import Ingredient, recipe
from teachbmi_ros.decoding.settings import DECODER_NAMES, check_decoder_name
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout, Trials
from teachbmi_ros.eeg.files.recording import ReadyMadeTrials
from teachbmi_ros.eeg.preprocessing import Preprocessing

FEWEST_PER_CLASS = 5
_FOLDS = 5
_NEARLY_A_SAMPLE = 0.99


def train_decoder(
    name: str | InstalledDecoder | EpochClassifier,
    trials: Trials,
    *,
    seed: int = 0,
    preprocessing: Preprocessing | None = None,
    earlier: Trials | None = None,
) -> Decoder:
    """Train a decoder, and calibrate its evidence on held-out trials.

    Parameters
    ----------
    name : str or EpochClassifier
        A built-in decoder such as `auto`, an installed one, or an estimator of your own.
    trials : Trials
        Labelled epochs, in the order in which they were recorded.
    seed : int
        The `random_state` of an estimator that has one. The built-in decoders draw nothing at
        random.
    preprocessing : Preprocessing or None
        What made the epochs. The model keeps it, to cut live EEG alike.
    earlier : Trials or None
        Trials of other recordings, which are corrected for latency and pooled with `trials`.

    Returns
    -------
    Decoder
        Its `estimate` counts held-out ones of `trials` alone.

    Raises
    ------
    InputError
        If the name is unknown, a class has fewer than 5 trials, or a value is missing.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import EpochLayout, Trials
    >>> is_error = np.arange(60) % 3 == 0
    >>> data_uv = np.random.default_rng(0).normal(size=(60, 2, 16)) + is_error[:, None, None]
    >>> trials = Trials(data_uv, is_error, EpochLayout(("FCz", "Cz"), 32.0, 0.2, 16))
    >>> train_decoder("shrinkage-lda", trials).estimate.above_chance
    True
    """
    check_trials(trials, "Training")
    if earlier is not None:
        check_trials(earlier, "Reusing a recording")
    preprocessing = preprocessing or Preprocessing()
    ingredients = recipe(_resolved(name, trials.layout, seed), trials.layout, preprocessing)
    labels, folds = trials.is_error, stratified_folds(trials.is_error, _FOLDS)
    scores, decisions = np.empty((2, len(trials)))
    for fold in folds:
        partial = _fit(ingredients, trials.subset(~fold), earlier, preprocessing)
        scores[fold] = partial.log_likelihood_ratios(trials.data_uv[fold], trials.layout)
    for fold in folds:
        decisions[fold] = scores[fold] - class_means(scores[~fold], labels[~fold]).mean()
    gain, offset = calibrate(scores, labels)
    decoder = _fit(ingredients, trials, earlier, preprocessing)
    is_ready_made = isinstance(trials, ReadyMadeTrials)
    if not is_ready_made:
        decoder = replace(decoder, preprocessing=_cutting(decoder.preprocessing, trials.layout))
    return replace(
        decoder,
        name=type(name).__name__ if isinstance(name, EpochClassifier) else str(name),
        members=tuple(replace(member, gain=gain * member.gain) for member in decoder.members),
        offset=gain * decoder.offset + offset,
        miss_rate=MISS_RATE,
        false_alarm_rate=FALSE_ALARM_RATE,
        estimate=estimate_from(scores, decisions, labels),
        filtered_elsewhere=is_ready_made,
    )


def check_trials(trials: Trials, purpose: str, fewest: int = FEWEST_PER_CLASS) -> None:
    n_error = int(trials.is_error.sum())
    if min(n_error, len(trials) - n_error) < fewest:
        raise InputError(
            f"{purpose} needs {fewest} valid trials of each class, and has {n_error} "
            f"error and {len(trials) - n_error} correct ones. Give it more trials."
        )
    if not np.isfinite(trials.data_uv).all():
        raise InputError(f"{purpose} met trials with missing values. Leave those trials out.")


def _resolved(
    decoder: str | InstalledDecoder | EpochClassifier, layout: EpochLayout, seed: int
) -> str | EpochClassifier:
    """The name of a built-in decoder, or a seeded estimator."""
    if isinstance(decoder, str):
        check_decoder_name(decoder)
        if decoder in DECODER_NAMES:
            return decoder
        decoder = InstalledDecoder(decoder)
    if isinstance(decoder, InstalledDecoder):
        return decoder.estimator(layout, seed)
    if "random_state" in decoder.get_params():
        return type(decoder)(**decoder.get_params(deep=False) | {"random_state": seed})
    return decoder


def _cutting(preprocessing: Preprocessing, layout: EpochLayout) -> Preprocessing:
    """Narrows the window to that of short stored epochs, so that a stream gives their like."""
    start_s, end_s = preprocessing.window_s
    margin_s = _NEARLY_A_SAMPLE / layout.sfreq
    window_s = max(start_s, layout.start_s - margin_s), min(end_s, layout.times_s[-1] + margin_s)
    if layout.sfreq != preprocessing.rate_hz or window_s[0] >= window_s[1]:
        return preprocessing
    return preprocessing.model_copy(update={"window_s": tuple(map(float, window_s))})


def _fit(
    ingredients: list[Ingredient], new: Trials, earlier: Trials | None, preprocessing: Preprocessing
) -> Decoder:
    """An uncalibrated decoder whose members are centred, and scaled to their weights."""
    epochs, labels, shift_s = new.data_uv, new.is_error, None
    if earlier is not None:
        shift_s = latency_shift_s(earlier, new)
        epochs = np.concatenate([shifted(earlier, shift_s, new.layout).data_uv, epochs])
        labels = np.concatenate([earlier.is_error, labels])
    members, offset = [], 0.0
    for view, estimator, weight in ingredients:
        seen = view(epochs)
        scorer = estimator.fit_scorer(seen, labels)
        scores = scorer(seen)
        members.append(Member(view, scorer, float(weight / (scores.std() + TINY))))
        offset -= members[-1].gain * float(class_means(scores, labels).mean())
    correct, error = class_means(epochs, labels)
    decoder = Decoder(
        "",
        new.layout,
        for_channels(preprocessing, new.layout),
        Epoch(error - correct, new.layout),
        tuple(members),
        offset,
        latency_shift_s=shift_s,
    )
    return decoder if earlier is None else decoder.adapted(new)
