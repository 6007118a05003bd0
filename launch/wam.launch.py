"""Teach a real arm from a person's EEG. Read docs/first-run.md before the first run."""

from launch import LaunchDescription

from teachbmi_ros.bringup.launching import experiment_description


def generate_launch_description() -> LaunchDescription:
    return experiment_description(fixed={"robot": "wam"}, defaults={"hardware": "real"})
