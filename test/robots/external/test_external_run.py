"""Whole runs of `--robot external`, by the recipe of docs/extending.md."""

import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from support.graph import Process, observer, start_node, start_run

from teachbmi_ros import InputError, load_task
from teachbmi_ros.analysis.summary import describe_setup
from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import check_config
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics

ROOT = Path(__file__).parents[3]
DRIVER = ROOT / "test" / "support" / "outside_driver.py"
LOCAL = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


@pytest.mark.parametrize(
    ("keys", "words"), [({"speed": 2}, "Set speed to 1"), ({"hardware": "auto"}, "no simulator")]
)
def test_what_an_outside_driver_cannot_do_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        check_config(parse_config({"robot": "external"} | keys, "the test"))


@pytest.mark.graph
@pytest.mark.real_time
def test_a_run_waits_for_its_arming_and_the_bag_names_the_device(tmp_path, teachbmi):
    page = (ROOT / "docs" / "extending.md").read_text().replace("\\\n", "")
    flags = shlex.split(re.search(r"^teachbmi run (--robot external.*)$", page, re.MULTILINE)[1])
    flags.remove("--console")
    task_file = tmp_path / "quick.yaml"
    task_file.write_text("size: [3, 3]\ninterval_s: [1, 1]\n")
    flags += ["--task", task_file, "--actions", 3]
    with (
        Process([sys.executable, DRIVER, task_file], tmp_path, name="driver", env=LOCAL) as driver,
        start_run(tmp_path, *flags, subject__blinks_per_minute=0, external__timeout_s=3) as run,
        observer() as graph,
    ):
        statuses = graph.listen(topics.STATUS)

        def awaits_only_the_arming():
            assert run.popen.poll() is None, run.stderr
            return statuses and re.fullmatch(
                "external_driver: not armed[^;]*", statuses[-1].message
            )

        graph.wait_for(awaits_only_the_arming)
        assert driver.stdout == ""
        graph.wait_for(lambda: graph.trigger("robot/arm").success)
        assert run.wait() == 0, run.stderr + driver.stderr
    assert None not in run.json["p_error"]
    session, task = read_session(tmp_path / "bag"), load_task(str(task_file))
    cells = [task.next_state(trial.state, trial.action) for trial in session.trials]
    moves = [line.split()[1:] for line in driver.stdout.splitlines() if line.startswith("moved")]
    assert len(cells) == 3
    np.testing.assert_allclose(np.array(moves, dtype=float), task.positions_m[cells])
    assert "real external" in describe_setup(session)
    assert session.robot.report(session.messages_on) == {"Device": "point (simulated)"}
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]


@pytest.mark.graph
def test_a_device_that_does_not_call_itself_simulated_is_never_moved_unarmed(tmp_path):
    with observer() as graph, start_node(tmp_path, "external_driver", {"hardware": "sim"}):
        statuses = graph.node.create_publisher(DiagnosticStatus, "external/status", 1)
        graph.node.create_timer(0.1, lambda: statuses.publish(DiagnosticStatus(name="gantry")))
        health = graph.listen(topics.DIAGNOSTICS)
        graph.wait_for(lambda: health and "gantry" in health[-1].status[0].message)
        assert "Set hardware to real" in health[-1].status[0].message
        assert health[-1].status[0].level == DiagnosticStatus.ERROR


@pytest.mark.graph
def test_a_run_without_its_outside_driver_is_refused(tmp_path, teachbmi):
    run = teachbmi("run", "--robot", "external", "--hardware", "real", "--out", tmp_path)
    assert run.returncode == 2
    assert "no status on /external/status. Start the outside driver" in run.stderr
