"""Barrett's wam_node, or an arm's ros2_control trajectory controller, at its ROS interface.

Run as `python -m support.arm.emulator KIND TRUTH_FILE`. The services emulator/block and
emulator/mute jam the arm and silence its states, and emulator/deafen has it ignore commands.
Every millisecond the file gains a row of `TRUTH`, on this host's clock.
"""

import argparse
import array
import signal
import time
from pathlib import Path

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64
from std_srvs.srv import SetBool, Trigger
from support.arm.plants import (
    HOME,
    NEAR_TASK,
    STEP_S,
    BarrettPlant,
    FrankaPlant,
    KinovaPlant,
    TrajectoryPlant,
)
from trajectory_msgs.msg import JointTrajectory

from teachbmi_ros.bringup.network import configure_dds
from teachbmi_ros.safety.resident import make_resident

TRUTH = np.dtype(
    [("time_s", "f8"), ("pose", "f8", 7), ("commands", "f8"), ("holds", "f8"), ("pendant", "f8")]
)
_ENCODER_RAD = 5e-5
_SERVICE_PERIOD_S = 0.01


def _seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


class Emulator:
    home, near_task = HOME, NEAR_TASK
    pendant_m_s = 0.0

    def __init__(self, node, plant, truth, clock_offset_s):
        self.node, self.plant, self.truth, self.offset_s = node, plant, truth, clock_offset_s
        self.commands = self.holds = self.steps = 0
        self.muted = self.deaf = False
        self.padding = [0.0] * (7 - len(plant.pose))
        self.polled = MutuallyExclusiveCallbackGroup()
        # Taken for good: an executor is too slow for these topics, so `run` reads them itself.
        self.polled.beginning_execution = self.polled.can_execute = lambda _: False
        self.inputs = []
        self.switch("emulator/block", lambda on: setattr(plant, "blocked", on))
        self.switch("emulator/mute", lambda on: setattr(self, "muted", on))
        self.switch("emulator/deafen", lambda on: setattr(self, "deaf", on))

    def switch(self, name, perform):
        def answer(request, response):
            perform(request.data)
            response.success = True
            return response

        return self.node.create_service(SetBool, name, answer)

    def listen(self, message_type, topic, callback):
        self.inputs.append(
            self.node.create_subscription(
                message_type, topic, callback, 100, callback_group=self.polled
            )
        )

    def state(self, **fields):
        message = JointState(**fields)
        sec, nanosec = divmod(round((self.plant.time_s + self.offset_s) * 1e9), 10**9)
        message.header.stamp = Time(sec=sec, nanosec=nanosec)
        return message

    def encoders(self):
        return array.array("d", (self.plant.encoders() / _ENCODER_RAD).round() * _ENCODER_RAD)

    def catch_up(self, until_s, publish=True):
        plant = self.plant
        while plant.time_s + STEP_S <= until_s:
            plant.step()
            self.steps += 1
            row = [plant.time_s, *plant.pose.tolist(), *self.padding]
            self.truth.write(array.array("d", [*row, self.commands, self.holds, self.pendant_m_s]))
            if publish and not self.muted:
                self.publish()

    def run(self):
        executor = SingleThreadedExecutor()
        executor.add_node(self.node)
        self.plant.time_s = served_s = time.time()
        while True:
            time.sleep(0.002)
            now_s = time.time()
            for source in self.inputs:
                while taken := source.handle.take_message(source.msg_type, False):
                    # A command acts when it arrived, even if this process was kept waiting.
                    self.catch_up(taken[1]["received_timestamp"] * 1e-9)
                    self.commands += 1
                    if not self.deaf:
                        source.callback(taken[0])
            self.catch_up(now_s)
            if self.plant.time_s - served_s > _SERVICE_PERIOD_S:
                served_s = self.plant.time_s
                executor.spin_once(0)
                self.truth.flush()


