import numpy as np
import pytest
from support.arm.other_arm import write_other_arm
from support.arm.plants import HOME, tool_m

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.settings import ArmSettings


def test_the_urdf_has_barretts_geometry():
    chain = load_arm(ArmSettings()).chain
    poses = np.random.default_rng(0).uniform(chain.lower, chain.upper, (50, 7))
    assert chain.tool_m(poses) == pytest.approx(tool_m(poses), abs=1e-8)
    from_shoulder_m = chain.tool_m(np.array([np.zeros(7), HOME])) - [0, 0, 0.346]
    expected_m = np.array([[0, 0, 0.9109], [-0.2116, 0, 0.0067]])
    assert from_shoulder_m == pytest.approx(expected_m, abs=1e-4)


def test_a_sliding_joint_moves_the_tool_along_its_axis(tmp_path):
    path = tmp_path / "arm.urdf"
    write_other_arm(path)
    path.write_text(path.read_text().replace('"pan" type="revolute"', '"pan" type="prismatic"'))
    chain = load_arm(ArmSettings(urdf=str(path), tool_link="flange")).chain
    low_m, high_m = chain.tool_m(np.array([np.zeros(6), [0.25, 0, 0, 0, 0, 0]]))
    assert high_m - low_m == pytest.approx([0, 0, 0.25])
    target_m = high_m + np.array([-0.1, 0.03, 1.0])
    assert chain.tool_m(chain.nudge(np.zeros(6), target_m)) == pytest.approx(target_m, abs=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "tool_link", "words"),
    [
        ("", "", "", "camera, flange. Name one as arm.tool_link"),
        ("", "", "flang", "Did you mean flange"),
        ("</robot>", "", "flange", "is not XML"),
        ('velocity="3"', 'velocity="0"', "flange", "pan has no range or no speed limit"),
        ('xyz="0 0 0.3"', 'xyz="0 0 0,3"', "flange", 'pan has origin xyz="0 0 0,3"'),
        ('<axis xyz="0 0 1"', '<axis xyz="0 0 0"', "flange", "axis of length 0"),
        ('"continuous"', '"floating"', "flange", "roll cannot be driven"),
        ('parent link="base"', 'parent link="tilt_link"', "flange", "loop"),
    ],
)
def test_a_bad_urdf_is_refused_with_its_file_and_cause(tmp_path, old, new, tool_link, words):
    path = tmp_path / "arm.urdf"
    write_other_arm(path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"arm\.urdf.*{words}"):
        load_arm(ArmSettings(urdf=str(path), tool_link=tool_link))
