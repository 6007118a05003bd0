"""Xacro, package addresses and meshes."""

import base64
import sys

import numpy as np
import pytest
import trimesh
from support.arm.other_arm import write_other_arm
from support.arm.presets import preset

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.bringup import check_arm
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.robots.arm.shapes import arm_scene
from teachbmi_ros.teaching.tasks import Line

_XACRO = '<robot xmlns:xacro="http://ros.org/wiki/xacro" name="other">'


def other_arm(path, *replacements):
    settings, text = write_other_arm(path), path.read_text()
    for old, new in replacements:
        text = text.replace(old, new)
    path.write_text(text)
    return settings


def with_mesh(address):
    shape = f'<geometry><mesh filename="{address}" scale="2 2 2"/></geometry>'
    return '<link name="lift_link"/>', f'<link name="lift_link"><visual>{shape}</visual></link>'


def corners(shape):
    vertices = np.frombuffer(base64.b64decode(shape["vertices"]), "<f4").reshape(-1, 3)
    return vertices[np.frombuffer(base64.b64decode(shape["faces"]), "<u4")] * shape["size"]


@pytest.fixture
def macros(tmp_path):
    height = ('xyz="0 0 0.3"', 'xyz="0 0 ${2 * $(arg height)}"')
    return other_arm(tmp_path / "arm.urdf.xacro", ('<robot name="other">', _XACRO), height)


def test_xacro_is_expanded_with_its_arguments(macros):
    arm = load_arm(ArmSettings(**macros, xacro_args=("height:=0.2",)))
    assert arm.chain.points_m(np.zeros(6))[0] == pytest.approx([0, 0, 0.4])
    with pytest.raises(InputError, match=r"cannot expand.*height.*arm\.xacro_args"):
        load_arm(ArmSettings(**macros))


def test_without_xacro_the_error_says_how_to_do_without(macros, monkeypatch):
    monkeypatch.setitem(sys.modules, "xacro", None)
    with pytest.raises(InputError, match=r"xacro is not installed.*xacro FILE"):
        load_arm(ArmSettings(**macros))


@pytest.mark.parametrize("suffix", ["stl", "obj", "dae"])
def test_a_mesh_in_a_sourced_package_is_drawn_and_checked(tmp_path, monkeypatch, suffix):
    (package := tmp_path / "share" / "lab").mkdir(parents=True)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    trimesh.creation.box((0.02, 0.04, 0.06)).export(package / f"lift.{suffix}")
    values = other_arm(package / "arm.urdf", with_mesh(f"package://lab/lift.{suffix}"))
    values["urdf"] = "package://lab/arm.urdf"
    (shape,) = arm_scene(ArmSettings(**values), Line(3))["links"]["lift_link"]
    assert np.ptp(corners(shape), axis=0) == pytest.approx([0.04, 0.08, 0.12], abs=1e-6)
    values["obstacles"] = ["the wall from -1 0.15 0 to 0.1 1 1"]
    with pytest.raises(InputError, match=r"link lift_link would .* the wall"):
        check_arm(parse_config({"arm": values}, "test"), Line(3))


def test_a_missing_mesh_is_named_as_unchecked_and_left_out(tmp_path, caplog):
    values = other_arm(tmp_path / "arm.urdf", with_mesh("package://lab/gone.stl"))
    check_arm(parse_config({"arm": values}, "test"), Line(3))
    assert "not checked for collisions" in caplog.text
    assert "lift_link" in caplog.text
    assert arm_scene(ArmSettings(**values), Line(3))["links"]["lift_link"] == []


def test_the_console_gets_every_mesh_of_the_iiwa():
    links = arm_scene(preset("iiwa"), Line(3))["links"]
    assert len(links) == 8
    for (shape,) in links.values():
        assert 0.04 < np.ptp(corners(shape), axis=0).max() < 0.4
