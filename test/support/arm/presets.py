"""The shipped config that goes with each emulator, and with each simulated arm."""

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.robots.arm.settings import ArmSettings

REAL_ARMS = {"barrett": "wam", "franka": "franka_fr3", "ur": "ur5e", "kinova": "kinova_gen3"}
SIMULATED_ARMS = {"panda": "panda_sim", "iiwa": "iiwa_sim"}


def preset(kind):
    """The arm's settings. For sim and ros2_control, those of a WAM without a config."""
    if name := (REAL_ARMS | SIMULATED_ARMS).get(kind):
        return load_config(share_path(f"config/{name}.yaml"), {}).arm
    return ArmSettings() if kind == "sim" else ArmSettings(backend=kind)
