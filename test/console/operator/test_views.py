import re
from types import SimpleNamespace
from xml.etree import ElementTree

import mne
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from teachbmi_msgs import msg

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.console.board import lay_out
from teachbmi_ros.console.operator import signal_views, status_views, task_views, trial_views
from teachbmi_ros.console.operator.evidence import Evidence
from teachbmi_ros.console.operator.scripted_epochs import ScriptedEpochs
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.rig import describe_rig
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.arena.views import DetectorPanel
from teachbmi_ros.recording.messages import Phase
from teachbmi_ros.ros.messages import chunk_message
from teachbmi_ros.sim.subjects.synthetic import CHANNELS
from teachbmi_ros.teaching.tasks import Grid, Line, Task

MARKUP = '<img src="x" onerror="alert(1)">'


def rig_of(**keys):
    return describe_rig(parse_config(keys, "the test"))


def parsed(markup):
    return ElementTree.fromstring(f"<all>{markup}</all>")


def of_class(markup, name):
    return parsed(markup).findall(f".//*[@class='{name}']")


def outcome(number, *, is_error=False, goal=0, ratio=0.0, reason=""):
    trial = msg.Trial(trial=number, goal=goal, is_error=is_error)
    return msg.Outcome(trial=trial, log_likelihood_ratio=ratio, reason=reason, decoded=True)


def level_epoch(fcz_uv):
    return Epoch(np.array([[0.0] * 4, [fcz_uv] * 4]), EpochLayout(("Fz", "FCz"), 64.0, 0.0, 4))


def test_phases_are_those_of_the_status_message():
    assert all(getattr(msg.Status, phase.name) == phase for phase in Phase)


def test_epochs_are_averaged_by_their_true_label_whichever_message_comes_first():
    evidence = Evidence()
    evidence.add_epoch(1, level_epoch(4))
    evidence.add_outcome(outcome(1, is_error=True, ratio=2.0))
    evidence.add_outcome(outcome(2, is_error=True, ratio=-2.0))
    evidence.add_outcome(outcome(3, ratio=-1.0))
    evidence.add_outcome(outcome(4, reason="blink"))
    evidence.add_epoch(2, level_epoch(8))
    evidence.add_epoch(3, level_epoch(1))
    lines = trial_views.erp_chart(evidence)["series"]
    assert {line["name"]: line["data"][0][1] for line in lines} == {
        "Error (2)": 6,
        "Correct (1)": 1,
        "Difference": 5,
    }
    assert (evidence.balanced_accuracy, evidence.rejected) == (0.75, 1)


def test_with_a_free_goal_no_truth_is_claimed():
    evidence = Evidence()
    evidence.add_epoch(1, level_epoch(4))
    evidence.add_outcome(outcome(1, goal=-1, ratio=2.0))
    assert trial_views.erp_chart(evidence)["series"][0]["name"] == "Judged error (1)"
    assert "truth" not in trial_views.verdict_strip(evidence)
    assert evidence.balanced_accuracy is None


def test_in_the_arena_epochs_are_cut_at_scripted_events_that_are_announced_late():
    state, times_s = RunState(live=True), np.arange(12 * 256) / 256
    stream = StreamInfo("test", 256.0, CHANNELS)
    state.on_stream(stream, ScriptedEpochs(stream, Preprocessing()))
    data_uv = np.random.default_rng(0).normal(0, 1, (len(CHANNELS), len(times_s)))
    data_uv[CHANNELS.index("FCz")] += 30 * np.exp(-0.5 * ((times_s - 6.4) / 0.04) ** 2)
    state.on_chunk(chunk_message(Chunk(data_uv[:, :-8], 0, 0, 0.0, 1 / 256)))
    turn = outcome(1, is_error=True)
    turn.decoded, turn.header.stamp.sec = False, 6
    state.on_outcome(turn)
    state.on_chunk(chunk_message(Chunk(data_uv[:, -8:], len(times_s) - 8, 0, times_s[-8], 1 / 256)))
    peak_s = state.evidence.times_s[state.evidence.average_uv(True).argmax()]
    assert peak_s == pytest.approx(0.42, abs=0.05)

    scores = {"cause_s": [0.0, 10.0, 20.0], "p_error": [0.9, np.nan, 0.2]}
    panel = DetectorPanel()
    panel.receive(msg.Windows(**scores, detected=[True, False, False]))
    _, line, marks = parsed(panel.html()).find(".//svg")
    assert (line.get("d"), marks.get("d")) == ("M0 10M1000 80", "M0 0v100")


def test_names_that_users_typed_stay_text():
    state = RunState(live=True)
    values = [KeyValue(key="amplitude_uv", value=MARKUP)]
    reports = [
        DiagnosticStatus(name=name, message=MARKUP, hardware_id=MARKUP, values=values)
        for name in (MARKUP, f"eeg_acquisition/{MARKUP}", "eeg_acquisition/Cz")
    ]
    state.on_diagnostics(DiagnosticArray(status=reports))
    state.on_outcome(outcome(1, reason=MARKUP))
    floor = rig_of(
        robot="epuck", task="arena", arena={"grid": [2, 1], "goals": [MARKUP, "B"]}
    ).floor
    for markup in (
        status_views.node_list(state),
        signal_views.head_map(state.electrodes),
        trial_views.verdict_strip(state.evidence),
        task_views.floor_view(floor, [Pose()], [0.5, 0.5], 0),
    ):
        assert "&lt;img" in markup
        assert "<img" not in markup


