"""Command the cursor, arm or e-puck by motor imagery, while ErrPs undo errors and adapt it."""

from launch import LaunchDescription

from teachbmi_ros.bringup.launching import experiment_description


def generate_launch_description() -> LaunchDescription:
    return experiment_description(fixed={"imagery.enabled": True, "policy.name": "auto"})
