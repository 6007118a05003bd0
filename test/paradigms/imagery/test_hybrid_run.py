"""One whole run by imagery, with a drifting synthetic subject."""

import itertools
import shutil

import numpy as np
import pytest
from support.graph import start_run
from support.released import lost_json_keys

from teachbmi_ros.decoding.online import NO_EEG
from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.trials import load_imagery
from teachbmi_ros.paradigms.imagery.replay import CommandReplay
from teachbmi_ros.paradigms.imagery.session import imagery_messages
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings
from teachbmi_ros.paradigms.steps.replay import Replay
from teachbmi_ros.recording.session import read_session

pytestmark = pytest.mark.graph
ACTIONS = 56


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hybrid")
    (folder / "task.yaml").write_text("size: [4, 1]\ndeclares_goal: true\ninterval_s: [1.2, 1.3]\n")
    flags = ["--imagery", "--robot", "cursor", "--task", folder / "task.yaml", "--speed", 30]
    keys = {
        "actions": ACTIONS,
        "subject__errp_uv": 25,
        "imagery__drift": 1.4,
        "imagery__practice_trials": 15,
        "calibration__block_trials": 40,
        "calibration__error_rate": 0.3,
    }
    with start_run(folder, *flags, **keys) as run:
        assert run.wait() == 0, run.stderr
    return run.json, read_session(folder / "bag")


def test_the_adapting_decoder_ends_more_accurate_than_the_static_one(finished):
    result, session = finished
    scores = result["imagery"]
    assert scores["final_accuracy"] > scores["static_final_accuracy"]
    assert len(result["p_error"]) == len(scores["commands"]) == ACTIONS
    assert any(reach["right"] for reach in result["runs"][0]["reached"])
    assert (session.path / "summary.png").stat().st_size


def test_a_detected_error_is_undone_and_any_other_move_stays(finished):
    result, session = finished
    shown = [message for _, message in session.messages_of("teachbmi_msgs/msg/CursorState")]
    after = {move.trial: then for move, then in itertools.pairwise(shown) if move.trial}
    announced = {each.trial for each in imagery_messages(session)["command"] if each.undo}
    control = [trial for trial in session.trials if not trial.calibration]
    assert [trial.trial in announced for trial in control] == result["imagery"]["undone"]
    assert announced == {trial.trial for trial in control if trial.assessment.is_error} != set()
    for trial, following in itertools.pairwise(control):
        moved_to = session.task.next_state(trial.state, trial.action)
        assert following.state == (trial.state if trial.trial in announced else moved_to)
        if following.state != moved_to:
            assert (after[trial.trial].trial, after[trial.trial].state) == (0, trial.state)
        assert not (trial.reached and trial.trial in announced)


def test_the_decoder_hears_the_intention_only_in_calibration(finished):
    recorded = imagery_messages(finished[1])
    assert sum(period.calibration for period in recorded["period"]) >= 45
    for cue, period in zip(recorded["imagery"], recorded["period"], strict=True):
        assert cue.action >= 0
        assert period.action == (cue.action if cue.calibration else -1)


def test_no_released_json_key_is_lost(finished):
    assert lost_json_keys("run imagery", finished[0]) == []


def test_a_replay_of_the_raw_eeg_gives_the_recorded_decisions(finished, teachbmi):
    result, session = finished
    again = teachbmi("replay", session.path, "--json").json
    assert again["identical"]
    assert (again["runs"], again["imagery"]) == (result["runs"], result["imagery"])
    np.testing.assert_allclose(*(np.array(each["p_error"], float) for each in (again, result)))


def test_a_bag_gives_its_cued_periods_as_imagery_trials(finished, teachbmi, tmp_path):
    session = finished[1]
    recorded, trials = imagery_messages(session), load_imagery([session.path])
    # EEG that came too late for the live run is in the bag all the same.
    valid = {command.trial for command in recorded["command"] if command.reason in ("", NO_EEG)}
    cues = [cue for cue in recorded["imagery"] if cue.trial in valid]
    assert trials.labels.tolist() == [session.task.actions[cue.action] for cue in cues]
    practice = trials.subset(np.array([cue.calibration for cue in cues]))
    decoder = CommandDecoder("static").fit(practice.covariances[::2], practice.labels[::2])
    assert decoder.score(practice.covariances[1::2], practice.labels[1::2]) > 0.55
    again = shutil.copytree(session.path, tmp_path / "again")
    result = teachbmi("adapt", session.path, again, "--method", "mpmlda", "--json").json
    assert (result["tasks"], result["test_trials"]) == (trials.tasks, len(cues))


def test_a_replay_notices_another_command_decoder(finished):
    session = read_session(finished[1].path)
    session.config["imagery"] = ImagerySettings(enabled=True, method="static").model_dump()
    commands = CommandReplay(session)
    replayed = [each.record for each in Replay(session, chooser=commands)]
    assert commands.differs_at == next(each.trial for each in replayed if not each.calibration)
