"""Exactly one answer for each event, in order, with no ROS and no LSL."""

import logging
import threading
import tracemalloc

import numpy as np
import pytest

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.decoding import online, training
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback import answerer
from teachbmi_ros.feedback.answerer import Answerer
from teachbmi_ros.feedback.events import Event
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SyntheticSubject


class Bench:
    """An answerer whose clock is the EEG that it has been fed."""

    def __init__(self, **keys):
        self.brain = SyntheticSubject(SubjectSettings(errp_uv=30, blinks_per_minute=0), seed=0)
        self.answers, self.trainings, self.gains = [], [], 1
        self.on_answer, self.on_training = self.answers.append, self.trainings.append
        config = Config().changed({"decoder.name": "toeplitz-lda"} | keys)
        self.core = Answerer(config, self, self.now_s, logging.getLogger())

    def on_event(self, event):
        pass

    def now_s(self):
        return self.brain.timeline.position / 256

    def feed(self, duration_s):
        if not self.core.assessor:
            self.core.open(StreamInfo("amp", 256.0, CHANNELS))
        first = self.brain.timeline.position
        data_uv = self.gains * self.brain.timeline.read(round(256 * duration_s))
        self.core.add(Chunk(data_uv, first, 0, first / 256, 1 / 256))

    def send(self, sender, ago_s=0.0, label=None):
        self.core.submit(Event(self.now_s() - ago_s, label, sender), "Mend.")

    def show(self, is_error):
        self.brain.respond(self.brain.timeline.position, is_error)
        self.send(None, label=is_error)
        self.feed(2)

    @property
    def senders(self):
        return [answer.event.sender for answer in self.answers]


@pytest.fixture
def bench():
    bench = Bench()
    bench.feed(20)
    return bench


def test_close_early_late_and_repeated_events_keep_their_order(bench):
    ages_s = [-3, 0, -0.1, -0.2, 5.8, 0, 0]
    for index, ago_s in enumerate(ages_s):
        bench.send(index, ago_s)
    bench.feed(3)
    assert bench.senders == []
    bench.feed(1)
    assert bench.senders == list(range(len(ages_s)))
    assert [answer.epoch_fault for answer in bench.answers] == [""] * len(ages_s)


@pytest.mark.parametrize(
    ("ago_s", "cause"),
    [(11, "11.0 s in the past"), (-6, "6.0 s in the future"), (float("nan"), "not a number")],
)
def test_an_event_off_the_clock_is_refused_in_its_turn_and_loses_its_label(bench, ago_s, cause):
    bench.send("before")
    bench.send("bad", ago_s, label=True)
    bench.feed(1)
    assert bench.senders == ["before", "bad"]
    assert cause in bench.answers[1].assessment.reason
    assert bench.answers[1].event.is_error is None


def test_an_event_is_answered_though_no_stream_ever_comes(monkeypatch):
    monkeypatch.setattr(online, "_EEG_PATIENCE_S", -10.0)
    bench = Bench()
    bench.send("early")
    bench.core.poll()
    assert [answer.assessment.reason for answer in bench.answers] == [online.NO_EEG]


def test_closing_answers_what_waits(bench):
    bench.send("last")
    trained = bench.core.train()
    bench.core.close("closed")
    assert [answer.assessment.reason for answer in bench.answers] == ["refused: closed"]
    assert trained.done()


def test_a_flood_is_refused_in_order_and_in_constant_memory(bench, monkeypatch):
    monkeypatch.setattr(answerer, "MOST_WAITING", 300)
    heard = [0, 0]

    def count(answer):
        assert answer.event.sender == heard[0]
        heard[0] += 1
        heard[1] += "flood" in answer.assessment.reason

    bench.on_answer, sizes = count, []
    tracemalloc.start()
    for index in range(6000):
        bench.send(index)
        if index in (1000, 5999):
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    bench.feed(1)
    assert heard[0] == 6000 - 300 + answerer.AT_ONCE
    bench.core.poll()
    assert heard == [6000, 6000]
    assert sizes[1] < 1.2 * sizes[0]
    bench.send(6000)
    bench.feed(1)
    assert heard == [6001, 6000]


def test_an_event_that_waited_longer_than_the_eeg_is_kept_is_refused(bench):
    came_s = bench.now_s()
    for _ in range(25):
        bench.feed(1)
    bench.core.submit(Event(came_s, True), "Mend.", came_s)
    bench.core.poll()
    assert bench.answers[0].assessment.reason.startswith("refused: it waited so long")


def test_the_stated_rate_is_no_flood():
    bench = Bench(**{"feedback.max_rate_hz": 8})
    bench.feed(5)
    for index in range(80):
        bench.send(index)
        bench.feed(1 / 8)
    bench.feed(1)
    assert [answer.epoch_fault for answer in bench.answers] == [""] * 80


def test_answers_go_on_while_a_training_lasts(bench, monkeypatch):
    release, train = threading.Event(), training.train_decoder
    monkeypatch.setattr(
        training,
        "train_decoder",
        lambda *given, **named: release.wait(60) and train(*given, **named),
    )
    for index in range(40):
        bench.show(index % 3 == 0)
    assert (len(bench.answers), bench.trainings) == (40, [])
    trained = bench.core.train()
    release.set()
    while not trained.done():
        bench.core.poll()
    assert [len(each.labels) for each in bench.trainings] == [25, 40]
    bench.show(True)
    assert bench.answers[-1].assessment.is_error


def test_a_dead_electrode_is_filled_in_and_told_of(bench, caplog):
    bench.gains = (np.array(CHANNELS) != "FCz")[:, np.newaxis]
    for _ in range(4):
        bench.show(False)
    assert [answer.epoch_fault for answer in bench.answers] == [""] * 4
    assert "Going on without FCz (flat)" in caplog.text
