"""Control without calibration: the goal and the person's ErrP are inferred together."""

from collections.abc import Mapping

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment, usable_epoch
from teachbmi_ros.decoding.model import Decoder, linear_decoder
from teachbmi_ros.eeg.channels import standard_name
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout
from teachbmi_ros.paradigms.steps.policies.signal_follower import SignalFollower
from teachbmi_ros.paradigms.steps.policies.signals.features import check_window
from teachbmi_ros.paradigms.steps.policies.symmetry import symmetry_notice
from teachbmi_ros.teaching.policy import WARM_START_FILE
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task

# The worth of a move towards the goal, beside an action that splits the goals evenly.
_EXPLORING_PROGRESS_WEIGHT = 0.3
# Where the device declares nothing, a reach costs nothing, so it may settle sooner.
_SETTLED_WITHOUT_DECLARING = 0.9
_PATIENCE_TRIALS = 200
_ERRP_WINDOW_S = (0.1, 0.8)


class SelfCalibrating(SignalFollower):
    """Infers the goal and the person's ErrP together, with no decoder and no calibration.

    It scores each goal by how well the ErrP that its labels imply predicts the next trial. So each
    assessment must carry its `epoch`.

    Parameters
    ----------
    task : Task
    confidence : float or None
        The probability at which it declares a goal; with None, `default_confidence`.
    warm_start : Decoder or None
        An earlier model of the same person, whose ErrP it then expects.
    seed : int
        Breaks ties between actions.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import Assessment, Epoch, EpochLayout, Grid
    >>> layout, rng = EpochLayout(("FCz", "Cz"), 32.0, 0.0, 26), np.random.default_rng(0)
    >>> errp_uv = 4 * np.exp(-(((layout.times_s - 0.35) / 0.08) ** 2))
    >>> task, state, goal, arrived = Grid(3, 3), 0, 5, False
    >>> policy = SelfCalibrating(task)
    >>> while not arrived:
    ...     action = policy.act(state)
    ...     eeg_uv = rng.normal(size=(2, 26))
    ...     if task.is_error(state, action, goal):
    ...         eeg_uv += errp_uv
    ...     policy.observe(state, action, Assessment(epoch=Epoch(eeg_uv, layout)))
    ...     arrived, state = policy.declare(state, action), task.next_state(state, action)
    >>> state
    5
    """

    needs_decoder = False
    options = frozenset({"confidence", "warm_start"})
    default_confidence = 0.97
    # No calibration has shown an ErrP, and a declared goal cannot be called off.
    _p_no_signal = 0.2

    def __init__(
        self,
        task: Task,
        *,
        confidence: float | None = None,
        warm_start: Decoder | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(task, confidence=confidence, seed=seed)
        self._earlier = warm_start.error_wave if warm_start else None
        self._knows_signal = False
        self._trials = 0
        if warm_start is None and (notice := symmetry_notice(task)):
            self.notify(notice)

    @classmethod
    def from_settings(
        cls, task: Task, settings: PolicySettings, *, seed: int, files: Mapping[str, bytes]
    ) -> "SelfCalibrating":
        earlier = None
        if settings.warm_start:
            earlier = Decoder.from_bytes(files[WARM_START_FILE], settings.warm_start)
        return cls(task, confidence=settings.confidence, warm_start=earlier, seed=seed)

    def act(self, state: int) -> int:
        certainty = self._belief.max()
        if self._knows_signal or certainty >= self.confidence:
            return super().act(state)
        # Which class is the error often shows only at a tap on another cell, two actions away.
        weight = _EXPLORING_PROGRESS_WEIGHT * (1 - certainty)
        merits = self._merits(state, weight)
        for action in self.task.allowed_actions(state):
            merits[action] += self._merits(self.task.next_state(state, action), weight).max()
        return self._best_allowed(state, merits)

    def interpret(self, assessment: Assessment) -> Assessment:
        return self._inference.read(assessment)

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if (epoch := usable_epoch(assessment)) is None:
            return
        if epoch.layout != self._inference.layout:
            check_window(epoch.layout, _ERRP_WINDOW_S)
        self._learn(state, action, assessment)
        self._trials += 1
        if not self.task.declares_goal:
            self._knows_signal |= self._belief.max() >= _SETTLED_WITHOUT_DECLARING
        if self._trials == _PATIENCE_TRIALS and not self._knows_signal:
            self.notify(
                f"No ErrP shows after {_PATIENCE_TRIALS} actions. Check the electrodes, and that "
                "the person watches the device with one goal in mind."
            )

    def decoder(self) -> Decoder | None:
        """What it has learned as an ordinary decoder; None until it is sure of the signal."""
        learned, layout = self._inference.discriminant(), self._inference.layout
        if not (learned and layout and self._knows_signal):
            return None
        return linear_decoder(
            learned.weights,
            learned.bias,
            layout,
            name="self-calibrating",
            preprocessing=self.preprocessing,
            error_wave=Epoch(learned.error_wave_uv, layout),
        )

    def export(self) -> dict[str, bytes]:
        return {"learned-model.npz": decoder.to_bytes()} if (decoder := self.decoder()) else {}

    def _start_reach(self, declared: int) -> None:
        super()._start_reach(declared)
        self._knows_signal = True

    def _earlier_wave(self, layout: EpochLayout) -> Floats | None:
        if self._earlier is None:
            return None
        if not (wave := _resampled(self._earlier, layout)).any():
            self.notify("The warm-start model has no ErrP on these channels, and is not used.")
            return None
        return wave


def _resampled(wave: Epoch, layout: EpochLayout) -> Floats:
    """The wave on the layout's channels and times; zero where it has none."""
    rows = {standard_name(name).casefold(): row for row, name in enumerate(wave.layout.channels)}
    result = np.zeros((len(layout.channels), layout.n_times))
    for index, channel in enumerate(layout.channels):
        if (row := rows.get(standard_name(channel).casefold())) is not None:
            result[index] = np.interp(layout.times_s, wave.layout.times_s, wave.data_uv[row], 0, 0)
    return result
