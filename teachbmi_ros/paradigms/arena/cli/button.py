"""Make this terminal's Enter key the button of a calibration in the arena."""

import argparse
import os


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help="the run's settings, for its network")
    parser.add_argument("--namespace", metavar="NS", help="the run's ROS namespace")


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.bringup.config import load_config
    from teachbmi_ros.bringup.graph import Graph
    from teachbmi_ros.plugins.node_spec import NodeSpec

    graph = Graph(load_config(arguments.config, {"network.namespace": arguments.namespace}), ())
    command = graph.command(NodeSpec("button"))
    os.execve(command[0], command, os.environ | graph.environment)
