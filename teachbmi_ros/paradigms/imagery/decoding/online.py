"""From a stream and its periods of imagery to commands: the same class live and in replay."""

from dataclasses import dataclass, field

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.preprocessing import InvalidEpoch
from teachbmi_ros.eeg.stream import StreamInfo
from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.features import (
    check_channel_count,
    covariance_of,
    default_channels,
)
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings

NO_ACTION = -1


@dataclass(frozen=True)
class Period:
    trial: int
    start_s: float
    state: int
    taught: int | None = None
    """The action that is imagined, in calibration. In control nobody tells the decoder."""


@dataclass(frozen=True, eq=False)
class Command:
    trial: int
    reason: str = ""
    """Why the period was invalid."""
    action: int = NO_ACTION
    static_action: int = NO_ACTION
    """The choice of the `static` method, trained on the same calibration."""
    probabilities: Floats = field(default_factory=lambda: np.empty(0))


class CommandReader:
    """`allowed` has shape (n_states, n_actions): a command never leads out of the task."""

    def __init__(
        self,
        stream: StreamInfo,
        settings: ImagerySettings,
        allowed: Bools,
        *,
        mains_hz: float,
        onset_offset_s: float = 0.0,
        keep_s: float = 20.0,
    ) -> None:
        channels = settings.channels or default_channels(stream.channels)
        check_channel_count(len(channels))
        self.cutter = EpochCutter(stream, settings.preprocessing(channels, mains_hz), keep_s=keep_s)
        self._settings, self._allowed, self._onset_offset_s = settings, allowed, onset_offset_s
        self._practice: list[tuple[Floats, int]] = []
        self._decoders: tuple[CommandDecoder, CommandDecoder] | None = None
        self._awaited: tuple[int, Floats] | None = None

    @property
    def is_trained(self) -> bool:
        return self._decoders is not None

    def train(self) -> tuple[CommandDecoder, CommandDecoder]:
        """The adapting decoder and the static one, trained at the first call."""
        if self._decoders is None:
            covariances = [covariance for covariance, _ in self._practice]
            actions = [action for _, action in self._practice]
            adapting, static = (
                CommandDecoder(method, self._settings.features).fit(covariances, actions)
                for method in (self._settings.method, "static")
            )
            self._decoders = (adapting, static)
        return self._decoders

    def read(self, period: Period) -> Command | None:
        """None until the period's last sample has come."""
        self._awaited = None
        try:
            epoch = self.cutter.cut(period.start_s + self._onset_offset_s)
        except InvalidEpoch as invalid:
            return Command(period.trial, str(invalid))
        if epoch is None:
            return None
        covariance = covariance_of(epoch.data_uv)
        if period.taught is not None:
            self._practice.append((covariance, period.taught))
            return Command(period.trial)
        adapted, static = (self._chances(each, covariance, period.state) for each in self.train())
        self._awaited = (period.trial, covariance)
        action, static_action = int(adapted.argmax()), int(static.argmax())
        return Command(period.trial, "", action, static_action, adapted)

    def learn(self, trial: int, action: int, assessment: Assessment) -> bool:
        """Adapt to the assessment of a move. False if it was not the one last commanded."""
        if self._awaited is None or self._awaited[0] != trial:
            return False
        (_, covariance), self._awaited = self._awaited, None
        if assessment.valid:
            self.train()[0].update(covariance, action, assessment.p_error)
        return True

    def _chances(self, decoder: CommandDecoder, covariance: Floats, state: int) -> Floats:
        chances = np.zeros(self._allowed.shape[1])
        # Never quite zero, for a decoder that is sure of a move which is not allowed.
        chances[decoder.classes_] = decoder.predict_proba([covariance])[0] + np.finfo(float).tiny
        chances *= self._allowed[state]
        return np.asarray(chances / chances.sum())
