"""The assessor of a live stream, with no ROS."""

import logging
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding import online
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback.live_assessor import LiveAssessor
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SyntheticSubject

STEP = 3 * 256


@pytest.fixture
def subject():
    return SyntheticSubject(SubjectSettings(errp_uv=30, blinks_per_minute=0, lapse_rate=0), seed=0)


@pytest.fixture
def live():
    config = Config().changed({"decoder.name": "shrinkage-lda"})
    return LiveAssessor(StreamInfo("amp", 256.0, CHANNELS), config, None, logging.getLogger())


def feed(live, subject, gains=1):
    first = subject.timeline.position
    live.cutter.add(Chunk(gains * subject.timeline.read(STEP), first, 0, first / 256, 1 / 256))
    return [(trial, assessment) for trial, _, assessment in live.ready()]


def test_each_onset_is_answered_once_and_in_order_when_its_samples_come(live, subject):
    for trial, onset_s in enumerate([3.5, 3.6, 7.0]):
        live.expect(trial, onset_s)
    answers = [feed(live, subject) for _ in range(4)]
    assert [[trial for trial, _ in each] for each in answers] == [[], [0, 1], [2], []]
    assert all(assessment.valid for each in answers for _, assessment in each)


def test_an_onset_whose_samples_are_overdue_is_invalid(live, monkeypatch):
    monkeypatch.setattr(online, "_EEG_PATIENCE_S", -10.0)
    live.expect(1, 3.5)
    assert [assessment.reason for _, _, assessment in live.ready()] == [online.NO_EEG]
    assert not list(live.ready())


def test_a_dead_electrode_is_told_of_once(live, subject, caplog):
    gains = (np.array(CHANNELS) != "FCz")[:, np.newaxis]
    for trial in range(1, 6):
        live.expect(trial, 3.0 * trial)
        feed(live, subject, gains)
    assert "FCz" in live.dead_notice
    assert caplog.messages == [live.dead_notice]


def test_it_goes_on_assessing_while_another_thread_trains(live, subject):
    def watch(trials):
        answers = []
        for trial in trials:
            subject.respond(trial * STEP, trial % 3 == 0)
            live.expect(trial, 3.0 * trial)
            answers += feed(live, subject)
        return answers

    feed(live, subject)
    watch(labelled := range(1, 46))
    with ThreadPoolExecutor(1) as trainer:
        training = trainer.submit(live.training(labelled, [trial % 3 == 0 for trial in labelled]))
        assert len(watch(range(46, 52))) == 6
    live.decoder = training.result()
    assert live.decoder.estimate.trials == 45
    assert [trial for trial, each in watch(range(52, 61)) if each.is_error] == [54, 57, 60]
    with pytest.raises(InputError, match="not adaptive"):
        live.training([60], [True], adapt=True)
