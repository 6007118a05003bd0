"""The recorder's process alone, with the test as the rest of the graph."""

import resource
import time
from contextlib import contextmanager

import psutil
import pytest
from support.graph import observer, start_node

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import ERROR, OK

pytestmark = pytest.mark.graph


@contextmanager
def recorder(folder, config):
    config = {"out": str(folder / "bag")} | config
    names = [topics.EEG.name, topics.CUE.name]
    with observer() as watcher, start_node(folder, "recorder", config, topics=names) as process:
        reports = watcher.listen(topics.DIAGNOSTICS)

        def report_at(level):
            return watcher.wait_for(
                lambda: next((each for each in reports if each.status[0].level == level), None)
            )

        yield process, watcher, report_at


def test_it_is_ready_with_a_whole_lead_in_and_names_a_disk_that_fails_at_the_end(tmp_path):
    with recorder(tmp_path, {"preprocessing.band_hz": [0.8, 10]}) as (process, watcher, report_at):
        eeg, cues = topics.EEG.publisher(watcher.node), topics.CUE.publisher(watcher.node)
        cues.publish(topics.CUE.message_type())
        watcher.wait_for(eeg.get_subscription_count)
        first_s = time.time()
        stream = watcher.node.create_timer(0.1, lambda: eeg.publish(topics.EEG.message_type()))
        assert seconds(report_at(OK).header.stamp) - first_s >= 2 / 0.8
        stream.cancel()
        # Room for the last messages, but not for the bag's index.
        room = (tmp_path / "bag" / "bag_0.mcap").stat().st_size + 1500
        psutil.Process(process.popen.pid).rlimit(resource.RLIMIT_FSIZE, (room, room))
        process.popen.terminate()
        assert process.wait() == 1
    assert "Cannot write the bag" in process.stderr
    assert "Traceback" not in process.stderr


def test_a_nearly_full_disk_is_an_error_which_holds_the_run(tmp_path):
    with recorder(tmp_path, {"recorder.reserve_mb": 1e12}) as (_, _, report_at):
        assert "nearly full" in report_at(ERROR).status[0].message
