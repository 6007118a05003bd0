"""Run an experiment on the ROS graph, simulated unless told otherwise, and record it."""

import argparse
import sys

from teachbmi_ros.cli.config_flags import add_config_flags, config_from
from teachbmi_ros.cli.output import add_json_flag, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_flags(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    from teachbmi_ros.analysis.conclusion import conclude
    from teachbmi_ros.bringup.graph import plan_graph
    from teachbmi_ros.bringup.supervisor import supervise

    graph = plan_graph(config_from(arguments))
    ending = supervise(graph)
    if ending.message:
        print(f"teachbmi: {ending.message}", file=sys.stderr)
    if graph.bag and ending.status != 2 and (summary := conclude(graph.bag)):
        print_result(arguments, summary.result, summary.text)
    return ending.status
