"""Feed a bag's raw EEG and onsets through the decoder and the policy again."""

import argparse
import sys
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result
from teachbmi_ros.common.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="DIR", type=Path, help="the folder that a run recorded")
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--decoder", metavar="D", help="train this one on the bag's calibration")
    other.add_argument("--model", metavar="FILE", help="decode with this saved model")
    parser.add_argument(
        "--console", action="store_true", help="then play it on the operator's console"
    )
    parser.add_argument("--speed", metavar="X", help="times faster to play it there (default: 10)")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    from teachbmi_ros.recording.session import read_session

    if arguments.speed and not arguments.console:
        raise InputError("--speed is the pace of the console. Add --console, or remove --speed.")
    session = read_session(arguments.bag)
    decoder, model = arguments.decoder or "", arguments.model or ""
    summary = session.paradigm.replay(session, decoder=decoder, model=model)
    print_result(arguments, summary.result, summary.text)
    return _watch(arguments) if arguments.console else 0


def _watch(arguments: argparse.Namespace) -> int:
    from teachbmi_ros.bringup.replaying import REPLAY_ARGUMENTS, plan_replay
    from teachbmi_ros.bringup.supervisor import INTERRUPTED, supervise

    sys.stdout.flush()
    values = {name: str(getattr(arguments, name, None) or "") for name in REPLAY_ARGUMENTS}
    ending = supervise(plan_replay(values))
    if ending.message:
        print(f"teachbmi: {ending.message}", file=sys.stderr)
    # Ctrl-C is the ordinary way to leave.
    return 0 if ending.status == INTERRUPTED else ending.status
