"""The e-puck's driver and localizer as they run on hardware, with this process as the lab."""

import array
import time
from contextlib import ExitStack, contextmanager

from geometry_msgs.msg import Twist
from rclpy.action import ActionClient
from sensor_msgs.msg import Image
from support.epuck_radio import radio
from support.graph import observer, start_node
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Status

from teachbmi_ros.recording.messages import pose_of
from teachbmi_ros.robots.epuck.sim.overhead_camera import OverheadCamera, Viewpoint
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.ros import device_topics, topics
from teachbmi_ros.ros.messages import to_stamp
from teachbmi_ros.vision.lens import write_lens

ARENA_M, SIZE_PX = (0.8, 0.8), (400, 300)
IMAGE_TOPIC = "overhead/image_raw"


class EpuckRig:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self.radio, self.graph = stack.enter_context(radio()), stack.enter_context(observer())
        self.robot, self.wait_for = self.radio.robot, self.graph.wait_for
        self._camera = OverheadCamera(CameraSettings(), Viewpoint(SIZE_PX, ARENA_M))
        write_lens(folder / "lens.yaml", self._camera.lens)
        self.config = {
            "hardware": "real",
            "task": "grid",
            "arena.size_m": ARENA_M,
            "epuck": {"port": self.radio.address, "timeout_s": 1.5},
            "camera": {"topic": IMAGE_TOPIC, "calibration": "lens.yaml", "latency_s": 0.0},
            "camera.record": True,
        }
        self.velocity, self.beats, self.seen = None, True, lambda pose: [pose]
        """What is sent on cmd_vel, whether the experiment lives, and the markers in view."""
        node = self.graph.node
        self._commands = device_topics.CMD_VEL.publisher(node)
        self._statuses = topics.STATUS.publisher(node)
        self._frames = node.create_publisher(Image, IMAGE_TOPIC, device_topics.LATEST_ONLY)
        self._steps = ActionClient(node, Step, topics.STEP_ACTION)
        self.health, self.onsets = {}, self.graph.listen(topics.ONSET)
        topics.DIAGNOSTICS.subscribe(
            node, lambda reports: self.health.update({s.name: s.message for s in reports.status})
        )
        node.create_timer(0.1, self._tick)
        self.localizer = stack.enter_context(start_node(folder, "localizer", self.config))
        self.start_driver()

    def start_driver(self):
        self.driver = self._stack.enter_context(
            start_node(self._folder, "epuck_driver", self.config)
        )

    def pose(self):
        with self.robot.now():
            return self.robot.world.pose()

    def says(self, words, node="epuck_driver"):
        return words in self.health.get(node, "")

    def make_ready(self, pose):
        """At rest at this pose, located, and armed."""
        self.velocity, self.beats, self.seen = None, True, lambda pose: [pose]
        self.radio.mend()
        self.graph.trigger("robot/stop")
        self.wait_for(lambda: not self.radio.turning)
        with self.robot.now():
            self.robot.world.carry_to(pose)
        poses = self.graph.listen(device_topics.POSE)
        poses.clear()
        self.wait_for(
            lambda: (
                poses
                and abs((off := pose_of(poses[-1].pose).motion_to(pose)).x_m) < 0.005
                and max(abs(off.y_m), abs(off.heading_rad) / 10) < 0.005
            )
        )
        self.graph.trigger("robot/reset")
        self.wait_for(lambda: self.graph.trigger("robot/arm").success)
        self.wait_for(lambda: self.health.get("epuck_driver") == "armed")

    def drive(self, forward_m_s, turn_rad_s=0.0):
        """Returns once the wheels turn."""
        self.velocity = (forward_m_s, turn_rad_s)
        self.wait_for(lambda: self.radio.turning)

    def step(self, trial, state, action):
        self.wait_for(self._steps.server_is_ready)
        sent = self._steps.send_goal_async(Step.Goal(trial=trial, state=state, action=action))
        self.wait_for(sent.done)
        ended = sent.result().get_result_async()
        self.wait_for(ended.done)
        return ended.result().result

    def _tick(self):
        if self.beats:
            self._statuses.publish(Status(phase=Status.CONTROL))
        if self.velocity:
            twist = Twist()
            twist.linear.x, twist.angular.z = self.velocity
            self._commands.publish(twist)
        frame = Image(width=SIZE_PX[0], height=SIZE_PX[1], step=SIZE_PX[0], encoding="mono8")
        pose, frame.header.stamp = self.pose(), to_stamp(time.time())
        frame.data = array.array("B", self._camera.render(*self.seen(pose)).tobytes())
        self._frames.publish(frame)


@contextmanager
def epuck_rig(folder):
    with ExitStack() as stack:
        yield EpuckRig(folder, stack)


def watch_crossings(robot, travel_m):
    """A growing list of the true times at which the robot came this far from `marks[-1]`."""
    crossings_s, marks, run = [], [], robot.world.run

    def run_and_watch(steps_per_s, duration_s):
        for remaining in range(max(1, round(duration_s / 0.002)), 0, -1):
            slice_s = duration_s / remaining
            run(steps_per_s, slice_s)
            duration_s -= slice_s
            if (
                len(marks) > len(crossings_s)
                and robot.world.pose().distance_m(marks[-1]) > travel_m
            ):
                crossings_s.append(robot.time_s - duration_s - slice_s / 2)

    robot.world.run = run_and_watch
    return marks, crossings_s
