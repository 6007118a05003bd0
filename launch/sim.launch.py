"""Teach a simulated arm or cursor, from a simulated subject unless told otherwise."""

from launch import LaunchDescription

from teachbmi_ros.bringup.launching import experiment_description


def generate_launch_description() -> LaunchDescription:
    return experiment_description(fixed={"hardware": "sim"})
