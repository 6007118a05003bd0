"""The recipe of docs/extending.md for a driver that knows only what is public."""

import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from support.graph import Process, start_run

from teachbmi_ros import load_task
from teachbmi_ros.recording.session import read_session

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

ROOT = Path(__file__).parents[2]
DRIVER = ROOT / "test" / "support" / "jamming_driver.py"
LOCAL = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
ACTIONS = 4


def test_an_outside_driver_takes_the_cursors_place_and_a_jammed_step_is_void(tmp_path, teachbmi):
    page = (ROOT / "docs" / "extending.md").read_text().replace("\\\n", "")
    flags = shlex.split(re.search(r"^teachbmi run (.*--nodes.*)$", page, re.MULTILINE)[1])
    # An outside driver knows no scaled clock, so only a short interval can hurry the run.
    task_file = tmp_path / "quick.yaml"
    task_file.write_text("size: [3, 3]\ninterval_s: [1, 1]\n")
    flags += ["--task", task_file, "--actions", ACTIONS]
    with (
        Process([sys.executable, DRIVER, task_file], tmp_path, name="driver", env=LOCAL) as driver,
        start_run(tmp_path, *flags, subject__blinks_per_minute=0) as run,
    ):
        assert run.wait() == 0, run.stderr + driver.stderr

    assert len(run.json["p_error"]) == ACTIONS
    assert None not in run.json["p_error"]
    task = load_task(str(task_file))
    session = read_session(tmp_path / "bag")
    trials = session.trials
    assert [trial.trial for trial in trials] == list(session.decisions) == [1, 3, 4, 5]
    assert 2 in session.assessments, "the person saw it begin"
    assert trials[1].state == session.unfinished[2]["Trial"].state
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]
    cells = [task.next_state(trial.state, trial.action) for trial in trials]
    moves = [line.split()[1:] for line in driver.stdout.splitlines() if line.startswith("moved")]
    np.testing.assert_allclose(np.array(moves, dtype=float), task.positions_m[cells])
