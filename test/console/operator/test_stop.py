"""What STOP says when the run has no driver of ours to ask."""

import asyncio

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.console.operator.controls import stop
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.rig import describe_rig


@pytest.mark.parametrize(("hardware_id", "warns"), [("simulated", False), ("", True)])
def test_stop_owns_up_if_an_outside_driver_has_the_cursors_place(hardware_id, warns):
    state, called = RunState(live=True), []
    state.on_rig(describe_rig(parse_config({"robot": "cursor"}, "the test")))
    cursor = DiagnosticStatus(name="cursor", hardware_id=hardware_id)
    state.on_diagnostics(DiagnosticArray(status=[cursor]))

    async def call(service):
        called.append(service)
        return ""

    assert ("not confirmed" in asyncio.run(stop(call, state, has_robot=False))) == warns
    assert called == ["experiment/pause"]