class BarrettEmulator(Emulator):
    """States at 500 Hz as q1 to q7, without velocities. emulator/offer_hold withdraws the hold."""

    plant_type = BarrettPlant
    pendant_m_s = 2.0

    def __init__(self, node, plant, *arguments):
        from wam_msgs.msg import RTJointPositions, RTJointVelocities
        from wam_srvs.srv import JointMove, VelocityLimit

        super().__init__(node, plant, *arguments)
        self.names = [f"q{number}" for number in range(1, 8)]
        self.states = node.create_publisher(JointState, "/joint_states", 100)
        self.velocities = node.create_publisher(JointState, "/wam/jointVelocity", 100)
        self.busy = node.create_publisher(Bool, "/wam/trajectoryStatus", 100)
        self.listen(
            RTJointPositions, "/wam/RTJointPositionCMD", lambda m: plant.stream(m.joint_states)
        )
        self.listen(
            RTJointVelocities,
            "/wam/RTJointVelocityCMD",
            lambda message: plant.stream(message.velocities, velocities=True),
        )
        self.holder = None
        self.offer_hold(True)
        self.switch("emulator/offer_hold", self.offer_hold)
        node.create_service(JointMove, "/wam/moveToJointPosition", self.move)
        node.create_service(VelocityLimit, "/wam/setVelocityLimit", self.limit)
        node.create_service(Trigger, "/wam/moveHome", self.move_home)
        node.create_service(Trigger, "/wam/idle", self.idle)

    def publish(self):
        if self.steps % 2 == 0:
            torques = array.array("d", self.plant.torques_nm)
            self.states.publish(
                self.state(name=self.names, position=self.encoders(), effort=torques)
            )
        # The real node sends these at 500 Hz too, which would only cost the tests time.
        if self.steps % 50 == 0:
            self.velocities.publish(self.state(velocity=array.array("d", self.plant.velocity)))
            self.busy.publish(Bool(data=bool(np.abs(self.plant.velocity).max() > 0.07)))

    def offer_hold(self, on):
        if on:
            self.holder = self.holder or self.switch("/wam/holdJointPosition", self.hold)
        elif self.holder:
            self.node.destroy_service(self.holder)
            self.holder = None

    def limit(self, request, response):
        self.pendant_m_s = request.velocity_limit
        return response

    def hold(self, on):
        self.holds += on
        self.plant.hold(on)

    def idle(self, _, response):
        self.plant.hold(False)
        return Trigger.Response(success=True)

    def move(self, request, response):
        response.response = len(request.joint_state.position) == 7
        if response.response:
            self.move_to(request.joint_state.position, request.blocking)
        return response

    def move_home(self, _, response):
        self.move_to(HOME, blocking=True)
        return Trigger.Response(success=True)

    def move_to(self, target, blocking):
        self.plant.move_to(target)
        while blocking and self.plant.in_service_move:
            time.sleep(0.01)
            self.catch_up(time.time(), publish=False)


class TrajectoryEmulator(Emulator):
    """States at 100 Hz, best effort and not in the URDF's order, among those of a gripper."""

    plant_type = TrajectoryPlant
    names = tuple(f"wam_j{number}" for number in range(1, 8))
    states_topic, state_steps = "/joint_states", 10
    controller, inactive = "joint_trajectory_controller", ()

    def __init__(self, node, *arguments):
        super().__init__(node, *arguments)
        qos = rclpy.qos.qos_profile_sensor_data
        self.states = node.create_publisher(JointState, self.states_topic, qos)
        self.diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self.listen(JointTrajectory, f"/{self.controller}/joint_trajectory", self.command)
        for name in self.inactive:
            self.listen(JointTrajectory, f"/{name}/joint_trajectory", lambda _: None)

    def publish(self):
        if self.steps % self.state_steps == 0:
            self.states.publish(self.state(name=self.names[::-1], position=self.encoders()[::-1]))
        if self.steps % 100 == 0:
            self.states.publish(self.state(name=["finger"], position=[0.0]))
        if self.steps % 1000 == 0:
            states = {self.controller: "active"} | dict.fromkeys(self.inactive, "inactive")
            report = DiagnosticStatus(
                name="controller_manager: Controllers Activity",
                hardware_id="ros2_control",
                values=[KeyValue(key=f"{name}.state", value=states[name]) for name in states],
            )
            self.diagnostics.publish(DiagnosticArray(status=[report]))

    def command(self, message):
        if sorted(message.joint_names) != sorted(self.names):
            return
        order = [message.joint_names.index(name) for name in self.names]
        start_s = _seconds(message.header.stamp)
        accepted = self.plant.command(
            start_s and start_s - self.offset_s,
            [_seconds(point.time_from_start) for point in message.points],
            [np.array(point.positions)[order] for point in message.points],
            [np.array(point.velocities)[order] for point in message.points],
        )
        self.holds += accepted and len(message.points) == 1


