"""Passes each step on to an outside driver, under our rules for arming and stopping."""

import time

from teachbmi_msgs.action import Step

from teachbmi_ros.robots.external.ros.link import ONSET, OutsideLink, SentStep
from teachbmi_ros.ros.driver import DriverNode
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.safety.interlock import STOPPING_S, Watchdog
from teachbmi_ros.teaching.task_files import load_task

_TICK_S = 0.02
# An onset that lies this far outside its step comes from another clock.
_CLOCK_SLACK_S = 0.01


class ExternalDriver(DriverNode):
    config_keys = ("hardware", "task", "external")

    def __init__(self) -> None:
        super().__init__("external_driver")
        self._link = OutsideLink(self, simulated=self.simulated)
        self._step: SentStep | None = None
        self._awaits_onset = False
        self._halted = Watchdog(self._link.timeout_s if self.simulated else STOPPING_S)
        self.serve(load_task(self.config.task), self.config.external.timeout_s)
        self.every(_TICK_S, self._tick)

    @property
    def moving(self) -> bool:
        return self._step is not None

    def device_problem(self) -> str | None:
        return self._link.problem()

    def begin(self, step: Step.Goal) -> None:
        if self._link.unconfirmed:
            self.steps.finish("the last stop is not confirmed yet")
        else:
            self._step, self._awaits_onset = self._link.send(step), step.action != Step.Goal.PLACE

    def halt(self) -> None:
        self._step = None
        if not self._link.unconfirmed:
            self._halted.feed()
        self._link.halt()

    def unrest(self) -> str | None:
        return self._link.unconfirmed

    def stop_failure(self) -> str | None:
        return self._link.unconfirmed if self._halted.expired else None

    def close(self) -> None:
        is_in_step = self.steps.step is not None
        super().close()
        # The base class waits for the stop of a step that is under way, and not for an earlier one.
        if not is_in_step and not self.spin_until(lambda: not self._link.may_be_moving, STOPPING_S):
            self.get_logger().error(f"The stop is not confirmed: {self.unrest()}.")

    def _tick(self) -> None:
        if status := self._link.status:
            self.hardware_id = "simulated" if self.simulated else status.name
        self._link.press_for_stop()
        # Also at rest, or releasing the device's own emergency stop would set it off.
        if self.interlock.armed and not self.simulated and (problem := self.device_problem()):
            self.hold(problem)
        self.supervise()
        if self._step:
            self._follow(self._step)

    def _follow(self, step: SentStep) -> None:
        now_s = time.time()
        if step.failure:
            self.hold(f"the outside driver's step failed: {step.failure}")
        elif self._awaits_onset and step.onset_s is not None:
            self._pass_on_onset(step.onset_s, step.sent_s, now_s)
        elif step.ended_s is not None and not self._awaits_onset:
            self._step = None
            self.steps.finish()
        elif step.ended_s is not None and now_s - step.ended_s > self._link.timeout_s:
            self.hold(f"the step had no onset. Publish it on {ONSET.name}, with its trial")

    def _pass_on_onset(self, onset_s: float, sent_s: float, now_s: float) -> None:
        if (outside_s := max(sent_s - onset_s, onset_s - now_s)) > _CLOCK_SLACK_S:
            self.hold(
                f"the onset is stamped {outside_s:.3f} s outside its step. Stamp it with the "
                "system time, and run the nodes `robot` on the outside driver's host"
            )
        else:
            self._awaits_onset = False
            self.steps.report_onset(onset_s + self.clock.now_s() - time.time())


def main() -> None:
    run_node(ExternalDriver)


if __name__ == "__main__":
    main()
