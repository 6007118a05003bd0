"""What the base class does for the driver of another package."""

import sys

import pytest
from support.graph import Process, observer

LAMPS = """
from teachbmi_ros import DriverNode, load_task, run_node

class Lamps(DriverNode):
    moving, halt, device_problem = False, lambda _: None, lambda _: None

    def __init__(self):
        super().__init__("lamps")
        self.serve(load_task("line"), heartbeat_timeout_s=1.0)
        self.every(0.1, self.supervise)

run_node(Lamps)
"""


@pytest.mark.graph
def test_a_real_robot_whose_driver_cannot_see_it_rest_confirms_no_stop(tmp_path):
    command = [sys.executable, "-c", LAMPS, "--ros-args", "-p", "hardware:=real"]
    with observer() as graph, Process(command, tmp_path):
        answer = graph.trigger("robot/stop")
    assert not answer.success
    assert "cannot tell" in answer.message
