"""Emulated arms with a gripper: a BarrettHand, Franka's hand, and ros2_control's.

Run as `support.arm.emulator` is. The service emulator/object puts an object 4.5 cm wide between the
fingers, or takes it away. Each command to the gripper adds a line of JSON to the file `grips`.
"""

import json
import time
from pathlib import Path

import numpy as np
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger
from support.arm import emulator
from support.arm.plants import STEP_S

WIDTH_M = 0.045


class Gripping:
    def set_up_gripper(self):
        self.has_object = True
        self.switch("emulator/object", lambda on: setattr(self, "has_object", on))
        self.log = Path(self.truth.name).with_name("grips").open("w", buffering=1)

    def note(self, command):
        print(json.dumps({"time_s": time.time(), "command": command}), file=self.log)


class BarrettWithHand(Gripping, emulator.BarrettEmulator):
    """The services answer at once. A finger that stalls goes idle, and is not backdrivable."""

    near_task = (0, 0.6, 0, 2.06, 0, 0.48, 1.55)
    # The inner joints' angle on the object, as the simulated hand shows it.
    stall_rad = 1.33

    def __init__(self, node, *arguments):
        from bhand_srvs.srv import GraspPosition

        super().__init__(node, *arguments)
        self.set_up_gripper()
        self.names += [f"bhand_j{joint}_joint" for joint in (11, 21, 12, 22, 32, 13, 23, 33)]
        # As moveHome leaves it, but a part of the way, which saves the tests time.
        self.inner = self.inner_target = 0.0
        self.spread = self.spread_target = 1.0
        node.create_service(GraspPosition, "/bhand/moveToGraspPosition", self.grasp)
        node.create_service(Trigger, "/bhand/openSpread", self.open_spread)

    def grasp(self, request, response):
        self.note("close" if request.position > self.stall_rad else "open")
        self.inner_target, response.response = request.position, True
        return response

    def open_spread(self, *_):
        self.spread_target = 0.0
        return Trigger.Response(success=True)

    def encoders(self):
        positions = super().encoders()
        positions.extend([-self.spread, self.spread, *[self.inner] * 3, *[self.inner / 3] * 3])
        return positions

    def publish(self):
        stride = 1.5 * STEP_S
        self.inner += min(max(self.inner_target - self.inner, -stride), stride)
        self.spread = max(self.spread_target, self.spread - stride)
        if self.has_object and self.inner > self.stall_rad:
            self.inner = self.inner_target = self.stall_rad
        super().publish()


class Commanded(Gripping, emulator.FrankaEmulator):
    """An FR3 with sliding fingers, which go on squeezing. A cancelled goal is noted."""

    near_task = (0, -0.04, 0, -2.19, 0, 2.15, -0.79)

    def __init__(self, node, *arguments):
        from control_msgs.action import GripperCommand

        super().__init__(node, *arguments)
        self.set_up_gripper()
        self.gap_m = self.target_m = 0.0798
        self.still_steps, self.ended, self.kind = 0, None, GripperCommand
        self.fingers = node.create_publisher(JointState, self.finger_topic, 1)
        self.server = ActionServer(
            node,
            GripperCommand,
            self.action,
            self.execute,
            cancel_callback=lambda _: self.note("cancel") or CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    async def execute(self, handle):
        position = handle.request.command.position
        if not self.begin(position):
            handle.abort()
            return self.kind.Result()
        self.note("close" if self.target_m < self.gap_m else "open")
        self.still_steps, self.ended = 0, Future(executor=self.node.executor)
        self.ended.add_done_callback(lambda _: None)
        await self.ended
        reached = self.has_reached(position)
        handle.succeed() if reached else handle.abort()
        return self.kind.Result(reached_goal=reached)

    def publish(self):
        super().publish()
        target_m = max(self.target_m, WIDTH_M if self.has_object else 0.0)
        stride_m = np.clip(target_m - self.gap_m, -0.1 * STEP_S, 0.1 * STEP_S)
        self.gap_m += float(stride_m)
        self.still_steps = 0 if abs(stride_m) > 1e-9 else self.still_steps + 1
        if self.ended and not self.ended.done() and self.still_steps * STEP_S > self.stall_s:
            self.ended.set_result(None)
        if self.steps % self.finger_steps == 0:
            self.fingers.publish(self.state(name=[self.finger], position=[self.position()]))


class FrankaWithHand(Commanded):
    """franka_gripper: a goal is half the width, and any closing one grasps whatever it meets."""

    action, finger_topic = "/franka_gripper/gripper_action", "/franka_gripper/joint_states"
    finger, finger_steps, stall_s = "fr3_finger_joint1", 67, 0.1

    def begin(self, position):
        if not 0 <= 2 * position <= 0.0798:
            return False
        self.target_m = 2 * position if 2 * position >= self.gap_m else 0.0
        return True

    def has_reached(self, position):
        if abs(self.gap_m - 2 * position) <= 0.005:
            return True
        self.note("failed")
        return False

    def position(self):
        return self.gap_m / 2


class WithGripperController(Commanded):
    """GripperActionController on a knuckle that closes at 0.8 rad. It aborts a goal that stalls."""

    action, finger_topic = "/gripper_controller/gripper_cmd", "/joint_states"
    finger, finger_steps, stall_s = "knuckle", 20, 0.5

    def begin(self, position):
        self.target_m = 0.08 * (1 - position / 0.8)
        return True

    def has_reached(self, position):
        return abs(position - self.position()) < 0.01

    def position(self):
        return 0.8 * (1 - self.gap_m / 0.08)


if __name__ == "__main__":
    emulator.EMULATORS |= {
        "barrett": BarrettWithHand,
        "franka": FrankaWithHand,
        "parallel": WithGripperController,
    }
    emulator.main()