@pytest.mark.parametrize(
    ("keys", "marks"),
    [
        ({}, ["Simulated arm", "Simulated EEG"]),
        ({"hardware": "real", "subject": "person"}, ["Real arm", "Real EEG"]),
        ({"robot": "epuck", "hardware": "real"}, ["Real e-puck", "Simulated EEG"]),
        ({"robot": "cursor", "subject": "s4.fif"}, ["Cursor, no robot", "Simulated EEG"]),
    ],
)
def test_hardware_and_simulation_are_marked(keys, marks):
    badges = parsed(status_views.badges(rig_of(**keys), live=True))
    assert [badge.text for badge in badges] == marks
    assert all(("real" in each.get("class")) == ("Real" in each.text) for each in badges)


def test_a_page_that_was_drawn_before_the_first_status_is_drawn_again_with_the_belief():
    state = RunState(live=True)
    state.on_decision(msg.Decision(belief=[0.25, 0.75]))
    drawn = state.revision
    state.on_status(msg.Status(phase=msg.Status.CONTROL, paused=True))
    assert state.revision > drawn
    assert list(state.learned[0]) == [0.25, 0.75]


def test_a_node_that_falls_silent_is_named():
    state = RunState(live=True)
    state.nodes["policy"] = SimpleNamespace(heard_s=-60.0)
    assert status_views.banner(state) == ("error", "No word from policy. See the terminal.")


def test_traces_keep_the_eeg_and_drop_offset_hum_and_missing_samples():
    times_s = np.arange(7 * 256) / 256
    wave_uv = 40 * np.sin(2 * np.pi * 5 * times_s)
    data_uv = np.array([wave_uv + 9000 + 80 * np.sin(2 * np.pi * 50 * times_s), times_s * np.nan])
    chunks = [
        Chunk(data_uv[:, at : at + 32], at, 0, at / 256, 1 / 256) for at in range(0, 1792, 32)
    ]
    onset, wave, missing = parsed(signal_views.traces(chunks, [0, 1], [0.5, 5.5]))[0]
    heights = np.cumsum([int(n) for n in re.findall(r"-?\d+", wave.get("d"))][1::2])
    wanted = signal_views.ROW_UV / 2 - np.interp(1 + np.arange(480) / 80, times_s, wave_uv)
    np.testing.assert_allclose(heights[40:-40], wanted[40:-40], atol=3)
    assert onset.get("d").startswith("M360.0 ")
    assert set(re.findall(r"-?\d+", missing.get("d"))[3::2]) == {"0"}


def test_of_many_channels_the_decoders_are_traced():
    channels = [f"E{number}" for number in range(63)] + ["FCz"]
    assert signal_views.shown_rows(channels, ["FCz"]) == [*range(15), 63]


def test_the_head_map_agrees_with_a_standard_cap():
    places = mne.channels.make_standard_montage("biosemi64").get_positions()["ch_pos"]
    for name, (x, y, z) in places.items():
        # That cap has its ring on the equator, and ours lies 72 degrees from the vertex.
        degrees = np.degrees(np.arctan2(np.hypot(x, y), z)) * 72 / 92
        wanted = degrees * np.array([x, y]) / max(np.hypot(x, y), 1e-9)
        assert signal_views.scalp_place(name) == pytest.approx(tuple(wanted), abs=4), name
    assert signal_views.scalp_place("VEOG") is None


def test_the_belief_is_drawn_on_its_own_goal():
    task = Task("ends", [(x, 0, 0) for x in range(3)], goals=[(2, 0, 0), (0, 0, 0)])
    labels = parsed(task_views.board_view(task, lay_out(task), belief=[0.9, 0.1])).iter("text")
    assert {label.get("x"): label.text for label in labels} == {"2.5": "90%", "0.5": "10%"}


def test_arrows_show_only_what_was_learned():
    task, values = Line(4), [0, 0, 0.5, -0.5, -0.2, 0.3, 0, 0]
    arrows = of_class(task_views.board_view(task, lay_out(task), action_values=values), "arrow")
    assert [arrow.get("transform") for arrow in arrows] == [
        "translate(1.5 0.5) rotate(180)",
        "translate(2.5 0.5) rotate(0)",
    ]


def test_up_is_up_layers_lie_side_by_side_and_walls_are_found():
    board = lay_out(Grid(2, 2, layers=2))
    assert (board.places[0], board.places[2], board.places[4]) == (
        (0.5, 1.5),
        (0.5, 0.5),
        (3.5, 1.5),
    )
    assert not board.walls
    walled = Task("walled", Grid(2, 2).cells, walls=[((0, 0, 0), (1, 0, 0))])
    assert lay_out(walled).walls == [((1.0, 1.0), (1.0, 2.0))]


def test_a_bag_whose_urdf_is_gone_is_shown_without_its_arm(caplog):
    rig = rig_of(arm={"urdf": "gone.urdf"})
    assert rig.arm is None
    assert rig.board is not None
    assert "gone.urdf" in caplog.text
