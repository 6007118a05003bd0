from types import SimpleNamespace

import pytest

from teachbmi_ros.safety.interlock import Interlock


@pytest.fixture
def clock():
    return SimpleNamespace(s=0.0)


@pytest.fixture
def armed(clock):
    interlock = Interlock(0.3, simulated=False, now=lambda: clock.s)
    assert "no experiment" in interlock.arm()
    interlock.hear_experiment(ended=False)
    assert "robot/arm" in interlock.objection()
    assert interlock.arm() is None
    assert interlock.objection() is None
    return interlock


def test_a_hold_keeps_its_first_cause_and_a_reset_does_not_arm(armed):
    armed.hold("first")
    armed.hold("second")
    assert "held: first" in armed.arm()
    armed.reset()
    assert armed.objection().startswith("not armed")
    assert armed.arm() is None


def test_a_brief_silence_blocks_but_a_long_one_disarms(armed, clock):
    clock.s += 0.31
    assert "no heartbeat" in armed.objection()
    armed.hear_experiment(ended=False)
    assert armed.objection() is None
    clock.s += 2.1
    armed.hear_experiment(ended=False)
    assert armed.objection().startswith("not armed")


def test_an_arming_does_not_carry_over_to_the_next_experiment(armed):
    armed.hear_experiment(ended=True)
    assert "no experiment" in armed.arm()
    armed.hear_experiment(ended=False)
    assert armed.objection().startswith("not armed")


def test_a_simulated_robot_arms_itself_and_bears_a_busy_machine_but_obeys_a_stop(clock):
    interlock = Interlock(0.3, simulated=True, now=lambda: clock.s)
    interlock.hear_experiment(ended=False)
    clock.s += 5
    assert interlock.objection() is None
    interlock.hold("stop")
    assert interlock.objection().startswith("held")
    interlock.reset()
    assert interlock.objection() is None
