"""Feed a bag's raw EEG and onsets through the decoder and the policy again."""

import argparse
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="DIR", type=Path, help="the folder that a run recorded")
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--decoder", metavar="D", help="train this one on the bag's calibration")
    other.add_argument("--model", metavar="FILE", help="decode with this saved model")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.analysis.outcomes import replay
    from teachbmi_ros.recording.session import read_session

    session = read_session(arguments.bag)
    summary = replay(session, decoder=arguments.decoder or "", model=arguments.model or "")
    print_result(arguments, summary.result, summary.text)
