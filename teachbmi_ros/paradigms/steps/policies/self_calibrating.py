"""Control without calibration: the goal and the person's ErrP are inferred together."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder, linear_decoder
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.paradigms.steps.policies.goal_seeker import GoalSeeker
from teachbmi_ros.paradigms.steps.policies.planning import next_goal_prior, progress
from teachbmi_ros.paradigms.steps.policies.signals.change import ChangeDetector
from teachbmi_ros.paradigms.steps.policies.signals.features import Features, usable_epoch
from teachbmi_ros.paradigms.steps.policies.signals.joint_model import JointModel
from teachbmi_ros.paradigms.steps.policies.symmetry import symmetry_notice
from teachbmi_ros.teaching.policy import WARM_START_FILE
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

# The worth of a move towards the goal, beside an action that splits the goals evenly.
_PROGRESS_WEIGHT = 0.7
_EXPLORING_PROGRESS_WEIGHT = 0.3
# Where the device declares nothing, a reach costs nothing, so it may settle sooner.
_SETTLED_WITHOUT_DECLARING = 0.9
_PATIENCE_TRIALS = 200


class SelfCalibrating(GoalSeeker):
    """Scores each goal by the marginal likelihood of the EEG under that goal's labels.

    `warm_start` is an earlier model of the same person, whose ErrP it then expects.
    """

    needs_decoder = False
    options = frozenset({"confidence", "warm_start"})
    default_confidence = 0.99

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
        self._uniform = self._belief.copy()
        self._model: JointModel | None = None
        self._change = ChangeDetector()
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
        if self._change.in_doubt:
            right = self.task.correct[state] @ self._belief
            return self._best_allowed(state, -right if self._change.tested_by_errors else right)
        certainty = self._certainty(int(self._belief.argmax()))
        if self._knows_signal or certainty >= self.confidence:
            return self._best_allowed(state, self._merits(state, _PROGRESS_WEIGHT))
        # Which class is the error often shows only at a tap on another cell, two actions away.
        weight = _EXPLORING_PROGRESS_WEIGHT * (1 - certainty)
        merits = self._merits(state, weight)
        for action in self.task.allowed_actions(state):
            merits[action] += self._merits(self.task.next_state(state, action), weight).max()
        return self._best_allowed(state, merits)

    def interpret(self, assessment: Assessment) -> Assessment:
        if (epoch := usable_epoch(assessment)) is None:
            return Assessment(reason=assessment.reason or "no usable EEG")
        model = self._model_for(epoch.layout)
        weights, bias = model.discriminant()
        ratio = float(weights @ model.features(epoch) + bias)
        return replace(assessment, log_likelihood_ratio=ratio)

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if (epoch := usable_epoch(assessment)) is None:
            return
        model = self._model_for(epoch.layout)
        is_error = ~self.task.correct[state, action]
        if self._knows_signal:
            self._change.watch_power(model.relative_power(model.features(epoch)))
            self._change.watch_verdict(self.interpret(assessment).p_error, self._belief @ is_error)
        if alarm := self._change.alarm:
            self.notify(f"The EEG has changed abruptly: {alarm}. Learning the signal afresh.")
            model = self._start_afresh(epoch.layout)
        model.learn(epoch, is_error)
        self._belief = model.belief
        self._trials += 1
        if not self.task.declares_goal:
            self._knows_signal |= (
                self._certainty(int(self._belief.argmax())) >= _SETTLED_WITHOUT_DECLARING
            )
        if self._trials == _PATIENCE_TRIALS and model.p_no_errp > 0.5:
            self.notify(
                f"No ErrP shows after {_PATIENCE_TRIALS} actions. Check the electrodes, and that "
                "the person watches the device with one goal in mind."
            )

    def decoder(self) -> Decoder | None:
        """What it has learned as an ordinary decoder; None until it is sure of the signal."""
        if not (self._model and self._knows_signal):
            return None
        features = self._model.features
        weights, bias = self._model.discriminant()
        return linear_decoder(
            features.epoch_weights(weights),
            bias,
            features.layout,
            name="self-calibrating",
            preprocessing=self.preprocessing,
            error_wave=features.as_epoch(self._model.error_wave()),
        )

    def export(self) -> dict[str, bytes]:
        return {"learned-model.npz": decoder.to_bytes()} if (decoder := self.decoder()) else {}

    def _merits(self, state: int, progress_weight: float) -> Floats:
        merits = progress_weight * progress(self.task, state, self._belief)
        if self._model and self._model.ready:
            merits += self._model.disagreement(~self.task.correct[state])
        return np.where(self.task.transitions[state] != NOT_ALLOWED, merits, -np.inf)

    def _certainty(self, goal: int) -> float:
        if self._model is None or self._change.in_doubt:
            return 0.0
        return float(self._belief[goal] * (1 - self._model.p_no_errp))

    def _start_reach(self, declared: int) -> None:
        self._belief = next_goal_prior(self._uniform, declared)
        self._knows_signal = True
        if self._model:
            self._model.confirm(declared, self._belief)

    def _model_for(self, layout: EpochLayout) -> JointModel:
        if self._model and self._model.features.layout == layout:
            return self._model
        model = self._start_afresh(layout)
        if self._earlier and not model.errp_prior.knows_person:
            self.notify("The warm-start model has no ErrP on these channels, and is not used.")
        return model

    def _start_afresh(self, layout: EpochLayout) -> JointModel:
        features = Features.choose(layout, most_channels=16, window_s=(0.1, 0.8), rate_hz=32)
        self._model = JointModel(features, self._uniform, self._earlier)
        self._change = ChangeDetector()
        self._knows_signal = False
        self._trials = 0
        return self._model
