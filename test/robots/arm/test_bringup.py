import pytest
from support.arm.other_arm import write_other_arm

from teachbmi_ros.bringup.config import load_config, parse_config
from teachbmi_ros.bringup.doctor import examine
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.robots.arm.bringup import check_arm
from teachbmi_ros.robots.arm.distro import check_distro
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.teaching.task_files import BUILT_IN_TASKS, load_task
from teachbmi_ros.teaching.tasks import Line


@pytest.mark.parametrize("name", BUILT_IN_TASKS)
@pytest.mark.slow
def test_the_hardware_config_fits_every_built_in_task_and_the_way_from_home(name):
    config, task = load_config(share_path("config/wam.yaml"), {}), load_task(name)
    check_arm(config, task)
    arm = load_arm(config.arm)
    assert ArmPlanner(arm, config.arm, task).approach(arm.home, 0).duration_s > 10
    assert [node.name for node in robot_of(config).nodes(config)] == ["wam_driver"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"hardware": "real", "speed": 2}, "only runs at 1"),
        ({"hardware": "real", "arm.tool_link": "wam_wrist_pitch"}, "Barrett's node takes 7"),
        ({"arm.joints": ["a", "b"]}, "arm.joints has 2 entries"),
        ({"arm.joints": ["a"] * 7}, "twice"),
        ({"arm.urdf": "missing.urdf"}, "missing.urdf"),
        ({"arm.workspace_min_m": [1, 0, 0]}, "must lie below"),
        ({"arm.workspace_min_m": [-0.1, -1, 0]}, "cannot go from its start"),
        ({"arm.window": True}, "needs a display"),
    ],
)
def test_bad_settings_are_refused_before_any_node_starts(monkeypatch, values, words):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(InputError, match=words):
        check_arm(parse_config(values, "test"), load_task("line"))


def test_another_arm_takes_its_joint_names_from_its_urdf(tmp_path):
    config = parse_config({"hardware": "real", "arm": write_other_arm(tmp_path / "a.urdf")}, "test")
    check_arm(config, load_task("grid"))
    assert load_arm(config.arm).controller_joints[:3] == ("pan", "lift", "elbow")


@pytest.mark.parametrize(
    ("values", "warns"),
    [
        ({"hardware": "real"}, True),
        ({"hardware": "auto"}, True),
        ({"hardware": "sim", "arm.backend": "barrett"}, True),
        ({"hardware": "sim"}, False),
        ({"hardware": "real", "arm.controller_distro": "Jazzy"}, False),
        ({"hardware": "real", "arm.backend": "ros2_control"}, False),
    ],
)
def test_barretts_humble_container_is_warned_of(monkeypatch, caplog, values, warns):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    check_distro.cache_clear()
    check_arm(parse_config(values, "test"), Line(3))
    assert ("can crash wam_node" in caplog.text) == warns


@pytest.mark.slow
def test_doctor_starts_no_node_beside_a_controller_of_another_distribution(monkeypatch):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    values = {"hardware": "real", "arm.controller_distro": "humble"}
    findings = list(examine(lambda: parse_config(values, "test")))
    assert [finding.what for finding in findings] == ["Libraries", "Configuration"]
    assert "Build the controller on jazzy" in findings[-1].message
