"""The simulated arm with a hand, at a table with objects."""

from geometry_msgs.msg import Pose, PoseArray
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.table import Table
from teachbmi_ros.robots.arm.fetching.world import TableWorld
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.nodes.arm_simulator import ArmSimulator
from teachbmi_ros.robots.arm.ros.grippers import SIM_FINGERS, SIM_GRIP, SIM_OBJECTS, SIM_SCENE
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.ros.scene import read_scene


class TableSimulator(ArmSimulator):
    """At rest it publishes where the objects truly are. The driver does not listen to that."""

    config_keys = ("arm", "fetching")

    def __init__(self) -> None:
        super().__init__()
        self._fingers, self._objects = SIM_FINGERS.publisher(self), SIM_OBJECTS.publisher(self)
        SIM_GRIP.subscribe(self, self._grip)
        SIM_SCENE.subscribe(self, self._lay_out)

    def _build(self, settings: ArmSettings) -> tuple[ArmModel, TableWorld]:
        fetching = self.config.fetching
        arm, self._hand = load_with_hand(settings, fetching)
        table = Table(fetching.table_m, settings.facing_rad)
        self._table = TableWorld(arm, self._hand, table, fetching.force_n, window=settings.window)
        return arm, self._table

    def _grip(self, position: Float64) -> None:
        self._table.grip(position.data, self.clock.now_s())
        self._resting_m = None
        self._stepper.reset()

    def _lay_out(self, message: MarkerArray) -> None:
        self._table.lay_out(read_scene(message)[0])

    def _publish(self) -> None:
        # The fingers first, so that the driver knows of a slip when it learns of the arrival.
        world, header = self._table, self.header(self._table.time_s)
        if self._resting_m is None or not world.moving:
            names = self._hand.fingers
            self._fingers.publish(JointState(header=header, name=names, position=world.fingers()))
        super()._publish()
        if not world.moving:
            poses = []
            for centre_m, turn in world.object_poses():
                poses.append(pose := Pose())
                position, quaternion = pose.position, pose.orientation
                position.x, position.y, position.z = centre_m.tolist()
                quaternion.x, quaternion.y, quaternion.z, quaternion.w = turn.tolist()
            self._objects.publish(PoseArray(header=header, poses=poses))


def main() -> None:
    run_node(TableSimulator)


if __name__ == "__main__":
    main()
