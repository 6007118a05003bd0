from pathlib import Path

import numpy as np
import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps.labels import implied_errors
from teachbmi_ros.paradigms.steps.policies.symmetry import mirror_goals
from teachbmi_ros.teaching.task_files import load_task, parse_task
from teachbmi_ros.teaching.tasks import Diamond, Grid, Line

EXAMPLES = Path(__file__).parents[2] / "config" / "tasks"


def test_a_wall_makes_the_detour_the_right_action():
    task = load_task(str(EXAMPLES / "rooms.yaml"))
    start, goal = task.cells.index((1, 0, 0)), task.cells.index((2, 0, 0))
    right = [
        task.actions[a] for a in task.allowed_actions(start) if not task.is_error(start, a, goal)
    ]
    assert right == ["up"]
    assert task.distances[start, goal] == 3
    assert (3, 1, 0) not in task.cells
    assert np.ptp(task.positions_m[:, 0]) == pytest.approx(4 * 0.12)


def test_a_task_can_have_depth_and_few_goals():
    task = load_task(str(EXAMPLES / "shelves.yaml"))
    assert {"away", "closer", "goal-reached"} <= set(task.actions)
    assert [task.cells[goal][2] for goal in task.goals] == [1] * 6
    assert task.interval_s == (2.5, 3.5)


def test_listed_cells_can_describe_a_built_in_task():
    task = load_task(str(EXAMPLES / "diamond_tips.yaml"))
    assert np.array_equal(task.transitions, Diamond().transitions)
    assert task.goals == Diamond().run_goals


def test_distances_on_an_open_grid_are_city_blocks():
    task = Grid(4, 3, 2)
    cells = np.array(task.cells)
    assert np.array_equal(task.distances, np.abs(cells[:, None] - cells).sum(axis=2))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_works_as_windows_saves_it(encoding):
    task = parse_task("Size: [2, 3]\r\nspacing_m: 0,2\r\n".encode(encoding), "folder/mine.yaml")
    assert (task.name, len(task.cells), task.spacing_m) == ("mine", 6, 0.2)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no keys"),
        ("name: a", 1, "either size"),
        ("size: [2, 2]\ncells: [[0, 0]]", 2, "either size"),
        ("size: [2, 2]\nwals: []", 2, "Did you mean walls"),
        ("size: [2, 2]\nsize: [3, 3]", 2, "twice"),
        ("name: a\nsize: 5", 2, "expected a size"),
        ("size: [2, 2.5]", 1, "whole number"),
        ("size: [0, 2]", 1, "1 or more"),
        ("size: [1, 1]", 1, "nowhere to go"),
        ("size: [9999, 9999]", 1, "too many cells"),
        ("size: [2, 2]\ngoals:\n- [0, 0]\n- [2, 0]", 4, "not an open cell"),
        ("size: [2, 2]\ngoals:\n- [0, 0]\n- [0, 0]", 4, "twice"),
        ("size: [2, 2]\ngoals: [[0, 0]]", 2, "two or more"),
        ("size: [2, 2]\nblocked: [[0, 0]]\ngoals: [[0, 0], [1, 1]]", 3, "not an open cell"),
        ("size: [2, 2]\nwalls:\n- [[0, 0], [1, 1]]", 3, "share no side"),
        ("size: [3, 1]\nwalls:\n- [[0, 0], [1, 0]]", 3, "no way leads"),
        ("cells:\n- [0, 0]\n- [1, 0]\n- [5, 5]", 4, "no way leads"),
        ("cells:\n- [0, 0]\n- [5, 5]", 2, "no move"),
        ("size: [2, 2]\nspacing_m: 15", 2, "metres"),
        ("size: [2, 2]\nspacing_m: .nan", 2, "expected a number"),
        ("size: [2, 2]\ninterval_s: [3, 2]", 2, "must rise"),
        ("size: [2, 2]\ndeclares_goal: maybe", 2, "true or false"),
        ("name: a\nsize: [2, 2]]", 2, "YAML"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=rf"^task.yaml, line {line}: .*{cause}"):
        parse_task(text.encode(), "task.yaml")


def test_an_unknown_name_and_a_missing_file_are_told_apart():
    with pytest.raises(InputError, match="Did you mean grid"):
        load_task("gird")
    with pytest.raises(InputError, match="Cannot read the task file"):
        load_task("missing.yaml")


def test_only_the_ends_of_the_line_mirror_each_other():
    assert mirror_goals(Line()) == [(0, 8)]
    assert mirror_goals(Diamond()) == mirror_goals(Grid()) == []


def test_a_confirmed_goal_labels_the_actions_that_led_to_it():
    task = Grid(3, 1)
    left, right, tap = range(3)
    history = [(1, left), (0, tap), (0, right), (1, right), (2, tap)]
    assert implied_errors(task, history, 2).tolist() == [True, True, False, False, False]
