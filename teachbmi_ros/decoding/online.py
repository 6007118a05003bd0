"""From a stream and its onsets to assessments: the same class live and in replay."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder, for_channels, with_local
from teachbmi_ros.eeg.dead_electrodes import discredited
from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.epochs import Epoch, Trials
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

NO_EEG = "no EEG arrived in time"
NO_MODEL = "no model yet: send labelled events, or name a saved model"
AT_CHANCE = "the model is at chance: send more labelled events, and check the electrodes"
KEPT_EPOCHS = 1000
"""How many of the latest epochs a decoder can adapt to, live and in replay alike."""
_EEG_PATIENCE_S = 5.0


def eeg_deadline(duration_s: float, speed: float) -> float:
    """The `time.monotonic` by which the next `duration_s` of a live stream must have come."""
    return time.monotonic() + duration_s / speed + _EEG_PATIENCE_S


def preprocessing_for(decoder: Decoder, local: Preprocessing) -> Preprocessing:
    """How to cut a stream's epochs for a saved model."""
    return for_channels(with_local(decoder.preprocessing, local), decoder.layout)


class Assessor:
    """Assesses onsets, and remembers the latest epochs until their labels come."""

    def __init__(
        self,
        stream: StreamInfo,
        preprocessing: Preprocessing,
        *,
        decoder: Decoder | None = None,
        onset_offset_s: float = 0.0,
        keep_s: float = 20.0,
        keep_epochs: int = KEPT_EPOCHS,
        max_dead_share: float = 0.0,
    ) -> None:
        self.preprocessing = preprocessing_for(decoder, preprocessing) if decoder else preprocessing
        self.cutter = EpochCutter(
            stream, self.preprocessing, keep_s=keep_s, max_dead_share=max_dead_share
        )
        self.decoder = decoder
        if decoder:
            decoder.check_fits(self.cutter.filter.layout, f'Stream "{stream.name}"')
        self._onset_offset_s = onset_offset_s
        self._keep_epochs = keep_epochs
        self._epochs: dict[int, Epoch] = {}
        self._filled: dict[int, list[str]] = {}

    def assess(self, trial: int, onset_s: float) -> Assessment | None:
        """None until the epoch's last sample has come. Without a decoder, only the epoch."""
        try:
            epoch = self.cutter.cut(onset_s + self._onset_offset_s)
        except InvalidEpoch as invalid:
            return Assessment(reason=str(invalid))
        if epoch is None:
            return None
        self._epochs[trial] = epoch
        if (dead := self.cutter.filter.dead) and dead.faults:
            self._filled[trial] = list(dead.faults)
        if len(self._epochs) > self._keep_epochs:
            self.forget(next(iter(self._epochs)))
        return self.decoder.assess(epoch) if self.decoder else Assessment(epoch=epoch)

    def assess_from(self, chunks: Iterator[Chunk], trial: int, onset_s: float) -> Assessment:
        """`assess`, after adding as many of a recording's chunks as that takes."""
        while not (assessment := self.assess(trial, onset_s)):
            if (chunk := next(chunks, None)) is None:
                return Assessment(reason=NO_EEG)
            self.cutter.add(chunk)
        return assessment

    def forget(self, trial: int) -> None:
        """Drop an epoch that will get no label."""
        self._epochs.pop(trial, None)
        self._filled.pop(trial, None)

    def labelled(self, trials: Sequence[int], is_error: Sequence[bool]) -> Trials:
        """Those of the trials that were valid."""
        labels = {t: label for t, label in zip(trials, is_error, strict=True) if t in self._epochs}
        layout = self.cutter.filter.layout
        data_uv = np.array([self._epochs[trial].data_uv for trial in labels])
        shape = (len(labels), len(layout.channels), layout.n_times)
        return Trials(data_uv.reshape(shape), np.array(list(labels.values()), dtype=bool), layout)

    def for_training(self, trials: Sequence[int], is_error: Sequence[bool]) -> Trials:
        """`labelled`, such that a new decoder learns not to rely on a filled-in electrode."""
        labelled = self.labelled(trials, is_error)
        filled = [self._filled.get(t, []) for t in dict.fromkeys(trials) if t in self._epochs]
        if not any(filled):
            return labelled
        channels = labelled.layout.channels
        was_filled = np.array([[name in names for name in channels] for names in filled])
        averaged = self.preprocessing.averages(len(channels))
        return replace(
            labelled, data_uv=discredited(labelled.data_uv, was_filled, averaged=averaged)
        )
