"""`Feedback` on real LSL streams."""

import subprocess
import sys
import time

import numpy as np
import pylsl
import pytest
from support.graph import DEADLINE_S

from teachbmi_ros import Feedback, InputError, Intent
from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.decoding.online import NO_EEG, NO_MODEL
from teachbmi_ros.feedback.person import StreamedPerson

pytestmark = pytest.mark.graph
CLEAR = {"subject.errp_uv": 30, "subject.blinks_per_minute": 0, "subject.lapse_rate": 0}
ROUND = ["correct", "correct", "error"]


def test_a_simulated_person_on_lsl_calibrates_answers_and_replays(tmp_path, teachbmi):
    settings = CLEAR | {"speed": 10, "decoder.name": "toeplitz-lda"}
    with Feedback(subject="synthetic", settings=settings, out=tmp_path / "bag") as person:
        for label in ROUND * 15:
            person.mark(label).result(DEADLINE_S)
        assert person.train().above_chance
        answers = [person.mark(truth=truth).result(DEADLINE_S) for truth in ROUND * 5]
        last = person.mark(truth="error")
    assert sum(a.is_error == (t == "error") for a, t in zip(answers, ROUND * 5, strict=True)) >= 13
    assert last.result(0).valid
    result = teachbmi("replay", tmp_path / "bag", "--json").json
    assert result["identical"]
    assert result["p_error"][45:60] == pytest.approx([answer.p_error for answer in answers])


def test_an_intent_finds_the_cup_from_a_named_stream_and_a_saved_model(tmp_path):
    settings = CLEAR | {"decoder.name": "toeplitz-lda"}
    with Feedback(subject="synthetic", realtime=False, settings=settings) as person:
        for label in ROUND * 17:
            person.mark(label)
        person.save(tmp_path / "day1.npz")
    amplifier = StreamedPerson(Config().changed(CLEAR | {"seed": 1}), GraphClock())
    with Feedback(amplifier.stream, model=tmp_path / "day1.npz", out=tmp_path / "cups") as person:
        intent, wrong = Intent(3, confidence=0.98), 1 - np.eye(3)
        for _ in range(40):
            option = intent.choose(wrong)
            shown_s = amplifier.sees(None, option != 2, labelled=False)
            intent.observe(wrong[option], person.mark(time_s=shown_s).result(DEADLINE_S))
            if intent.decided is not None:
                break
    amplifier.close()
    assert intent.decided == 2


def test_an_amplifier_is_read_by_either_clock_until_it_is_lost():
    amplifier = StreamedPerson(Config().changed(CLEAR), GraphClock())
    with Feedback(amplifier.stream) as person:
        ahead_s = 0.3
        same = [
            person.mark(time_s=time.time() + ahead_s),
            person.mark(lsl_time_s=pylsl.local_clock() + ahead_s),
        ]
        simulated = person.mark(time_s=12.5)
        assert "in the past" in simulated.result(DEADLINE_S).reason
        assert [future.result(0).reason for future in same] == [NO_MODEL] * 2
        amplifier.close()
        assert person.mark().result(DEADLINE_S).reason == NO_EEG


def test_without_waiting_events_are_answered_before_there_is_a_stream():
    with pytest.raises(KeyboardInterrupt), Feedback("absent", wait=False) as person:
        early = person.mark()
        raise KeyboardInterrupt
    assert "closed before its EEG came" in early.result(0).reason


def test_a_stream_that_cannot_be_used_is_refused_and_leaves_no_bag(tmp_path):
    amplifier = StreamedPerson(Config(), GraphClock())
    with pytest.raises(InputError, match="no channel Oz"):
        Feedback(amplifier.stream, out=tmp_path, settings={"preprocessing.channels": ["Oz"]})
    amplifier.close()
    assert list(tmp_path.iterdir()) == []


def test_it_needs_no_ros(tmp_path):
    program = (
        "import sys; from teachbmi_ros import Feedback\n"
        "with Feedback(subject='synthetic', realtime=False, out='bag') as p: p.mark('error')\n"
        "assert not {'rclpy', 'teachbmi_msgs'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert (tmp_path / "bag" / "metadata.yaml").exists()
