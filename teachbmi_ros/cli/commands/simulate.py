"""Run the teaching loop many times, without ROS or a clock.

The actions are assessed by a judge of a given accuracy, by the synthetic subject, or by real
trials drawn from a recording.
"""

import argparse
import logging
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, integer_from, print_result
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_keys
from teachbmi_ros.plugins.paradigm import SimulateFlags, paradigm_of

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--task", metavar="T", help="line, diamond (default), grid, objects, arena or a task file"
    )
    parser.add_argument(
        "--policy",
        metavar="P",
        help="bayes (default), self-calibrating, q-learning, policy-matching, bhattacharyya, "
        "greedy, random, or an installed one",
    )
    who = parser.add_mutually_exclusive_group()
    who.add_argument(
        "--accuracy", type=accuracy, metavar="A", help="a judge who is right with this probability"
    )
    who.add_argument(
        "--subject",
        nargs="+",
        metavar="FILE",
        help="a recording of labelled trials, a folder of one person's, or synthetic (default); "
        "several are a person each",
    )
    parser.add_argument(
        "--order",
        choices=("shuffled", "recorded"),
        help="of a recording's trials (default: shuffled); recorded uses none twice",
    )
    parser.add_argument("--error", metavar="EVENT", help="the recording's error event")
    parser.add_argument("--correct", metavar="EVENT", help="the recording's correct event")
    parser.add_argument("--decoder", metavar="D", help="the decoder to calibrate (default: auto)")
    parser.add_argument(
        "--calibration-trials",
        type=integer_from(0),
        metavar="N",
        help="labelled trials before each run (default: 400, or half of a short recording)",
    )
    parser.add_argument(
        "--runs",
        type=integer_from(1),
        metavar="R",
        help="runs (default: 20; arena: 4)",
    )
    parser.add_argument(
        "--actions", type=integer_from(1), metavar="M", help="control actions a run (default: 100)"
    )
    parser.add_argument("--seed", type=integer_from(0), metavar="K", help="seed (default: 0)")
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings, as for run")
    parser.add_argument(
        "--jobs",
        type=integer_from(1),
        metavar="J",
        help="processes (default: one a core, unless the work is brief)",
    )
    parser.add_argument(
        "--cluster", default="", metavar="ADDRESS", help="a Dask scheduler to send the runs to"
    )
    add_json_flag(parser)
    add_reading_flags(parser)


def accuracy(text: str) -> float:
    if not 0.5 <= float(text) <= 1:
        raise argparse.ArgumentTypeError(f"{text} is out of range; give 0.5 to 1, such as 0.74")
    return float(text)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.bringup.config import load_config

    sources = arguments.subject or []
    overrides = {key: getattr(arguments, key) for key in ("task", "runs", "actions", "seed")}
    overrides |= {
        "policy.name": arguments.policy,
        "decoder.name": arguments.decoder,
        "subject.source": sources[0] if sources else None,
        "subject.order": arguments.order,
        "subject.error_event": arguments.error,
        "subject.correct_event": arguments.correct,
        **reading_keys(arguments),
    }
    config = load_config(arguments.config, overrides)
    has_no_trials = arguments.accuracy or config.subject.source == "synthetic"
    if config.subject.order == "recorded" and has_no_trials and len(sources) < 2:
        _log.warning("Only a recording's trials have an order. Name one with --subject.")
    flags = SimulateFlags(
        sources,
        arguments.accuracy,
        arguments.decoder,
        arguments.calibration_trials,
        arguments.jobs,
        arguments.cluster,
    )
    summary = paradigm_of(config).simulate(config, flags)
    print_result(arguments, summary.result, summary.text)
