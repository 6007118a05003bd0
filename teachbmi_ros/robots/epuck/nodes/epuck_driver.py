"""Drives the e-puck by `cmd_vel` or step by step, and stops its wheels in doubt."""

import math

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Twist
from teachbmi_msgs.action import Step

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.planar import Pose, Track
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.recording.messages import pose_of, seconds
from teachbmi_ros.robots.epuck.body import Velocity, Wheels
from teachbmi_ros.robots.epuck.cells import lay_out
from teachbmi_ros.robots.epuck.limits import hazard
from teachbmi_ros.robots.epuck.link import AT_REST, EpuckLink, Reading
from teachbmi_ros.robots.epuck.ros.reports import EpuckReports
from teachbmi_ros.robots.epuck.sercom import Battery
from teachbmi_ros.robots.epuck.steps import ARRIVAL_M, Drive, StepFailed, StepMotion
from teachbmi_ros.ros import device_topics
from teachbmi_ros.ros.driver import DriverNode
from teachbmi_ros.ros.node import OK, WARN, run_node
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S, STOPPING_S, Watchdog
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Task

_SUPERVISION_PERIOD_S = 0.1
# Real time. At any speed, a busy machine may keep a publisher waiting for this long.
_SHORTEST_COMMAND_S = 0.2
_BLIND_M = 0.1
"""The furthest that the robot drives beyond the last pose that it was told."""
_STILL = Drive(Velocity())


