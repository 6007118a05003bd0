"""The acquisition node against emulators of the vendors' apps, alone and in whole runs."""

import time
from pathlib import Path

import pylsl
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Header
from support import vendor_apps
from support.graph import observer, start_node, start_run
from support.gtec import CURRENT, NEEDACCESS, OLD, Gtec
from teachbmi_msgs.msg import Onset

from teachbmi_ros.eeg.live.lsl import system_minus_lsl_s
from teachbmi_ros.eeg.live.markers import MARKER_STREAM
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import to_stamp

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

PRESETS = Path(__file__).parents[2] / "config"


def statuses(reports):
    return {status.name: status for report in reports for status in report.status}


def test_the_node_publishes_samples_and_quality_and_sends_onsets_to_lsl(tmp_path):
    config = {"eeg.montage": ["Fz", "FCz", "Cz"], "eeg.onset_offset_s": 0.03}
    with (
        Gtec(n_channels=3) as amplifier,
        observer() as watcher,
        start_node(tmp_path, "eeg_acquisition", config) as node,
    ):
        amplifier.noise_uv[:, 1] = 0
        chunks, reports = watcher.listen(topics.EEG), watcher.listen(topics.DIAGNOSTICS)
        infos, onsets = watcher.listen(topics.EEG_INFO), topics.ONSET.publisher(watcher.node)
        watcher.wait_for(lambda: infos and chunks)
        markers = pylsl.StreamInlet(pylsl.resolve_byprop("name", MARKER_STREAM, timeout=30)[0])
        markers.open_stream(30)
        onset_s = time.time()
        onsets.publish(Onset(header=Header(stamp=to_stamp(onset_s)), trial=17))
        marker, marker_s = markers.pull_sample(30)
        watcher.wait_for(
            lambda: any("flat: FCz" in one.message for one in statuses(reports).values())
        )
    assert node.wait() == 0
    (warning,) = node.stderr.splitlines()
    assert warning.endswith("No signal from FCz (flat). Check the contact.")
    assert [list(info.channels) for info in infos] == [["Fz", "FCz", "Cz"]]
    last = messages.chunk(chunks[-1])
    true_s = amplifier.true_system_s(last.data_uv[0, 0], last.start_s)
    assert last.start_s == pytest.approx(true_s, abs=1 / 256)
    assert marker == ["onset/17"]
    assert marker_s + system_minus_lsl_s() == pytest.approx(onset_s + 0.03, abs=1e-3)
    good, flat = (statuses(reports)[f"eeg_acquisition/{name}"] for name in ("Fz", "FCz"))
    assert (good.level, good.message) == (DiagnosticStatus.OK, "good")
    assert (flat.level, flat.message) == (DiagnosticStatus.WARN, "flat")


def start_teaching(folder, preset, actions, **keys):
    task = folder / "quick.yaml"
    task.write_text("size: [3, 3]\ndeclares_goal: true\ninterval_s: [1, 1]\n")
    flags = ["--robot", "cursor", "--policy", "self-calibrating", "--task", task]
    flags += ["--actions", actions, "--config", PRESETS / f"{preset}.yaml"]
    return start_run(folder, *flags, eeg__eog_learning_s=1, **keys)


@pytest.mark.parametrize(
    ("app", "n_channels", "preset"), [(OLD, 32, "gusbamp32"), (NEEDACCESS, 38, "gusbamp32_eog")]
)
def test_a_whole_run_completes_against_the_amplifier(tmp_path, app, n_channels, preset):
    with (
        Gtec(app, n_channels) as amplifier,
        start_teaching(tmp_path, preset, 2, eeg__stream=amplifier.stream) as run,
    ):
        assert run.wait() == 0, run.stderr
    assert len(run.json["p_error"]) == 2
    assert None not in run.json["p_error"]


@pytest.mark.parametrize(
    ("app", "preset"),
    [
        (vendor_apps.brainamp(), "brainamp32"),
        (vendor_apps.biosemi(), "biosemi64"),
        (vendor_apps.eego(), "eego32"),
        (vendor_apps.unicorn(split=True), "unicorn"),
        (vendor_apps.openbci(daisy=True), "openbci_daisy"),
    ],
)
def test_a_whole_run_completes_with_another_vendors_preset_as_it_is(tmp_path, app, preset):
    with app, start_teaching(tmp_path, preset, 1) as run:
        assert run.wait() == 0, run.stderr
    assert len(run.json["p_error"]) == 1
    assert None not in run.json["p_error"]


def test_the_robot_holds_while_the_outlet_is_dead_and_the_run_resumes(tmp_path):
    with (
        Gtec(CURRENT) as amplifier,
        observer() as watcher,
        start_teaching(tmp_path, "gusbamp16", 4, eeg__stream=amplifier.stream) as run,
    ):
        onsets, heartbeats = watcher.listen(topics.ONSET), watcher.listen(topics.STATUS)
        assessments = watcher.listen(topics.ASSESSMENT)
        watcher.wait_for(lambda: assessments)
        amplifier.stop()
        watcher.wait_for(lambda: sum("g.USBamp" in one.message for one in heartbeats[-15:]) == 15)
        n_held, back_s = len(onsets), time.time()
        amplifier.start()
        watcher.wait_for(lambda: len(assessments) == 4)
        assert run.wait() == 0, run.stderr
    assert n_held < 4
    assert messages.seconds(onsets[n_held].header.stamp) > back_s + 1
    assert assessments[-1].valid


def test_a_missing_channel_ends_the_node_with_one_message(tmp_path):
    config = {"preprocessing.channels": ["FCz"]}
    with Gtec(n_channels=2), start_node(tmp_path, "eeg_acquisition", config) as node:
        assert node.wait() == 2
    assert node.stderr.startswith('teachbmi: Stream "g.USBamp" has no channel FCz (found: 0, 1).')
    assert node.stderr.count("\n") == 1
