"""A trained decoder and its file. Loading and scoring need NumPy alone."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from teachbmi_ros.common import storage
from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.scorers import SCORERS, AdaptiveScorer, LinearScorer, Scorer
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout, Trials
from teachbmi_ros.eeg.preprocessing import Preprocessing

_KIND = "model"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Estimate:
    """Performance on trials that were held out of the training."""

    balanced_accuracy: float
    accuracy_low: float
    """One-sided 95% lower confidence bound of `balanced_accuracy`."""
    auc: float
    p_value: float
    """Of an AUC this high if the EEG said nothing about the labels."""
    above_chance: bool
    trials: int


@dataclass(frozen=True, eq=False)
class View:
    """The part of an epoch that a scorer reads."""

    rows: Ints
    resampling: Floats
    """Shape (n_times, n_times_read)."""

    def __call__(self, epochs: Floats) -> Floats:
        return np.ascontiguousarray(epochs[:, self.rows]) @ np.ascontiguousarray(self.resampling)


@dataclass(frozen=True, eq=False)
class Member:
    """One term of a decoder's log-likelihood ratio."""

    view: View
    scorer: Scorer
    gain: float = 1.0

    def adapted(self, epochs: Floats, is_error: Bools) -> "Member":
        if not isinstance(self.scorer, AdaptiveScorer):
            return self
        return replace(self, scorer=self.scorer.adapted(self.view(epochs), is_error))