class EpuckDriver(DriverNode):
    config_keys = ("hardware", "task", "epuck", "arena.size_m", "arena.stamped_cmd_vel")
    _battery: Battery | None = None

    def __init__(self) -> None:
        super().__init__("epuck_driver", synchronise=False)
        self._settings = settings = self.config.epuck
        # A simulated robot needs no arming, so its driver must never open epuck.port.
        simulated_port = self.declare("simulated_port", "", "The simulator's terminal.")
        port = simulated_port if self.simulated else settings.port
        if not port:
            raise InputError("The e-puck has no port. Set epuck.port, or start its simulator.")
        self.hardware_id = "simulated" if self.simulated else port
        # The arena has no steps; placing the robot there brings it to the middle.
        self._task = (
            load_task(self.config.task)
            if paradigm_of(self.config).has_cells
            else Task(self.config.task, [(0, 0, 0)], declares_goal=True)
        )
        self._cells = lay_out(self._task, self.config.arena.size_m)
        self._wheels, self._odometry = Wheels(settings), Track()
        self._reports = EpuckReports(self)
        patience_s = SIMULATED_TIMEOUT_S if self.simulated else settings.timeout_s
        self._located, self._answered = Watchdog(patience_s), Watchdog(patience_s / 2)
        self._commanded = Watchdog(max(settings.timeout_s / self.clock.speed, _SHORTEST_COMMAND_S))
        self._fix_s, self._fix = -math.inf, Pose()
        self._reading: Reading | None = None
        self._velocity = Velocity()
        self._motion: StepMotion | None = None
        self._halted: Watchdog | None = None
        """Runs from the first halt after the last command to drive."""
        self.create_subscription(
            PoseStamped, device_topics.POSE.name, self._on_pose, device_topics.LATEST_ONLY
        )
        stamped = self.config.arena.stamped_cmd_vel
        device_topics.follow_cmd_vel(self, self._on_command, stamped=stamped)
        self.every(_SUPERVISION_PERIOD_S, self._tick)
        self.serve(self._task, settings.timeout_s)
        wake = self.create_guard_condition(self._tick)
        self._link = EpuckLink(port, patience_s, self.clock, wake.trigger)
        # Only now: after a restart the wheels may be turning, and the link stops them first.
        self.synchronise()

    @property
    def moving(self) -> bool:
        return self._motion is not None or (any(self._velocity) and not self._commanded.expired)

    def device_problem(self) -> str | None:
        if problem := self._link.problem:
            return "waiting for the simulator" if self.simulated else problem
        if not self._located.expired:
            return None
        # Poses follow odometry, so they may run out just before the link gives up.
        if self._answered.expired:
            return "the e-puck did not answer. Its wheels may still be turning: pick it up"
        return "no pose from the localizer. See its health"

    def begin(self, step: Step.Goal) -> None:
        pose, cell = self._pose(), self._cells[step.state]
        self._velocity = Velocity()
        if step.action == Step.Goal.PLACE:
            self._motion = StepMotion(self._wheels, "place", pose, cell)
        elif pose.distance_m(cell) > 2 * ARRIVAL_M:
            self.steps.finish(f"the robot is not at state {step.state}; place it there first")
        else:
            target = self._task.next_state(step.state, step.action)
            kind = "declare" if target == step.state else "move"
            self._motion = StepMotion(self._wheels, kind, pose, self._cells[target])

    def halt(self) -> None:
        self._velocity, self._motion = Velocity(), None
        self._link.halt()
        if self._halted is None:
            self._halted = Watchdog(STOPPING_S)
            self._halted.feed()

    def unrest(self) -> str | None:
        if self._link.may_be_moving and not self.simulated:
            return "the e-puck has not answered, and its wheels may still be turning: pick it up"
        return None

    def stop_failure(self) -> str | None:
        return self.unrest() if self._halted and self._halted.expired else None

    def details(self) -> list[DiagnosticStatus]:
        if self._battery is None:
            return []
        level, message = (WARN, "low. Change it") if self._battery.is_low else (OK, "not low")
        return [DiagnosticStatus(level=level, name=f"{self.get_name()}/battery", message=message)]

    def close(self) -> None:
        self._link.close()
        if self._link.may_be_moving and not self.simulated:
            self.get_logger().error("The e-puck has not confirmed its stop. Pick it up.")
        super().close()

    def _on_pose(self, message: PoseStamped) -> None:
        time_s, pose = seconds(message.header.stamp), pose_of(message.pose)
        if all(map(math.isfinite, pose)) and self._odometry.samples:
            self._fix_s, self._fix = time_s, pose
            self._located.feed()

    def _on_command(self, twist: Twist) -> None:
        velocity = Velocity(twist.linear.x, twist.angular.z)
        if not all(abs(each) < 1e6 for each in velocity):
            self.hold(f"cmd_vel asked for {velocity[0]:g} m/s and {velocity[1]:g} rad/s")
        elif self.steps.step is None and not (self.interlock.objection() or self.device_problem()):
            is_new = velocity != self._velocity or self._commanded.expired
            self._velocity = velocity
            self._commanded.feed()
            if is_new:
                self._drive(Drive(velocity))

    def _tick(self) -> None:
        while self._link.losses:
            cause = self._link.losses.popleft()
            if self.moving or (self.interlock.armed and not self.simulated):
                self.hold(cause)
        has_news = bool(self._link.readings)
        while self._link.readings:
            self._take(self._link.readings.popleft())
        self.supervise()
        if has_news and self.moving:
            self._steer()

    def _take(self, reading: Reading) -> None:
        before_s, before = (self._odometry.samples or [(reading.time_s, Pose())])[-1]
        pose = before.then(self._wheels.motion(reading.steps))
        self._odometry.add(reading.time_s, pose)
        self._answered.feed()
        self._reading, self._battery = reading, self._link.battery
        if self._motion and (onset_s := self._motion.onset_s(reading, before_s)) is not None:
            self.steps.report_onset(onset_s)
        velocity = self._wheels.velocity(reading.rates)
        self._reports.publish(reading, pose, velocity, self._battery)

    def _steer(self) -> None:
        assert self._reading is not None
        if self._motion is None:
            self._drive(Drive(self._velocity))
            return
        drive: Drive | None = _STILL
        try:
            if not self._awaits_pose():
                drive = self._motion.update(self._pose(), self._reading.time_s, self.clock.now_s())
        except StepFailed as failure:
            self.hold(str(failure))
            return
        if drive is None:
            self.halt()
            self.steps.finish()
        else:
            self._drive(drive)

    def _drive(self, drive: Drive) -> None:
        assert self._reading is not None
        rates = AT_REST if self._awaits_pose() else self._wheels.rates(drive.velocity)
        cause = hazard(
            self._pose(),
            self._wheels.velocity(rates).forward_m_s,
            self._reading.proximity,
            arena_m=self.config.arena.size_m,
            obstacle_level=self._settings.obstacle_level,
        )
        if cause:
            self.hold(cause)
            return
        fresh_s = self._commanded.timeout_s - (0.0 if self._motion else self._commanded.silence_s)
        wanted_s = (drive.until_s - self.clock.now_s()) / self.clock.speed
        self._halted = None
        self._link.drive(rates, min(fresh_s, wanted_s), lit=drive.lit)

    def _pose(self) -> Pose:
        """The localizer's pose, carried forward by what the wheels have counted since."""
        since = self._odometry.at(self._fix_s).motion_to(self._odometry.samples[-1][1])
        return self._fix.then(since)

    def _awaits_pose(self) -> bool:
        """A simulated robot is long in being held, so meanwhile it waits."""
        age_s = (self._odometry.samples[-1][0] - self._fix_s) / self.clock.speed
        return age_s > self._settings.timeout_s or self._pose().distance_m(self._fix) > _BLIND_M


def main() -> None:
    run_node(EpuckDriver)


if __name__ == "__main__":
    main()
