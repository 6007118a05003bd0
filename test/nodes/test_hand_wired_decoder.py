"""`errp_decoder` with no experiment, as another program may wire it."""

import time

import pytest
from support.graph import observer, start_node
from teachbmi_msgs.msg import Onset

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.decoding.online import NO_MODEL
from teachbmi_ros.feedback.person import StreamedPerson
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import to_stamp

pytestmark = pytest.mark.graph


def test_trial_zero_and_a_restarted_client_with_default_qos_learn_that_there_is_no_model(tmp_path):
    amplifier = StreamedPerson(Config().changed({"subject.blinks_per_minute": 0}), GraphClock())
    config = {"eeg.stream": amplifier.stream}
    with (
        start_node(tmp_path, "eeg_acquisition", config),
        start_node(tmp_path, "errp_decoder", config),
        observer() as watcher,
    ):
        answers, reports = watcher.listen(topics.ASSESSMENT), watcher.listen(topics.DIAGNOSTICS)
        watcher.wait_for(lambda: any(r.status[0].message == "cutting epochs" for r in reports))
        for n_answers in (2, 4):
            onsets = watcher.node.create_publisher(Onset, "onset", 10)
            watcher.wait_for(lambda onsets=onsets: onsets.get_subscription_count() == 2)
            for trial in (0, 1):
                onset = Onset(trial=trial)
                onset.header.stamp = to_stamp(time.time())
                onsets.publish(onset)
            watcher.wait_for(lambda n_answers=n_answers: len(answers) >= n_answers)
            watcher.node.destroy_publisher(onsets)
    amplifier.close()
    assert [each.trial for each in answers] == [0, 1, 0, 1]
    assert {(each.valid, each.reason) for each in answers} == {(False, NO_MODEL)}