@dataclass(frozen=True, eq=False)
class Decoder:
    """A trained model, which turns an epoch into calibrated evidence. It never changes.

    Get one from `train_decoder` or `Decoder.load`.

    Parameters
    ----------
    name : str
        Of its method, such as `auto`.
    layout : EpochLayout
        The epochs that it reads.
    preprocessing : Preprocessing
        How to cut such epochs from continuous EEG.
    error_wave : Epoch
        Mean error minus mean correct epoch of the training.
    members : tuple
        The terms of its log-likelihood ratio.
    offset : float
        Added to their sum.
    miss_rate : float
        Share of errors taken to go unnoticed, which bounds the evidence for correct.
    false_alarm_rate : float
        Share of correct actions taken to evoke an ErrP, which bounds the evidence for error.
    estimate : Estimate or None
        Performance on held-out trials: `balanced_accuracy`, its lower bound `accuracy_low`, `auc`,
        `p_value`, `above_chance` and `trials`.
    latency_shift_s : float or None
        How much later the response came than in the reused recordings, if there were any.
    filtered_elsewhere : bool
        Whether it was trained on ready-made epochs, which `preprocessing` cannot give.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import EpochLayout, Trials, train_decoder
    >>> is_error = np.arange(60) % 3 == 0
    >>> data_uv = np.random.default_rng(0).normal(size=(60, 2, 16)) + is_error[:, None, None]
    >>> trials = Trials(data_uv, is_error, EpochLayout(("FCz", "Cz"), 32.0, 0.2, 16))
    >>> train_decoder("shrinkage-lda", trials.subset(slice(45))).save("day1.npz")
    >>> Decoder.load("day1.npz").assess(trials.epoch(45)).is_error
    True
    """

    name: str
    layout: EpochLayout
    preprocessing: Preprocessing
    error_wave: Epoch
    members: tuple[Member, ...]
    offset: float = 0.0
    miss_rate: float = 0.0
    false_alarm_rate: float = 0.0
    estimate: Estimate | None = None
    latency_shift_s: float | None = None
    filtered_elsewhere: bool = False

    def assess(self, epoch: Epoch) -> Assessment:
        """Judge one epoch.

        Parameters
        ----------
        epoch : Epoch
            It may have more channels than `layout`, and in another order.

        Returns
        -------
        Assessment
            Invalid if a value is missing.

        Raises
        ------
        InputError
            If a channel is missing, or the rate or the window is not the model's.
        """
        ratio = self.log_likelihood_ratios(epoch.data_uv[np.newaxis], epoch.layout)[0]
        if not math.isfinite(ratio):
            return Assessment(reason="missing values")
        return Assessment(float(ratio), epoch=epoch)

    def log_likelihood_ratios(self, data_uv: Floats, layout: EpochLayout) -> Floats:
        """Judge many epochs at once.

        Parameters
        ----------
        data_uv : ndarray, shape (n_trials, n_channels, n_times)
            In microvolts.
        layout : EpochLayout
            Of `data_uv`.

        Returns
        -------
        ndarray, shape (n_trials,)
            NaN for an epoch with a missing value.

        Raises
        ------
        InputError
            If a channel is missing, or the rate or the window is not the model's.
        """
        epochs = data_uv[:, self._rows_in(layout, "The EEG")]
        finite = np.isfinite(epochs).all(axis=(1, 2))
        total = np.full(len(epochs), np.nan)
        total[finite] = self.offset
        epochs, ratios, views = epochs[finite], total[finite], {}
        for member, view in zip(self.members, self._distinct_views, strict=True):
            if view not in views:
                views[view] = view(epochs)
            ratios += member.gain * member.scorer(views[view])
        total[finite] = self._with_lapses(ratios)
        return total

    def check_fits(self, layout: EpochLayout, source: str) -> None:
        """Make sure that it can assess such epochs, cut from continuous EEG.

        Parameters
        ----------
        layout : EpochLayout
            Of the epochs.
        source : str
            What the error calls that EEG.

        Raises
        ------
        InputError
            If their channels or timing do not fit, or the model is `filtered_elsewhere`.
        """
        if self.filtered_elsewhere:
            raise InputError(
                f"{source} is continuous EEG, and the model was trained on epochs that were "
                "filtered elsewhere, so it fits only files like those. Train it on a continuous "
                "recording or a bag, or let the run calibrate without decoder.model."
            )
        self._rows_in(layout, source)

    def was_trained_on(self, trials: Trials) -> bool:
        """Recognise its own training set, on which a test would flatter it.

        Parameters
        ----------
        trials : Trials

        Returns
        -------
        bool
            Whether these are exactly its training trials; a part of them goes unnoticed.
        """
        if trials.layout != self.layout or len(set(trials.is_error)) < 2:
            return False
        error, correct = trials.data_uv[trials.is_error], trials.data_uv[~trials.is_error]
        wave = error.mean(axis=0) - correct.mean(axis=0)
        return np.allclose(wave, self.error_wave.data_uv, rtol=1e-3, atol=1e-3)

    @property
    def adaptive(self) -> bool:
        """Whether `adapted` learns from new trials."""
        return any(isinstance(member.scorer, AdaptiveScorer) for member in self.members)

    def adapted(self, trials: Trials) -> "Decoder":
        """Follow new labelled trials, in order.

        Parameters
        ----------
        trials : Trials

        Returns
        -------
        Decoder
            A new one if it is `adaptive`, and else itself.

        Raises
        ------
        InputError
            If a channel is missing, or the rate or the window is not the model's.
        """
        if not self.adaptive:
            return self
        epochs = trials.data_uv[:, self._rows_in(trials.layout, "The EEG")]
        members = tuple(member.adapted(epochs, trials.is_error) for member in self.members)
        return replace(self, members=members)

    def to_bytes(self) -> bytes:
        """The content of its model file: versioned arrays, with no pickle."""
        arrays = {"error_wave": self.error_wave.data_uv}
        for index, member in enumerate(self.members):
            for part in (member.view, member.scorer):
                arrays |= {f"{index}.{key.name}": getattr(part, key.name) for key in fields(part)}
        header = {
            "name": self.name,
            "layout": asdict(self.layout),
            "preprocessing": self.preprocessing.model_dump(),
            "members": [{"kind": each.scorer.kind, "gain": each.gain} for each in self.members],
            "offset": self.offset,
            "miss_rate": self.miss_rate,
            "false_alarm_rate": self.false_alarm_rate,
            "estimate": self.estimate and asdict(self.estimate),
            "latency_shift_s": self.latency_shift_s,
            "filtered_elsewhere": self.filtered_elsewhere,
        }
        return storage.pack(_KIND, _FORMAT_VERSION, header, arrays)

    @classmethod
    def from_bytes(cls, content: bytes, source: str) -> "Decoder":
        """Read the content of a model file.

        Parameters
        ----------
        content : bytes
            As `to_bytes` gave it.
        source : str
            What an error calls it.

        Returns
        -------
        Decoder

        Raises
        ------
        InputError
            If it is damaged, no model, or of a later format.
        """
        header, arrays = storage.unpack(content, _KIND, _FORMAT_VERSION, source)
        try:
            decoder = _read(header, arrays)
            wave = decoder.error_wave.data_uv
            whole = wave.shape == (len(decoder.layout.channels), decoder.layout.n_times)
            whole = whole and decoder.assess(decoder.error_wave).valid
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            whole = False
        if not whole:
            raise InputError(f"The model {source} is damaged. Train it again, or name another.")
        return decoder

    def save(self, path: Path | str) -> None:
        """Write its model file, whole or not at all.

        Parameters
        ----------
        path : Path or str
            Such as `day1.npz`.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        storage.write_atomically(Path(path).expanduser(), self.to_bytes())

    @classmethod
    def load(cls, path: Path | str) -> "Decoder":
        """Read a model file.

        Parameters
        ----------
        path : Path or str
            Written by `save`, `teachbmi train` or a run.

        Returns
        -------
        Decoder

        Raises
        ------
        InputError
            If it is missing, damaged, no model, or of a later format.
        """
        return cls.from_bytes(storage.read_bytes(Path(path).expanduser(), _KIND), str(path))

    @cached_property
    def _distinct_views(self) -> list[View]:
        """Each member's view, or an earlier member's that is equal to it: `auto` has only one."""

        def same(one: View, other: View) -> bool:
            pairs = ((one.rows, other.rows), (one.resampling, other.resampling))
            return all(np.array_equal(*pair) for pair in pairs)

        views = [member.view for member in self.members]
        return [
            next(first for first in views if first is view or same(first, view)) for view in views
        ]

    def _with_lapses(self, ratios: Floats) -> Floats:
        def log_mixture(share_with_errp: float) -> Floats:
            shares = np.log([share_with_errp, 1 - share_with_errp])
            return np.asarray(np.logaddexp(shares[0] + ratios, shares[1]))

        with np.errstate(divide="ignore", invalid="ignore"):
            return log_mixture(1 - self.miss_rate) - log_mixture(self.false_alarm_rate)

    def _rows_in(self, layout: EpochLayout, source: str) -> list[int] | slice:
        if layout == self.layout:
            return slice(None)
        rows = find_channels(self.layout.channels, layout.channels, source)
        if layout.n_times != self.layout.n_times or not np.allclose(
            layout.times_s, self.layout.times_s, rtol=0, atol=1e-6
        ):
            raise InputError(
                f"{source} gives epochs of {_timing(layout)}, and the model was trained on "
                f"{_timing(self.layout)}. Use the model's rate and window, or train a new one."
            )
        return rows


def linear_decoder(
    weights: Floats,
    bias: float,
    layout: EpochLayout,
    *,
    name: str = "linear",
    preprocessing: Preprocessing | None = None,
    error_wave: Epoch | None = None,
) -> Decoder:
    """A decoder whose log-likelihood ratio is `(weights * epoch.data_uv).sum() + bias`."""
    shape = (len(layout.channels), layout.n_times)
    view = View(np.arange(shape[0]), np.eye(shape[1]))
    return Decoder(
        name,
        layout,
        for_channels(preprocessing or Preprocessing(), layout),
        error_wave or Epoch(np.zeros(shape), layout),
        (Member(view, LinearScorer(np.reshape(weights, shape), bias)),),
    )


def for_channels(preprocessing: Preprocessing, layout: EpochLayout) -> Preprocessing:
    """Names the channels, as a stream with more of them would have another average reference."""
    return preprocessing.model_copy(update={"channels": layout.channels})


def with_local(saved: Preprocessing, local: Preprocessing) -> Preprocessing:
    """A model's own settings, with this lab's mains and rejection limit unless those are defaults.

    Which keys were set cannot decide: a bag spells out every one, and must replay alike.
    """
    changes = local.model_dump(include={"mains_hz", "reject_uv"}, exclude_defaults=True)
    return saved.model_copy(update=changes)


def _read(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Decoder:
    def part(kind: type, index: int) -> Any:
        return kind(*(arrays[f"{index}.{key.name}"] for key in fields(kind)))

    layout = EpochLayout(**header["layout"] | {"channels": tuple(header["layout"]["channels"])})
    return Decoder(
        header["name"],
        layout,
        Preprocessing.model_validate(header["preprocessing"]),
        Epoch(arrays["error_wave"], layout),
        tuple(
            Member(part(View, index), part(SCORERS[member["kind"]], index), member["gain"])
            for index, member in enumerate(header["members"])
        ),
        header["offset"],
        header["miss_rate"],
        header["false_alarm_rate"],
        header["estimate"] and Estimate(**header["estimate"]),
        header["latency_shift_s"],
        header.get("filtered_elsewhere", False),
    )


def _timing(layout: EpochLayout) -> str:
    return f"{layout.start_s:.3g} to {layout.times_s[-1]:.3g} s at {layout.sfreq:g} Hz"
