"""Write a bag as BIDS-EEG, as FIF or as a CSV of trials.

The ending of --out chooses the format. Nothing is ever overwritten.
"""

import argparse
import dataclasses
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result, warn_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, metavar="DIR", help="the folder that a run recorded")
    parser.add_argument(
        "--out", type=Path, required=True, help="a .fif or .csv file, or a folder for BIDS"
    )
    parser.add_argument(
        "--participant", default="01", metavar="LABEL", help="BIDS subject label (default: 01)"
    )
    parser.add_argument("--session", default="", metavar="LABEL", help="BIDS session label")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.recording.export import export_bag

    done = export_bag(
        arguments.bag, arguments.out, participant=arguments.participant, session=arguments.session
    )
    warn_of(done.notes, f"{arguments.bag}: ")
    result = dataclasses.asdict(done) | {"path": str(done.path)}
    print_result(arguments, result, f"Wrote {done.trials} trials to {done.path}")
