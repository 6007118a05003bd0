"""Run an experiment on the ROS graph, simulated unless told otherwise, and record it."""

import argparse
import sys
from typing import TYPE_CHECKING

from teachbmi_ros.cli.config_flags import add_config_flags, config_from
from teachbmi_ros.cli.output import add_json_flag, print_result

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_flags(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    return run_graph(arguments, config_from(arguments))


def run_graph(arguments: argparse.Namespace, config: "Config") -> int:
    from teachbmi_ros.analysis.conclusion import conclude
    from teachbmi_ros.bringup.graph import plan_graph
    from teachbmi_ros.bringup.supervisor import supervise

    graph = plan_graph(config)
    ending = supervise(graph)
    if ending.message:
        print(f"teachbmi: {ending.message}", file=sys.stderr)
    if graph.bag and ending.status != 2 and (summary := conclude(graph.bag)):
        print_result(arguments, summary.result, summary.text)
    return ending.status
