"""Moves the arm for each step, measures the onset, and holds the arm in doubt."""

from typing import Any

import numpy as np
from sensor_msgs.msg import JointState
from teachbmi_msgs.action import Step

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.control import ArmControl, ArmFault
from teachbmi_ros.robots.arm.model import ArmModel, load_arm
from teachbmi_ros.robots.arm.motion import Motion
from teachbmi_ros.robots.arm.paths import Planner
from teachbmi_ros.robots.arm.planner import ArmPlanner, PathRefused
from teachbmi_ros.robots.arm.ros.controllers import trajectory_message
from teachbmi_ros.robots.arm.ros.link import ArmLink
from teachbmi_ros.robots.arm.ros.topics import TRAJECTORY
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.ros.device_topics import JOINT_STATES
from teachbmi_ros.ros.driver import DriverNode
from teachbmi_ros.ros.messages import sequence
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.safety.interlock import Watchdog
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Task

_REST_PERIOD_S, _SIMULATED_REST_PERIOD_S = 0.05, 0.2
_VIEW_PERIOD_S, _REST_VIEW_PERIOD_S = 1 / 30, 0.5
# Watching the arm at the pace of a 500 Hz stream would take a whole core.
_WATCH_PERIOD_S = 0.009
_RECORDED_POINTS = 11
_FLUSH_S = 0.3


class WamDriver(DriverNode):
    config_keys = ("hardware", "task", "arm")

    def __init__(self) -> None:
        super().__init__("wam_driver")
        settings = self.config.arm if self.simulated else self.config.arm.for_hardware()
        self.hardware_id = "simulated" if self.simulated else settings.backend
        arm, planner, task = self._plan(settings)
        self._joints = list(arm.chain.names)
        self._link = link = ArmLink(self, arm, simulated=self.simulated)
        self._commander = link.controller.commander
        self._control: ArmControl[Any] = ArmControl(
            planner, settings, link.feedback, self._commander, simulated=self.simulated
        )
        self._views, self._trajectories = JOINT_STATES.publisher(self), TRAJECTORY.publisher(self)
        self._last_view, self._last_watch = Watchdog(_VIEW_PERIOD_S), Watchdog(_WATCH_PERIOD_S)
        self._hold_failure: str | None = None
        self._rest_period_s = _SIMULATED_REST_PERIOD_S if self.simulated else _REST_PERIOD_S
        self._timer = self.every(self._rest_period_s, self._tick)
        self.serve(task, settings.timeout_s)

    @property
    def moving(self) -> bool:
        return self._control.progress is not None

    def device_problem(self) -> str | None:
        self._link.receive()
        return "the arm is braking" if self._control.braking else self._link.problem()

    def begin(self, step: Step.Goal) -> None:
        try:
            self._start(step)
        except PathRefused as refusal:
            self.hold(f"the path was refused, as {refusal}. Move the arm, or fix the settings")
        except ArmFault as fault:
            self.hold(str(fault))
        if progress := self._control.progress:
            self._set_period(self._commander.period_s)
            self._record(progress.motion, progress.start_s)

    def halt(self) -> None:
        self._link.receive()
        self._control.halt(self.clock.now_s())

    def hold(self, cause: str) -> None:
        try:
            # A stall, at any point of a tick, also starves the watchdogs and spoils the tracking.
            self._control.check_timing(self.clock.now_s())
        except ArmFault as stall:
            cause = str(stall)
        super().hold(cause)

    def prepare(self) -> None:
        self._link.controller.prepare()

    def unrest(self) -> str | None:
        if self.simulated:
            return None
        self._link.receive()
        unanswered = self._link.controller.hold_failure(patient=False)
        return self._control.unrest(self.clock.now_s()) or unanswered

    def stop_failure(self) -> str | None:
        return self._control.check_stop(self.clock.now_s())

    def close(self) -> None:
        super().close()
        self._link.flush(_FLUSH_S)

    def _plan(self, settings: ArmSettings) -> tuple[ArmModel, Planner, Task | None]:
        self._task, arm = load_task(self.config.task), load_arm(settings)
        self._planner = ArmPlanner(arm, settings, self._task)
        return arm, self._planner, self._task

    def _go_on(self) -> None:
        """Called on each watch, for a step of several motions. It may raise `ArmFault`."""

    def _start(self, step: Step.Goal) -> None:
        control = self._control
        if step.action == Step.Goal.PLACE:
            if motion := control.plan_placement(step.state):
                control.start(motion, step.state, self.clock.now_s(), needs_onset=False)
            else:
                self.steps.finish()
        elif step.state == control.state:
            motion = self._planner.action(step.state, step.action)
            target = self._task.next_state(step.state, step.action)
            control.start(motion, target, self.clock.now_s(), needs_onset=True)
        else:
            self.steps.finish(f"the arm is not at state {step.state}; place it there first")

    def _tick(self) -> None:
        if self.moving and self._commander.period_s < _WATCH_PERIOD_S:
            try:
                self._control.follow(self.clock.now_s())
            except ArmFault as fault:
                self.hold(str(fault))
            if self.moving and not self._last_watch.expired:
                return
        self._last_watch.feed()
        self._watch()

    def _watch(self) -> None:
        self._link.receive()
        self._tell_of_a_failed_hold()
        self.supervise()
        was_moving, states = self.moving, self._link.feedback.watchdog
        try:
            if states.lost and self.interlock.armed and not self.simulated:
                raise ArmFault("the controller's joint states stopped")
            if (onset_s := self._control.update(self.clock.now_s())) is not None:
                self.steps.report_onset(onset_s)
            self._go_on()
        except ArmFault as fault:
            self.hold(str(fault))
        if was_moving and not self.moving:
            self.steps.finish()
        if not self.moving:
            self._set_period(self._rest_period_s)
        is_due = self._last_view.silence_s > (_VIEW_PERIOD_S if was_moving else _REST_VIEW_PERIOD_S)
        if not states.expired and (is_due or was_moving != self.moving):
            self._publish_view()

    def _tell_of_a_failed_hold(self) -> None:
        failure = self._link.controller.hold_failure(patient=True)
        if failure and failure != self._hold_failure:
            self.get_logger().error(
                f"{failure}. The stream has ended, so Barrett's node should hold by itself."
            )
        self._hold_failure = failure

    def _set_period(self, period_s: float) -> None:
        if self._timer.timer_period_ns != round(period_s * 1e9):
            self._timer.timer_period_ns = round(period_s * 1e9)
            self._timer.reset()

    def _publish_view(self) -> None:
        time_s, pose = self._link.feedback.samples[-1]
        view = self._view(pose)
        positions = sequence("d", np.array(list(view.values())))
        self._views.publish(
            JointState(header=self.header(time_s), name=list(view), position=positions)
        )
        self._last_view.feed()

    def _view(self, pose: Floats) -> dict[str, float]:
        return dict(zip(self._joints, pose.tolist(), strict=True))

    def _record(self, motion: Motion, start_s: float) -> None:
        times_s = np.linspace(0, motion.duration_s, _RECORDED_POINTS * len(motion.legs))
        message = trajectory_message(self._joints, times_s, *motion.waypoints(times_s))
        message.header = self.header(start_s)
        self._trajectories.publish(message)


def main() -> None:
    run_node(WamDriver)


if __name__ == "__main__":
    main()
