import pytest

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import check_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.imagery import bringup as hybrid


def config(**keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return check_config(parse_config({"imagery.enabled": True, **keys}, "the test"))


@pytest.mark.parametrize("robot", ["cursor", "wam", "epuck"])
def test_each_robot_gets_a_command_decoder_in_place_of_a_policy(robot):
    names = [node.name for node in hybrid.nodes(config(robot=robot))]
    assert names == ["errp_decoder", "command_decoder", "subject"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"subject": __file__}, "has no motor imagery"),
        ({"robot": "epuck", "task": "arena"}, "the arena has none"),
        ({"policy": "q-learning"}, "there is no policy"),
        ({"task": "grid", "experiment__free_goal": True}, "imagines what it is cued to"),
        ({"imagery__method": "mpmdla"}, "Did you mean mpmlda"),
        ({"imagery__window_s": [1, 9]}, "between 0 and 5 s"),
    ],
)
def test_what_cannot_be_run_is_refused_before_any_node_starts(keys, words):
    with pytest.raises(InputError, match=words):
        config(**keys)
