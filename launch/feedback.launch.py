"""The EEG side alone: answers the events of a program that has its own robot and task."""

from launch import LaunchDescription

from teachbmi_ros.bringup.arguments import FEEDBACK_KEYS
from teachbmi_ros.bringup.launching import experiment_description
from teachbmi_ros.teaching.feedback_settings import OWN_TASK


def generate_launch_description() -> LaunchDescription:
    return experiment_description(
        fixed={"task": OWN_TASK}, defaults={"subject.source": "person"}, names=FEEDBACK_KEYS
    )
