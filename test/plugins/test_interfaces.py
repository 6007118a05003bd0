"""Shared code asks a robot or a paradigm. The import contract holds imports, and this the rest."""

import ast
import doctest
import importlib
from pathlib import Path

import pytest

import teachbmi_ros
from teachbmi_ros import InputError, built_in
from teachbmi_ros.bringup.config import BUILT_IN_SECTIONS, parse_config

PACKAGE = Path(teachbmi_ros.__file__).parent
NAMES = {name for name, _ in (*built_in.ROBOTS, *built_in.PARADIGMS)} | BUILT_IN_SECTIONS.keys()


def is_name(node):
    return isinstance(node, ast.Constant) and node.value in NAMES


def is_config(node):
    return ast.unparse(node).endswith("config")


def knows_a_name(node):
    """Whether it tests for a robot or a paradigm, or reads the settings of one."""
    match node:
        case ast.Compare() | ast.MatchValue():
            return any(is_name(part) for part in ast.walk(node))
        case ast.Attribute(value=owner, attr=section):
            return section in NAMES and is_config(owner)
        case ast.Subscript(value=owner, slice=section):
            return is_name(section) and is_config(owner)
    return False


def lines_that_know_a_name(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if knows_a_name(node)]


@pytest.mark.parametrize(
    "source",
    ['task != "arena"', 'robot in ("wam", "x")', "self.config.imagery", 'session.config["epuck"]'],
)
def test_the_search_finds(source):
    assert lines_that_know_a_name(source) == [1]


def test_no_shared_code_tests_for_a_robot_or_a_paradigm():
    files = {file.relative_to(PACKAGE): file for file in PACKAGE.rglob("*.py")}
    found = [
        f"{name}:{line}"
        for name, file in files.items()
        if name.parts[0] not in ("robots", "paradigms")
        for line in lines_that_know_a_name(file.read_text(encoding="utf-8"))
    ]
    assert found == []


@pytest.fixture
def broken(tmp_path, monkeypatch):
    """A package whose every robot has a mistake, and which claims a built-in name."""
    (tmp_path / "broken_robots.py").write_text(
        "from teachbmi_ros import Robot, Settings\n"
        "class Bare(Robot): pass\n"
        "class Greedy(Robot):\n"
        "    driver, settings, nodes = 'driver', {'eeg': Settings}, lambda *_: []\n"
    )
    info = tmp_path / "broken_robots-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken-robots\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[teachbmi_ros.robots]\nbare = broken_robots:Bare\ngreedy = broken_robots:Greedy\n"
        "gone = broken_robots:Gone\nother = pathlib:Path\ncursor = broken_robots:Bare\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("curser", "There is no robot curser. Did you mean cursor"),
        ("gone", "cannot be loaded"),
        ("other", "not a robot"),
        ("bare", "lacks nodes and driver"),
        ("greedy", "eeg, and that name is taken"),
    ],
)
def test_a_robot_that_cannot_be_had_is_refused(broken, name, cause):
    with pytest.raises(InputError, match=cause):
        parse_config({"robot": name}, "the test")


def test_a_broken_package_harms_no_built_in_robot(broken):
    assert parse_config({"robot": "cursor"}, "the test").robot == "cursor"


@pytest.mark.parametrize("name", ["Robot", "NodeSpec", "Panel", "Settings"])
def test_the_docstrings_example_runs(name):
    module = importlib.import_module(getattr(teachbmi_ros, name).__module__)
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed
