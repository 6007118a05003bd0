"""Feeds a bag's raw EEG and onsets through the decoder and the policy again."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import KEPT_EPOCHS, NO_EEG, Assessor
from teachbmi_ros.decoding.settings import check_decoder_name, decoder_choice
from teachbmi_ros.paradigms.steps.learner import Learner
from teachbmi_ros.paradigms.steps.recorded_policy import RecordedPolicy, policy_change
from teachbmi_ros.recording.contents import POLICY_INPUTS
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.replayed import Replayed
from teachbmi_ros.recording.results import SAME_RATIO, differ
from teachbmi_ros.recording.session import Session, TrialRecord
from teachbmi_ros.teaching.policy import Decision
from teachbmi_ros.teaching.settings import PolicySettings

_log = logging.getLogger(__name__)
_SAME_UV = 1e-6


class Chooser(Protocol):
    """What chose the control actions: a `Learner`, or the command decoder."""

    def choose(self, run: int, trial: int, state: int, *, taken: int | None = None) -> int: ...

    def digest(self, trial: int, assessment: Assessment) -> Decision | None: ...


class Replay:
    """The device's path is the recorded one, so the policy learns from the recorded actions.

    By default the bag's own models decode. With `decoder`, the name of a decoder, that one
    is trained on the bag's calibration trials instead; with `model`, that saved one decodes.
    Without either, a policy that has changed since the recording is not run: the bag's
    decisions stand in for it.
    """

    def __init__(
        self,
        session: Session,
        *,
        decoder: str = "",
        model: str = "",
        chooser: Chooser | None = None,
    ) -> None:
        if decoder:
            check_decoder_name(decoder)
        saved = Decoder.load(model) if model else None
        self._session = session
        # The bag's own decoder keeps the options that it had.
        recorded = session.config["decoder"]
        self._retrain = decoder_choice(recorded) if decoder == recorded["name"] else decoder
        self._labels, self._models = session.labels, session.models
        calibrations = [each for each in self._models if self._trained_afresh(each)]
        if decoder and not calibrations:
            raise InputError(
                f"The bag {session.path} has no calibration to train {decoder} on. Score it with "
                "`teachbmi evaluate`, or replay it with a saved model."
            )
        if decoder and (reused := session.config["decoder"]["reuse"]):
            _log.warning(
                "The run also trained on %s, which the bag does not hold, so %s trains on the "
                "calibration alone.",
                ", ".join(reused),
                decoder,
            )
        self._uses_own_models = not (decoder or model)
        self._last_calibration = calibrations[-1] if decoder else None
        if saved is None and self._models and self._models[0].request == 0:
            saved = self._stored(self._models[0])
        # Of a run's epochs, only those that a decoder is to learn from need keeping.
        keep_epochs = len(session.trials) if decoder else 0
        if any(each.request and not self._trained_afresh(each) for each in self._models):
            keep_epochs = max(keep_epochs, KEPT_EPOCHS)
        self._assessor = Assessor(
            session.stream,
            session.preprocessing,
            decoder=saved,
            onset_offset_s=session.onset_offset_s,
            keep_epochs=keep_epochs,
            max_dead_share=session.max_dead_share,
        )
        self.policy_change = None if chooser else policy_change(session)
        repeats = self.policy_change and self._uses_own_models
        self.recorded_policy = RecordedPolicy(session) if repeats else None
        self._chooser = chooser or self.recorded_policy or self.learner
        self.differs_at: int | None = None
        """The first trial whose evidence, action or reach is not the recorded one."""

    @cached_property
    def learner(self) -> Learner:
        """This release's policy. Made on demand, as it may refuse another revision's settings."""
        session = self._session
        files = {
            name.removeprefix(POLICY_INPUTS): content
            for name, content in session.files.items()
            if name.startswith(POLICY_INPUTS)
        }
        settings = session.settings(PolicySettings, "policy")
        return Learner(settings, session.task, session.config["seed"], files)

    def __iter__(self) -> Iterator[Replayed]:
        chunks, unfinished = self._session.chunks(), self._session.unfinished
        begun = [heard["Trial"] for heard in unfinished.values() if "Trial" in heard]
        for trial in sorted([*self._session.trials, *begun], key=lambda each: each.trial):
            number, record = trial.trial, trial if isinstance(trial, TrialRecord) else None
            chosen = trial.action
            if not trial.calibration:
                chosen = self._chooser.choose(trial.run, number, trial.state, taken=trial.action)
            if record:
                onset_s = record.onset_s
            elif "Onset" in unfinished[number]:
                onset_s = seconds(unfinished[number]["Onset"].header.stamp)
            else:
                continue
            live = record.assessment if record else self._session.assessments.get(number)
            decided = record is not None or "Decision" in unfinished[number]
            if not (decided or live):
                continue
            self._update_model(before=number)
            # Samples that came too late for the live run must not count here either.
            late = live is not None and live.reason == NO_EEG
            assessment = (
                Assessment(reason=NO_EEG)
                if late
                else self._assessor.assess_from(chunks, number, onset_s)
            )
            if not decided:
                continue  # Its epoch only taught the decoder how to fill in a dead electrode.
            decision = self._chooser.digest(number, assessment)
            if record:
                again = self._rescore(record, assessment, decision)
                differs = chosen != trial.action or differ(record, again)
                if self.differs_at is None and (differs or self._input_differs(number, assessment)):
                    self.differs_at = number
                yield Replayed(again, assessment, decision)

    def _input_differs(self, trial: int, again: Assessment) -> bool:
        """A recorded decision agrees with itself, so what it was made from is compared."""
        given = self._session.assessments.get(trial) if self.recorded_policy else None
        if given is None:
            return False
        if given.channel_means_uv is None or again.epoch is None:
            return again.valid == bool(given.reason)
        shift_uv = np.abs(given.channel_means_uv - again.epoch.data_uv.mean(axis=1)).max()
        shift = abs(given.log_likelihood_ratio - again.log_likelihood_ratio)
        return bool(shift > SAME_RATIO or shift_uv > _SAME_UV)

    def _rescore(
        self, record: TrialRecord, assessment: Assessment, decision: Decision | None
    ) -> TrialRecord:
        evidence = replace(decision.assessment if decision else assessment, epoch=None)
        decoded = not record.calibration or self._assessor.decoder is not None
        record = replace(record, assessment=evidence, decoded=decoded)
        task = self._session.task
        if decision is None or not task.declares_goal:
            return record
        at_goal = task._arrival(record.state, record.action) == record.goal
        return replace(record, reached=decision.declared, right=decision.declared and at_goal)

    def _update_model(self, before: int) -> None:
        assessor = self._assessor
        while self._models and self._models[0].last_trial < before:
            model = self._models.pop(0)
            labels = self._labels.get(model.request)
            if labels and labels.adapt and assessor.decoder:
                trials = assessor.labelled(labels.trials, labels.is_error)
                assessor.decoder = assessor.decoder.adapted(trials)
            elif self._uses_own_models:
                assessor.decoder = self._stored(model)
            elif labels and model is self._last_calibration:
                from teachbmi_ros.decoding.training import train_decoder  # Slow to import.

                assessor.decoder = train_decoder(
                    self._retrain,
                    assessor.for_training(labels.trials, labels.is_error),
                    seed=self._session.config["seed"],
                    preprocessing=assessor.preprocessing,
                )

    def _trained_afresh(self, model: Any) -> bool:
        return model.request in self._labels and not self._labels[model.request].adapt

    def _stored(self, model: Any) -> Decoder:
        return Decoder.from_bytes(bytes(model.content), f"in the bag {self._session.path}")
