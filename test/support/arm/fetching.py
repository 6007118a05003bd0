"""A scene, and the rig for the driver that fetches from it."""

import json
import time

from std_msgs.msg import Header
from support.arm.barrett_interfaces import gripper_environment
from support.arm.presets import REAL_ARMS, preset
from support.arm.rig import ArmRig

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.fetching.table import Table
from teachbmi_ros.robots.arm.ros.grippers import SIM_OBJECTS
from teachbmi_ros.ros.scene import SCENE, scene_message

PLACES_M = {"cup": (-0.27, 0.0), "can": (-0.09, 0.05), "jar": (0.09, 0.05), "tin": (0.27, 0.0)}
FOUR = Scene(tuple(TableObject(*each) for each in PLACES_M.items()))


class FetchingRig(ArmRig):
    """`kind` is sim or panda for the simulator, or else a gripper's."""

    def __init__(self, kind, folder, *, heartbeat=True):
        simulated = kind in ("sim", "panda")
        backend = "sim" if simulated else {"parallel": "franka"}.get(kind, kind)
        super().__init__(backend, folder, heartbeat=heartbeat)
        self.kind, self.number, self.objects = kind, 0, []
        self.fetching = FetchingSettings()
        if simulated:
            self.settings = preset(kind)
        else:
            self.environment |= gripper_environment(self.environment)
        if kind in REAL_ARMS:
            self.fetching = load_config(share_path(f"config/{REAL_ARMS[kind]}.yaml"), {}).fetching
        elif kind == "parallel":
            self.fetching = FetchingSettings(
                states_topic="/joint_states", joint="knuckle", closed_and_open=(0.8, 0)
            )
        self.chain = load_with_hand(self.settings, self.fetching)[0].chain
        self.table = Table(self.fetching.table_m, self.settings.facing_rad)
        self._scenes = SCENE.publisher(self.node)
        SIM_OBJECTS.subscribe(self.node, lambda each: setattr(self, "objects", each.poses))

    def emulator_command(self):
        return "support.arm.gripper_emulators", self.kind

    def start_all(self):
        sections = {"arm": self.settings, "fetching": self.fetching}
        parameters = {
            f"{name}.{key}": value
            for name, section in sections.items()
            for key, value in section.model_dump(mode="json", exclude_unset=True).items()
        }
        if self.backend == "sim":
            parameters |= {"hardware": "sim", "speed": 10.0, "clock_origin_s": time.time()}
            self.start_node("table_simulator", parameters)
        else:
            # Longer than the default, for a busy machine.
            parameters |= {"hardware": "real", "arm.timeout_s": 1.0}
            self.start_emulator("--near-task")
        self.parameters = parameters
        self.driver = self.start_node("fetching_driver", parameters)

    def lay_out(self, scene=FOUR):
        """Returns the result of placing the arm in it."""
        self.number += 1
        self._scenes.publish(scene_message(scene, self.number, Header()))
        return self.step(self.number)

    def do(self, move, index, trial=0):
        return self.step(self.number, move.action(index), trial)

    def grips(self, since_s=0.0):
        notes = map(json.loads, (self.folder / "grips").read_text().splitlines())
        return [note for note in notes if note["time_s"] >= since_s]

    def shown(self, name):
        view = self.views[-1]
        return dict(zip(view.name, view.position, strict=True)).get(name)
