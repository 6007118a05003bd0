"""Amplifier, decoder and robot each on a host of its own, whose clocks disagree."""

import re
from contextlib import ExitStack

import pytest
from support.graph import start_run
from support.hosts import joined_hosts

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import read_session

# A host refuses to join unless a round trip to the experiment takes under 8 ms.
pytestmark = [pytest.mark.graph, pytest.mark.real_time]

FLAGS = ("--robot", "cursor", "--task", "line", "--policy", "q-learning", "--actions", 30)
FLAGS += ("--speed", 10, "--open-network", "--decoder", "shrinkage-lda")
# A subject so clear that only wrong timing can make its accuracy low.
KEYS = {"subject__errp_uv": 35, "subject__lapse_rate": 0}
KEYS |= {"calibration__block_trials": 50, "calibration__error_rate": 0.4}
PARTS = {
    "desk": ("experiment,recorder", 0),
    "amplifier": ("subject", 37),
    "decoder": ("eeg_acquisition,errp_decoder,policy", 5),
    "robot": ("robot", -11),
}


def test_clock_offsets_are_measured_and_corrected(tmp_path):
    with (
        joined_hosts(tmp_path, [offset for _, offset in PARTS.values()]) as hosts,
        ExitStack() as stack,
    ):
        runs = {
            name: stack.enter_context(
                start_run(tmp_path, *FLAGS, "--nodes", nodes, prefix=host, name=name, **KEYS)
            )
            for host, (name, (nodes, _)) in zip(hosts, PARTS.items(), strict=True)
        }
        for run in runs.values():
            assert run.wait() == 0, run.stderr
    for name in ("amplifier", "decoder", "robot"):
        measured_s = float(re.search(r"clock is (\S+) s", runs[name].stderr)[1])
        assert measured_s == pytest.approx(-PARTS[name][1], abs=0.005)
    # Only epochs cut at the right samples can be decoded.
    assert runs["desk"].json["balanced_accuracy"] > 0.75
    session = read_session(tmp_path / "bag")
    starts_s = {trial.trial: seconds(trial.header.stamp) for trial in session.recorded["Trial"]}
    assert all(-0.1 < trial.onset_s - starts_s[trial.trial] < 30 for trial in session.trials)


def test_a_host_with_other_settings_is_refused(tmp_path):
    with (
        joined_hosts(tmp_path, [0, 0]) as (desk, robot),
        start_run(tmp_path, *FLAGS, "--nodes", "experiment", prefix=desk, name="desk"),
        start_run(tmp_path, *FLAGS, "--nodes", "robot", "--task", "grid", prefix=robot) as odd,
    ):
        assert odd.wait() == 2
    assert "other settings" in odd.stderr
