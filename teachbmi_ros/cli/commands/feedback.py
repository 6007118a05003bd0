"""Run the EEG side alone, and answer the events of a program that has its own robot and task.

Events come on the ROS topic feedback/event, or as LSL markers. It runs until Ctrl-C.
"""

import argparse

from teachbmi_ros.bringup.arguments import FEEDBACK_KEYS
from teachbmi_ros.cli.commands.run import run_graph
from teachbmi_ros.cli.config_flags import add_config_flags, config_from
from teachbmi_ros.cli.output import add_json_flag

_HELP = {
    "model": "a saved model to start from",
    "subject": "person (default), or a simulated one: synthetic, or a recording of labelled trials",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_flags(parser, FEEDBACK_KEYS, _HELP)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    from teachbmi_ros.bringup.supervisor import INTERRUPTED
    from teachbmi_ros.teaching.feedback_settings import OWN_TASK

    status = run_graph(arguments, config_from(arguments).changed({"task": OWN_TASK}))
    # Ctrl-C is the ordinary way to leave.
    return 0 if status == INTERRUPTED else status
