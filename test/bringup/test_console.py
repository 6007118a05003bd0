import pytest

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.console import settle_console
from teachbmi_ros.bringup.graph import all_nodes
from teachbmi_ros.common.errors import InputError


def settled(**keys):
    return settle_console(parse_config(keys, "the test"))


def nodes_of(**keys):
    return {node.name: node for node in all_nodes(settled(**keys), notices=[])}


def test_the_pages_run_only_when_asked_for_and_only_the_display_is_essential():
    assert not {"console", "display"} & nodes_of().keys()
    nodes = nodes_of(console={"enabled": True, "display": True})
    assert (nodes["console"].essential, nodes["display"].essential) == (False, True)


@pytest.mark.parametrize(("hardware", "by_display"), [("sim", True), ("real", False)])
def test_only_a_simulated_robots_onset_is_the_displays(hardware, by_display):
    nodes = nodes_of(hardware=hardware, console={"display": True})
    assert ("onset" in nodes["wam_driver"].remaps) == by_display
    assert nodes["display"].parameters.get("times_onsets", False) == by_display


def test_a_visitor_chooses_freely_where_the_task_allows_and_sits_through_no_calibration():
    config = settled(subject="keyboard")
    assert (config.task, config.experiment.free_goal) == ("grid", True)
    assert not settled(subject="keyboard", task="diamond").experiment.free_goal
    assert not nodes_of(subject="keyboard")["experiment"].parameters["calibrates"]
    assert not nodes_of(subject="keyboard", policy="self-calibrating")["errp_decoder"].module


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"subject": "keyboard", "task": "arena"}, "Choose a task such as grid"),
        ({"subject": "keyboard", "console": {"display": False}}, "needs its page"),
        ({"console": {"photodiode": True}}, "Set console.display"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        settled(**keys)
