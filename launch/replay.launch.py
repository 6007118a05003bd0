"""Feed a bag through the decoder and the policy again, and publish it as it happened."""

from launch import LaunchDescription

from teachbmi_ros.bringup.launching import description_of
from teachbmi_ros.bringup.replaying import REPLAY_ARGUMENTS, plan_replay


def generate_launch_description() -> LaunchDescription:
    return description_of(REPLAY_ARGUMENTS, plan_replay, required=["bag"])
