"""Task files of objects, and the scenes that are refused."""

import pytest

from teachbmi_ros import InputError
from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.paradigms.objects.scene_files import load_layout, parse_layout
from teachbmi_ros.paradigms.objects.scenes import DEFAULT_LAYOUT, find_flaw
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import robot_of

CUP = "objects:\n- {name: cup, position_m: [-0.2, 0]}\n"
TWO = CUP + "- {name: jar, position_m: [0.2, 0]}\n"


def test_the_default_and_the_example_are_fit():
    assert find_flaw(DEFAULT_LAYOUT.scene) is None
    assert len(load_layout(str(share_path("config/tasks/breakfast.yaml"))).scene.objects) == 5


@pytest.mark.parametrize("arm", [None, share_path("config/panda_sim.yaml")], ids=["wam", "panda"])
@pytest.mark.slow
def test_both_simulated_arms_can_serve_the_example(arm):
    config = load_config(arm, {"task": str(share_path("config/tasks/breakfast.yaml"))})
    times = robot_of(config).check_scene(config, load_layout(config.task).scene)
    assert len(times.deliver_s) == 5


def test_a_file_gives_each_object_its_place_size_colour_and_marker():
    jar = (
        '- {Name: big  jar, position_m: ["0,2", 0.1], height_m: 0.1, colour: "#FF0000", marker: 20}'
    )
    layout = parse_layout(f"{CUP}{jar}\ninterval_s: [2, 4]".encode(), "my table.yaml")
    jar = layout.scene.objects[1]
    assert (jar.name, jar.position_m, jar.height_m) == ("big jar", (0.2, 0.1), 0.1)
    assert jar.colour == (1, 0, 0)
    assert (layout.name, layout.markers, layout.interval_s) == ("my table", (10, 20), (2, 4))


def test_twelve_objects_fit_in_two_rows():
    fan = [(0.095 * (n - 5.5), 0.12 * (n % 2)) for n in range(12)]
    rows = [f"- position_m: [{slope * (0.65 + y_m):.3f}, {y_m}]\n" for slope, y_m in fan]
    assert len(parse_layout("".join(["objects:\n", *rows]).encode(), "t").scene.objects) == 12


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CUP, "line 2: there is 1 object. Put 2 to 12"),
        ("objects:\n" + "- position_m: [0, 0]\n" * 13, "line 14: too many objects"),
        (CUP + "- {name: jar, position_m: [-0.17, 0]}", "line 3: cup and jar overlap"),
        (CUP + "- {name: jar, position_m: [-0.25, 0.15]}", "line 3: cup and jar lie in one dir"),
        (CUP + "- {name: jar, position_m: [0.49, 0]}", "line 3: jar at .* is not on the table"),
        (CUP + "- {name: jar, position_m: [0, -0.14]}", "jar .* where fetched objects are put"),
        (CUP + "- {name: jar, position_m: [20, 0]}", "position_m has 20. Give metres"),
        (CUP + "- {name: jar, position_m: [.nan, 0]}", "expected a number"),
        (CUP + "- {name: jar, position_m: [0.2]}", "expected 2 numbers"),
        (CUP + "- {name: jar}", "line 3: the object has no place"),
        (CUP + "- {name: Cup, position_m: [0.2, 0]}", "two objects are called Cup"),
        (CUP + "- {marker: 10, position_m: [0.2, 0]}", "cup has marker 10 too"),
        (CUP + "- {marker: 3, position_m: [0.2, 0]}", "marker is 3"),
        (CUP + "- {positon_m: [0.2, 0]}", "Did you mean position_m"),
        (CUP + "- {colour: blu, position_m: [0.2, 0]}", "Did you mean blue"),
        (CUP + "- jar", "line 3: expected an object"),
        (TWO + "size: [5, 5]", "line 4: unknown key size"),
        (TWO + "handover_m: [0, -1]", "off the table"),
        (TWO + "table_m: [1, 2]", "line 4: eyes_m .* near edge"),
    ],
)
def test_a_bad_scene_is_refused_with_its_line_and_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_layout(text.encode(), "table.yaml")


def test_only_a_file_that_lists_objects_selects_the_paradigm(tmp_path):
    for text, name in ((TWO, "objects"), ("size: [2, 2]", "steps"), ("{", "steps")):
        (path := tmp_path / "task.yaml").write_text(text)
        recorded = load_config(None, {"task": str(path)}).model_dump()
        path.unlink()
        assert paradigm_of(recorded).name == name


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--robot", "epuck"], "cannot do the task objects"),
        (["--policy", "q-learning"], "Choose one of bayes, self-calibrating, random, greedy"),
        (["--set", "objects.markers=true"], "needs a camera"),
        (["--set", "objects.markers=true", "--set", "objects.topic=poses"], "Keep one"),
        (["--task", "grid", "--set", "objects.topic=poses"], "has no objects"),
        (["--task", "grid", "--policy", "greedy"], "greedy cannot do the task grid"),
        (["--imagery"], "has none"),
    ],
)
def test_a_run_that_cannot_work_is_refused_before_any_node_starts(teachbmi, tmp_path, flags, cause):
    out = tmp_path / "bag"
    result = teachbmi("run", "--task", "objects", "--robot", "cursor", "--out", out, *flags)
    assert result.returncode == 2
    assert cause in result.stderr
    assert not out.exists()
