"""Test how a motor-imagery decoder adapts, from the first day or file to the later ones.

Each trial is predicted before it is learned from. The ErrP is a simulated signal.
"""

import argparse
from dataclasses import asdict

from teachbmi_ros.cli.output import integer_from, naming, print_result
from teachbmi_ros.paradigms.imagery.flags import add_imagery_flags, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--method",
        metavar="NAME",
        help="errp (default), static, mpmlda, dsa, eblda, logistic, pmean, pmean-gcov, sem, "
        "csem, em or cmac",
    )
    add("--features", metavar="NAME", help="tangent (default) or csp")
    add("--accuracy", type=float, default=0.8, metavar="A", help="of the signal (default: 0.8)")
    add("--rate", type=float, metavar="B", help="learning rate (default: the thesis's)")
    count = integer_from(1)
    add(
        "--train", type=count, default=1, metavar="N", help="days or files to train on (default: 1)"
    )
    add("--runs", type=count, default=20, metavar="R", help="draws of the signal (default: 20)")
    add("--seed", type=integer_from(0), default=0, metavar="K", help="of the first (default: 0)")
    add_imagery_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.common.names import list_names
    from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
    from teachbmi_ros.paradigms.imagery.decoding.evaluation import evaluate_adaptation

    trials, settings = load(arguments, method=arguments.method, features=arguments.features)
    with naming(arguments.files):
        result = evaluate_adaptation(
            trials,
            CommandDecoder(settings.method, settings.features, arguments.rate),
            train_sessions=arguments.train,
            signal_accuracy=arguments.accuracy,
            runs=arguments.runs,
            seed=arguments.seed,
        )
    scores = {
        "static": (result.static_kappa, result.static_accuracy),
        settings.method: (result.kappa, result.accuracy),
    }
    lines = [
        f"Tasks: {list_names(result.tasks)}. Trained on {result.train_trials} trials and tested "
        f"on {result.test_trials}, with {settings.features} features.",
        *(f"{name:<11}kappa {k:.3f}, accuracy {hits:.1%}" for name, (k, hits) in scores.items()),
    ]
    if result.signal_accuracy is not None:
        lines.append(
            f"The mean of {result.runs} run(s) (SD {result.kappa_sd:.3f}), with a simulated error "
            f"signal that is {result.signal_accuracy:.0%} accurate."
        )
    about = {"method": settings.method, "features": settings.features, "notes": trials.notes}
    print_result(arguments, asdict(result) | about, "\n".join(lines))