class UrEmulator(TrajectoryEmulator):
    """UR's Jazzy driver. emulator/slow moves the speed slider from 100% to 30%."""

    names = tuple(
        f"{name}_joint"
        for name in ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
    )
    home, near_task = (0, -1.57, 0, -1.57, 0, 0), (-0.3, -1.6, 1.7, -0.1, 1.27, 0)
    state_steps = 4  # The real one's 500 Hz would only cost the tests time.
    controller, inactive = "scaled_joint_trajectory_controller", ("joint_trajectory_controller",)

    def __init__(self, node, plant, *arguments):
        super().__init__(node, plant, *arguments)
        topic = "/speed_scaling_state_broadcaster/speed_scaling"
        self.slider = node.create_publisher(Float64, topic, 1)
        self.switch("emulator/slow", lambda on: setattr(plant, "scaling", 0.3 if on else 1.0))

    def publish(self):
        super().publish()
        if self.steps % 10 == 0:
            self.slider.publish(Float64(data=self.plant.scaling * 100))


class KinovaEmulator(TrajectoryEmulator):
    """ros2_kortex. Its poses Retract and Home put joint 3 where the angle wraps."""

    plant_type = KinovaPlant
    names = tuple(f"joint_{number}" for number in range(1, 8))
    home, near_task = (0, -0.35, 3.14, -2.54, 0, -0.87, 1.57), (0, 0.26, 3.15, -2.27, 0, 0.96, 1.57)
    state_steps = 4  # The real one's 1 kHz would only cost the tests time.


class FrankaEmulator(TrajectoryEmulator):
    """franka_ros2: states at 1 kHz, which another node repeats on /joint_states at 30 Hz."""

    plant_type = FrankaPlant
    names = tuple(f"fr3_joint{number}" for number in range(1, 8))
    home, near_task = (0, -0.785, 0, -2.356, 0, 1.571, 0.785), (0, -0.5, 0, -2.2, 0, 3.0, 0.79)
    states_topic, state_steps = "/franka/joint_states", 1
    controller = "fr3_arm_controller"

    def __init__(self, node, *arguments):
        super().__init__(node, *arguments)
        self.repeated = node.create_publisher(JointState, "/joint_states", 10)

    def publish(self):
        super().publish()
        if self.steps % 33 == 0:
            self.repeated.publish(self.state(name=self.names, position=self.encoders()))


EMULATORS = {
    "barrett": BarrettEmulator,
    "ros2_control": TrajectoryEmulator,
    "ur": UrEmulator,
    "kinova": KinovaEmulator,
    "franka": FrankaEmulator,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("backend", choices=EMULATORS)
    parser.add_argument("truth", type=Path)
    parser.add_argument("--near-task", action="store_true", help="start there, not at home")
    parser.add_argument("--clock-offset-s", type=float, default=0.0)
    arguments = parser.parse_args()
    configure_dds()
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    emulator = EMULATORS[arguments.backend]
    plant = emulator.plant_type(
        emulator.near_task if arguments.near_task else emulator.home, time.time()
    )
    node = rclpy.create_node("wam_node", start_parameter_services=False)
    with arguments.truth.open("wb") as truth:
        controller = emulator(node, plant, truth, arguments.clock_offset_s)
        make_resident()  # As a real controller is.
        controller.run()


if __name__ == "__main__":
    main()
