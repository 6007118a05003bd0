"""Looks for the real arm's controller, and commands nothing. Exit status 0 means usable."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.robots.arm.fetching.gripper import Gripper
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner, PathRefused
from teachbmi_ros.robots.arm.ros.grippers import connect_gripper
from teachbmi_ros.robots.arm.ros.link import ArmLink
from teachbmi_ros.ros.node import GraphNode, Interrupted, run_node
from teachbmi_ros.teaching.task_files import load_task

_DISCOVERY_S = 5.0
_LISTEN_S = 0.5
# A controller manager reports once a second.
_REPORT_S = 2.5
# With fewer, an onset could be off by more than one EEG sample.
_LEAST_RATE_HZ = 40


class ArmProbe(GraphNode):
    config_keys = ("task", "arm", "fetching")

    def __init__(self) -> None:
        super().__init__("arm_probe")
        self._gripper: Gripper | None = None
        if self.declare("fetches", False, "Whether the task needs the gripper, and has no cells."):
            self._arm, hand = load_with_hand(self.config.arm, self.config.fetching)
            self._gripper = connect_gripper(self, hand, simulated=False)
        else:
            self._arm = load_arm(self.config.arm)
        self._link = ArmLink(self, self._arm, simulated=False)

    def run(self) -> None:
        try:
            self._examine()
        except Interrupted:
            raise RunFault("The search for the arm was interrupted. Try again.") from None

    def _examine(self) -> None:
        settings, feedback = self.config.arm.for_hardware(), self._link.feedback
        self.spin_until(lambda: not self._problem(), _DISCOVERY_S)
        self.spin_until(self._problem, _LISTEN_S)
        controller = self._link.controller
        self.spin_until(lambda: self._problem() or not controller.may_yet_object, _REPORT_S)
        if problem := self._problem():
            raise InputError(f"The arm is not usable: {problem}.")
        times_s = np.array([sample.time_s for sample in feedback.samples])
        period_s = np.median(np.diff(times_s)) if len(times_s) > 1 else _LISTEN_S
        if period_s > 1 / _LEAST_RATE_HZ:
            raise InputError(
                f"The arm's joint states come at {1 / period_s:.0f} Hz, too seldom to time an "
                f"onset. Publish {settings.states_topic} at 100 Hz or more, or name a faster topic "
                f"as arm.states_topic (others: {', '.join(self._other_topics()) or 'none'})."
            )
        # The way to a table depends on its scene, so the driver checks that one when it has come.
        if self._gripper is None:
            self._check_way_to_cells(feedback.samples[-1].pose)

    def _check_way_to_cells(self, pose: Floats) -> None:
        planner = ArmPlanner(self._arm, self.config.arm.for_hardware(), load_task(self.config.task))
        try:
            planner.approach(pose, 0)
        except PathRefused as refusal:
            raise InputError(
                f"The arm cannot go from where it is to the task: {refusal}. "
                "Move it to its home or near the task, or fix the settings."
            ) from None

    def _other_topics(self) -> list[str]:
        ours = self.resolve_topic_name(self.config.arm.states_topic)
        return [
            name
            for name, types in self.get_topic_names_and_types()
            if "sensor_msgs/msg/JointState" in types and name != ours
        ]

    def _problem(self) -> str | None:
        self._link.receive()
        if self._gripper is None:
            return self._link.problem()
        self._gripper.receive()
        return self._link.problem() or self._gripper.problem()


def main() -> None:
    run_node(ArmProbe)


if __name__ == "__main__":
    main()
