"""Doctor's check of a marker stream and its clock."""

import json
import threading
import time
from contextlib import contextmanager

import pylsl
import pytest

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.marker_check import CLOCK, STREAM, inspect_markers

pytestmark = pytest.mark.graph


@contextmanager
def sending(marker, clock=pylsl.local_clock):
    kind = "string" if isinstance(marker, str) else "int32"
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("cups", "Markers", 1, 0, kind, "cups"))
    stop = threading.Event()

    def send():
        while not stop.wait(0.05):
            outlet.push_sample([marker], clock())

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def failures(listen_s=60, **keys):
    config = Config().changed({"feedback": {"markers": "cups", **keys}})
    return {each.what: each.message for each in inspect_markers(config, listen_s) if not each.ok}


def test_the_command_checks_the_markers_beside_the_eeg(teachbmi, tmp_path):
    (config := tmp_path / "lab.yaml").write_text("task: grid\nhardware: real\n")
    flags = ("--markers", "cups", "--config", config, "--out", tmp_path / "bag")
    with sending("error"):
        result = teachbmi("doctor", *flags, "--json")
    checks = {check["what"]: check["ok"] for check in json.loads(result.stdout)["checks"]}
    assert (checks[STREAM], checks[CLOCK], checks["EEG stream"]) == (True, True, False)
    assert "Robot" not in checks


def test_a_missing_and_a_silent_stream_fail():
    assert 'no marker stream "cups"' in failures()[STREAM]
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("cups", "Markers", 1, 0, "string", "cups"))
    assert "No marker came" in failures(listen_s=0.3)[CLOCK]
    del outlet


@pytest.mark.parametrize(("clock", "cause"), [(time.time, "Unix time"), (lambda: 1.0, "the past")])
def test_another_clock_fails(clock, cause):
    with sending("event", clock):
        assert cause in failures()[CLOCK]


def test_a_code_is_an_event_once_it_is_listed():
    with sending(2):
        assert "feedback.event_markers" in failures()[STREAM]
        assert failures(error_markers=2) == {}
