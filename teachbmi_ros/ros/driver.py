"""What the driver of any real robot shares: the interlock, its services, and steps under it."""

from typing import ClassVar

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Status

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import ERROR, OK, WARN, GraphNode
from teachbmi_ros.ros.step_server import StepServer
from teachbmi_ros.safety.interlock import STOPPING_S, Interlock, Watchdog, check_real_time
from teachbmi_ros.safety.resident import make_resident
from teachbmi_ros.teaching.tasks import Task

ARM_SERVICE, STOP_SERVICE, RESET_SERVICE = "robot/arm", "robot/stop", "robot/reset"
DISARM_SERVICE = "robot/disarm"

_ENDED = (Status.FINISHED, Status.STOPPED, Status.FAILED)
_SHUTDOWN_S = 0.1
_EMERGENCY = "Use the robot's own emergency stop"


class DriverNode(GraphNode):
    """The ROS node that moves a robot, under the rules for arming, stopping and the heartbeat.

    A subclass defines `moving`, `begin`, `halt` and `device_problem`. It calls `serve` once,
    `supervise` on each of its ticks, and `hold` on a fault. In each step it calls
    `steps.report_onset(time_s)` when it measures motion, and `steps.finish()` on arrival.
    It is single-threaded, so no callback may block. examples/my_lab holds a whole one.

    Parameters
    ----------
    name : str
        The node's name, which is the `driver` of its `Robot`.
    synchronise : bool
        False if it must act before it waits for the experiment's clock. It then calls
        `synchronise()` itself.

    Attributes
    ----------
    config_keys : tuple of str
        The keys and sections that it reads into `config`. `hardware` must be among them, and
        `robot` brings the sections of an installed robot.
    clock
        Its `now_s()` is the graph's time in seconds, which a simulation speeds up.
    simulated : bool
        Whether `hardware` is `sim`. A real robot must be armed before it moves.

    Raises
    ------
    InputError
        If a parameter is invalid, or a real robot is to run at a `speed` other than 1.

    Examples
    --------
    A lamp for each cell, where a step is over as soon as it begins:

    >>> from teachbmi_ros import load_task
    >>> class Lamps(DriverNode):
    ...     moving = False
    ...     def __init__(self):
    ...         super().__init__("lamps")
    ...         self.serve(load_task(self.config.task), heartbeat_timeout_s=1.0)
    ...         self.every(0.1, self.supervise)
    ...     def begin(self, step):
    ...         self.steps.report_onset(self.clock.now_s())
    ...         self.steps.finish()
    ...     def halt(self):
    ...         pass
    ...     def device_problem(self):
    ...         return None
    """

    config_keys: ClassVar[tuple[str, ...]] = ("robot", "hardware", "task")

    def __init__(self, name: str, *, synchronise: bool = True) -> None:
        super().__init__(name, synchronise=synchronise)
        if self.config.hardware == "auto":
            raise InputError(f"{name} needs hardware set to sim or real; bring-up decides auto.")
        self.simulated = self.config.hardware == "sim"
        if not self.simulated:
            check_real_time(self.config.speed, "robot")

    def serve(self, task: Task | None, heartbeat_timeout_s: float) -> None:
        """Begin to serve the experiment's steps, and the services that arm, stop and reset.

        Parameters
        ----------
        task : Task or None
            Whose states and actions the steps name. With None, `begin` judges them itself.
        heartbeat_timeout_s : float
            Seconds of silence from the experiment after which the robot holds.
        """
        self.interlock = Interlock(heartbeat_timeout_s, simulated=self.simulated)
        self._stop_failure: str | None = None
        self._stopping, self._stop_answers = Watchdog(STOPPING_S), list[Future]()
        self.steps = StepServer(self, task, self._begin_if_allowed, self._halt_if_moving)
        topics.STATUS.subscribe(self, self._hear_experiment)
        self.offer(ARM_SERVICE, self._arm)
        self.create_service(
            Trigger, STOP_SERVICE, self._stop, callback_group=ReentrantCallbackGroup()
        )
        self.offer(DISARM_SERVICE, self.disarm)
        self.offer(RESET_SERVICE, self._reset)

    def run(self) -> None:
        """Serve callbacks until interrupted. A real robot's code is first locked in memory."""
        if not self.simulated and not make_resident():
            self.get_logger().info(
                "The driver's code is not locked in memory, so a busy disk may cause a hold. "
                "Raise `ulimit -l` to 262144 to prevent that."
            )
        super().run()

    @property
    def moving(self) -> bool:
        """Whether a step's motion is under way."""
        raise NotImplementedError

    def begin(self, step: Step.Goal) -> None:
        """Start a step, and return at once. It is only called while the robot may move.

        Parameters
        ----------
        step : teachbmi_msgs.action.Step.Goal
            Go to its `state` if its `action` is `PLACE`, else to `task.next_state(state, action)`.
        """
        raise NotImplementedError

    def halt(self) -> None:
        """End any motion at once. It may be called at rest, and again and again."""
        raise NotImplementedError

    def device_problem(self) -> str | None:
        """Why the device cannot be used now, and the fix; None if it can."""
        raise NotImplementedError

    def prepare(self) -> None:
        """Called at each arming."""

    def unrest(self) -> str | None:
        """Why the halted robot is not known to be at rest now. A stop's answer waits for that.

        The driver of a real robot defines it, or else none of its stops is confirmed.
        """
        return None if self.simulated else "its driver cannot tell whether the robot is at rest"

    def stop_failure(self) -> str | None:
        """Why the last halt, which has had its time, is not known to have worked."""
        return None

    def disarm(self) -> None:
        """End any motion. A real robot must be armed anew, but needs no reset."""
        self._halt_if_moving()
        if not self.simulated:
            self.interlock.armed = False
        self._report_state()
        self.steps.finish("cancelled")

    def hold(self, cause: str) -> None:
        """Stop, and stay stopped until the operator resets.

        Parameters
        ----------
        cause : str
            Shown to the operator, such as `the gripper is jammed`.
        """
        self.halt()
        if not self.interlock.held_for:
            self.get_logger().warning(f"Holding: {cause}.")
        self.interlock.hold(cause)
        # The health goes out first, so that the experiment waits and does not try again.
        self._report_state()
        self.steps.finish(cause)

    def supervise(self) -> None:
        """A doubt at rest only blocks the next step; in motion it is a hold."""
        if self.moving and (objection := self._objection()):
            self.hold(objection)
        if not self.moving and (failure := self.stop_failure()) != self._stop_failure:
            self._stop_failure = failure
            if failure:
                self.get_logger().error(f"{_unconfirmed(failure)} {_EMERGENCY}")
                self.hold("a stop was not confirmed")
        if self._stop_answers and (not (unrest := self.unrest()) or self._stopping.expired):
            while self._stop_answers:
                self._stop_answers.pop().set_result(unrest)
        self._report_state()

    def close(self) -> None:
        self.halt()
        if self.steps.step is not None:
            self.interlock.hold("the driver is shutting down")
            self.steps.finish(self.interlock.held_for)
            self.spin_until(lambda: False, _SHUTDOWN_S)
            self.spin_until(lambda: not self.unrest(), STOPPING_S)
            if failure := self.unrest():
                self.get_logger().error(f"{_unconfirmed(failure)} {_EMERGENCY}")

    def _objection(self) -> str | None:
        if self._stop_failure:
            return f"{_unconfirmed(self._stop_failure)} {_EMERGENCY}"
        problem = None if self.interlock.held_for else self.device_problem()
        return problem or self.interlock.objection()

    def _report_state(self) -> None:
        interlock, objection = self.interlock, self._objection()
        level = OK if objection is None else WARN if interlock.experiment_ended else ERROR
        self.report(
            level, objection or "armed", armed=interlock.armed, held=bool(interlock.held_for)
        )

    def _begin_if_allowed(self, step: Step.Goal) -> None:
        if objection := self._objection():
            self._report_state()
            self.steps.finish(objection)
        else:
            self.begin(step)

    def _halt_if_moving(self) -> None:
        if self.moving:
            self.halt()

    def _hear_experiment(self, status: Status) -> None:
        self.interlock.hear_experiment(ended=status.phase in _ENDED)
        if self.interlock.experiment_ended:
            self.halt()
            self.steps.finish("the experiment has ended")

    def _arm(self) -> str | None:
        refusal = self._stop_failure or self.device_problem() or self.interlock.arm()
        if not refusal:
            self.prepare()
        self._report_state()
        return refusal

    async def _stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.hold("stopped by the operator")
        if failure := self.unrest():
            if not self._stop_answers:
                self._stopping.feed()
            self._stop_answers.append(answer := Future(executor=self.executor))
            # A done callback is a task, which wakes the executor to resume this coroutine.
            answer.add_done_callback(lambda _: None)
            failure = await answer
        response.success, response.message = not failure, _unconfirmed(failure) if failure else ""
        return response

    def _reset(self) -> None:
        self.interlock.reset()
        self._report_state()


def _unconfirmed(failure: str) -> str:
    return f"The stop is not confirmed: {failure}."
