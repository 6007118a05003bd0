"""Run an experiment on the ROS graph, simulated unless told otherwise, and record it."""

import argparse
import sys
from typing import TYPE_CHECKING

from teachbmi_ros.cli.config_flags import add_config_flags, config_from
from teachbmi_ros.cli.output import add_json_flag, print_result
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_keys
from teachbmi_ros.common.errors import InputError

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_flags(parser)
    add_json_flag(parser)
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    config = config_from(arguments)
    if reading := reading_keys(arguments):
        if not (config.subject.is_recording or config.decoder.reuse):
            setting = next(iter(reading)).removeprefix("files.")
            raise InputError(
                f"{config.files.how_to_set(setting)} says how a recording is read, and this run "
                "reads none. Name one with --subject, or use --set eeg.KEY=VALUE for a live stream."
            )
        config = config.changed(reading)
    return run_graph(arguments, config)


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
