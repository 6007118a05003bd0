"""Our driver in its hardware mode, between this process's experiment and its outside driver."""

import threading
import time
from contextlib import ExitStack

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.action import ActionClient
from rclpy.executors import MultiThreadedExecutor
from support.graph import observer, start_node
from support.outside_driver import OutsideDriver
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Onset, Status

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.teaching.tasks import Grid

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

LEFT, ENDLESS = Grid().actions.index("left"), 10**5


class FaultyDriver(OutsideDriver):
    fault = ""

    def stop(self, request, response):
        if self.fault == "brake":
            response.message = "the brake is stuck"
            return response
        if self.fault == "deaf":
            response.success = True
            return response
        return super().stop(request, response)

    def glide(self, target_m):
        yield from super().glide(target_m) if self.fault != "deaf" else self._coast()

    def _coast(self):
        while self.fault == "deaf":
            time.sleep(0.01)
        yield

    def report_status(self):
        if self.fault != "silent":
            super().report_status()

    def report_onset(self, trial):
        if self.fault == "unstamped":
            self.onsets.publish(Onset(trial=trial))
        elif self.fault != "no onset":
            super().report_onset(trial)


class Rig:
    def __init__(self, folder, stack):
        self.graph = stack.enter_context(observer())
        node, self.wait_for = self.graph.node, self.graph.wait_for
        self.device = FaultyDriver(Grid(), context=node.context)
        executor = MultiThreadedExecutor(num_threads=3, context=node.context)
        executor.add_node(self.device)
        threading.Thread(target=executor.spin, daemon=True).start()
        stack.callback(executor.shutdown)
        stack.callback(self.repair)
        statuses, self.health = topics.STATUS.publisher(node), DiagnosticStatus()
        node.create_timer(0.1, lambda: statuses.publish(Status(phase=Status.CONTROL)))
        topics.DIAGNOSTICS.subscribe(node, lambda each: setattr(self, "health", each.status[0]))
        self.onsets = self.graph.listen(topics.ONSET)
        self._steps = ActionClient(node, Step, topics.STEP_ACTION)
        config = {"hardware": "real", "task": "grid", "external.timeout_s": 2}
        stack.enter_context(start_node(folder, "external_driver", config))

    def repair(self):
        self.device.fault, self.device.ticks_a_move = "", 10
        self.device.status.level = DiagnosticStatus.OK
        self.device.must_stop.set()

    def arm(self):
        self.repair()
        self.wait_for(lambda: self.graph.trigger("robot/stop").success)
        self.wait_for(
            lambda: self.graph.trigger("robot/reset") and self.graph.trigger("robot/arm").success
        )
        self.wait_for(lambda: self.health.message == "armed")

    def start_step(self, trial=1):
        self.wait_for(self._steps.server_is_ready)
        sent = self._steps.send_goal_async(Step.Goal(trial=trial, state=12, action=LEFT))
        self.wait_for(sent.done)
        return sent.result().get_result_async()

    def result(self, step):
        self.wait_for(step.done)
        return step.result().result

    def start_endless_step(self, fault=""):
        self.arm()
        self.device.fault, self.device.ticks_a_move = fault, ENDLESS
        step = self.start_step()
        self.wait_for(self.device.in_motion.locked)
        return step

    def wait_for_health(self, words):
        self.wait_for(lambda: words in self.health.message, 30)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with ExitStack() as stack:
        yield Rig(tmp_path_factory.mktemp("external"), stack)


def test_no_step_reaches_the_device_until_it_is_armed(rig):
    rig.wait_for(lambda: "not armed" in rig.health.message)
    assert "not armed" in rig.result(rig.start_step()).reason
    assert not rig.device.position_m.any()
    rig.arm()
    before_s = time.time()
    assert rig.result(rig.start_step(trial=7)).success
    assert rig.device.position_m == pytest.approx(Grid().positions_m[11])
    (onset,) = rig.wait_for(lambda: rig.onsets)
    assert onset.trial == 7
    assert before_s < seconds(onset.header.stamp) < time.time()
    assert rig.health.hardware_id == "point"


def test_a_stop_is_answered_once_the_device_rests_and_is_latched(rig):
    step = rig.start_endless_step()
    assert rig.graph.trigger("robot/stop").success
    assert not rig.device.in_motion.locked()
    assert rig.result(step).reason == "stopped by the operator"
    assert "held" in rig.result(rig.start_step()).reason


@pytest.mark.parametrize(
    ("fault", "words"), [("brake", "the brake is stuck"), ("deaf", "has not ended its step")]
)
def test_a_stop_that_the_device_does_not_carry_out_says_so_and_bars_arming(rig, fault, words):
    rig.start_endless_step(fault)
    answer = rig.graph.trigger("robot/stop")
    assert not answer.success
    assert "not confirmed" in answer.message
    assert words in answer.message
    rig.wait_for_health("not confirmed")
    rig.graph.trigger("robot/reset")
    assert not rig.graph.trigger("robot/arm").success


def test_a_driver_that_falls_silent_in_a_step_is_stopped(rig):
    step = rig.start_endless_step()
    rig.device.fault = "silent"
    assert "no status on /external/status" in rig.result(step).reason
    rig.wait_for(lambda: not rig.device.in_motion.locked(), 30)


def test_an_error_at_rest_needs_a_new_arming_though_it_has_passed(rig):
    rig.arm()
    rig.device.status.level, rig.device.status.message = DiagnosticStatus.ERROR, "door open"
    rig.wait_for_health("point reports: door open")
    rig.repair()
    assert "held" in rig.result(rig.start_step()).reason


@pytest.mark.parametrize(
    ("fault", "words"), [("unstamped", "s outside its step"), ("no onset", "had no onset")]
)
def test_a_step_without_a_true_onset_fails(rig, fault, words):
    rig.arm()
    rig.device.fault, heard = fault, len(rig.onsets)
    assert words in rig.result(rig.start_step(trial=8)).reason
    assert 8 not in [onset.trial for onset in rig.onsets[heard:]]
