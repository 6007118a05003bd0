"""Steer an e-puck by continuous ErrPs: simulated, unless `hardware:=real` or `hardware:=auto`."""

from launch import LaunchDescription

from teachbmi_ros.bringup.launching import experiment_description


def generate_launch_description() -> LaunchDescription:
    return experiment_description(fixed={"robot": "epuck"}, defaults={"task": "arena"})
