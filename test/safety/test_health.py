import pytest

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.graph import Graph
from teachbmi_ros.bringup.supervisor import Ending, ending_of
from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.safety.health import HealthBoard


def board_after(name, *, before, during):
    """The node reports from these processes, before the first phase and during it."""
    board = HealthBoard([name], driver="epuck_driver")
    for process in before:
        board.note(name, True, "ready", 0, process)
    board.begin()
    for process in during:
        board.note(name, True, "ready", 0, process)
    return board


def test_a_restart_ends_the_run_if_the_node_has_forgotten_it():
    board_after("policy", before="ab", during="b").check_alive(0)
    board_after("epuck_driver", before="a", during="bc").check_alive(0)
    with pytest.raises(RunFault, match="policy was restarted"):
        board_after("policy", before="a", during="b").check_alive(0)


@pytest.mark.parametrize("name", ["policy", "wam_driver"])
def test_a_node_that_runs_on_two_hosts_ends_the_run(name):
    with pytest.raises(RunFault, match=f"{name} runs twice"):
        board_after(name, before="ab", during="ab").check_alive(0)


def test_a_node_that_is_told_to_stop_is_named_unless_it_followed_the_experiment_out():
    policy = NodeSpec("policy")
    whole, part = Graph(Config(), (policy, NodeSpec("experiment"))), Graph(Config(), (policy,))
    assert ending_of("policy", 0, whole).status == 1
    assert "node policy" in ending_of("policy", 0, whole).message
    assert ending_of("experiment", 0, whole) == ending_of("policy", 0, part) == Ending(0)
