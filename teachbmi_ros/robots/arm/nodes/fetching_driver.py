"""The arm's driver when its steps propose and fetch the objects of a scene."""

from teachbmi_msgs.action import Step
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.fetching import Scene, read_action
from teachbmi_ros.robots.arm.control import ArmFault
from teachbmi_ros.robots.arm.fetching.fetcher import Fetcher
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.planner import FetchPlanner
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.motion import Motion
from teachbmi_ros.robots.arm.nodes.wam_driver import WamDriver
from teachbmi_ros.robots.arm.paths import PathRefused
from teachbmi_ros.robots.arm.ros.grippers import SIM_SCENE, connect_gripper
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.ros.scene import SCENE, read_scene, scene_message


class FetchingDriver(WamDriver):
    config_keys = ("hardware", "arm", "fetching")

    def __init__(self) -> None:
        super().__init__()
        self._gripper = connect_gripper(self, self._hand, simulated=self.simulated)
        self._fetcher = Fetcher(
            self._fetch_planner, self._control, self._gripper, self._go, self._set_up_table
        )
        self._tables = SIM_SCENE.publisher(self) if self.simulated else None
        SCENE.subscribe(self, self._hear_scene)

    @property
    def moving(self) -> bool:
        return super().moving or self._fetcher.busy

    def device_problem(self) -> str | None:
        self._gripper.receive()
        return super().device_problem() or self._gripper.problem()

    def begin(self, step: Step.Goal) -> None:
        if step.action == Step.Goal.PLACE:
            self._fetcher.place(step.state)
        else:
            self._fetcher.begin(step.state, *read_action(step.action))
        self._set_period(self._commander.period_s)
        try:
            self._go_on()
        except ArmFault as fault:
            self.hold(str(fault))

    def halt(self) -> None:
        self._fetcher.halt()
        super().halt()

    def _plan(self, settings: ArmSettings) -> tuple[ArmModel, FetchPlanner, None]:
        arm, self._hand = load_with_hand(settings, self.config.fetching)
        self._fetch_planner = FetchPlanner(arm, self._hand, settings, self.config.fetching.table_m)
        return arm, self._fetch_planner, None

    def _go_on(self) -> None:
        self._gripper.receive()
        try:
            failure = self._fetcher.go_on()
        except PathRefused as refusal:
            raise ArmFault(
                f"the path was refused, as {refusal}. Move the arm, or fix the settings"
            ) from None
        if failure is not None:
            self.steps.finish(failure)

    def _go(self, motion: Motion, state: int, has_onset: bool) -> None:
        self._control.start(motion, state, self.clock.now_s(), needs_onset=has_onset)
        if progress := self._control.progress:
            self._record(progress.motion, progress.start_s)

    def _view(self, pose: Floats) -> dict[str, float]:
        view = super()._view(pose) | self._hand.joints(self._gripper.gap_m)
        for index, centre_m in self._fetcher.moved_objects(pose).items():
            view |= {f"object_{index}_{axis}": m for axis, m in zip("xyz", centre_m, strict=True)}
        return view

    def _hear_scene(self, message: MarkerArray) -> None:
        try:
            self._fetcher.offered = read_scene(message)
        except InputError as problem:
            self.get_logger().error(str(problem))

    def _set_up_table(self, scene: Scene) -> None:
        if self._tables:
            self._tables.publish(scene_message(scene, 0, self.header()))


def main() -> None:
    run_node(FetchingDriver)


if __name__ == "__main__":
    main()
