"""Answers a bag's events again, from its raw EEG."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import NO_EEG, Assessor
from teachbmi_ros.decoding.settings import check_decoder_name, decoder_choice
from teachbmi_ros.feedback.events import REFUSED, Event, answer_to, kept_s
from teachbmi_ros.recording.session import Session, TrialRecord


def replayed(session: Session, *, decoder: str = "", model: str = "") -> Iterator[TrialRecord]:
    """By the bag's models, each from the event on at which it came into use.

    With `decoder`, that one is trained in the place of each; with `model`, that saved one answers.
    """
    models = [] if model else session.models
    if decoder:
        check_decoder_name(decoder)
        if not any(each.request for each in models):
            raise InputError(
                f"The bag {session.path} has no training to repeat with {decoder}. Score it with "
                "`teachbmi evaluate`, or replay it with a saved model."
            )
    saved = Decoder.load(model) if model else None
    if models and models[0].request == 0:
        saved = _stored(session, models.pop(0))
    assessor = Assessor(
        session.stream,
        session.preprocessing,
        decoder=saved,
        onset_offset_s=session.onset_offset_s,
        keep_s=kept_s(session.config["speed"]),
        keep_epochs=len(session.trials),
        max_dead_share=session.max_dead_share,
    )
    chunks = session.chunks()
    for record in session.trials:
        while models and models[0].last_trial < record.trial:
            _take_up(session, assessor, models.pop(0), decoder)
        # What was refused, or came too late for the live run, must not count here either.
        assessment = record.assessment
        if not record.assessment.reason.startswith((REFUSED, NO_EEG)):
            assessment = assessor.assess_from(chunks, record.trial, record.onset_s)
        if record.goal < 0:
            assessor.forget(record.trial)
        answer = answer_to(Event(record.onset_s), assessment, assessor.decoder)
        evidence = Assessment(answer.assessment.log_likelihood_ratio, answer.epoch_fault)
        calibration = record.goal >= 0 and not answer.decoded
        yield replace(record, assessment=evidence, decoded=answer.decoded, calibration=calibration)


def _take_up(session: Session, assessor: Assessor, model: Any, decoder: str) -> None:
    labels = session.labels.get(model.request)
    if labels and labels.adapt and assessor.decoder:
        trials = assessor.labelled(labels.trials, labels.is_error)
        assessor.decoder = assessor.decoder.adapted(trials)
    elif not decoder:
        assessor.decoder = _stored(session, model)
    elif labels and not labels.adapt:
        from teachbmi_ros.decoding.training import train_decoder  # Slow to import.

        recorded = session.config["decoder"]
        assessor.decoder = train_decoder(
            decoder_choice(recorded) if decoder == recorded["name"] else decoder,
            assessor.for_training(labels.trials, labels.is_error),
            seed=session.config["seed"],
            preprocessing=assessor.preprocessing,
        )


def _stored(session: Session, model: Any) -> Decoder:
    return Decoder.from_bytes(bytes(model.content), f"in the bag {session.path}")
