"""Find the two imagery tasks that a person's EEG tells apart best."""

import argparse

from teachbmi_ros.cli.output import naming, print_result
from teachbmi_ros.paradigms.imagery.flags import add_imagery_flags, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_imagery_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.common.names import list_names
    from teachbmi_ros.paradigms.imagery.decoding.selection import select_pair

    trials, _ = load(arguments)
    with naming(arguments.files):
        selection = select_pair(trials)
    best, votes = selection.best, selection.votes
    result = {
        "best_pair": best,
        "unbiased_accuracy": selection.unbiased_accuracy,
        "pairs": [
            {"tasks": pair, "accuracy": accuracy, "chosen_in_folds": votes[pair]}
            for pair, accuracy in selection.accuracies.items()
        ],
        "trials": len(trials.labels),
        "notes": [*trials.notes, *selection.notes],
    }
    lines = [
        f"Balanced accuracy, cross-validated on {len(trials.labels)} trials:",
        *(f"{share:7.1%}  {list_names(pair)}" for pair, share in selection.accuracies.items()),
        f"Best pair: {list_names(best)} (chosen in {votes[best]} of {votes.total()} folds).",
        f"Expect {selection.unbiased_accuracy:.1%}, as on trials that had no part in the choice.",
        *selection.notes,
    ]
    print_result(arguments, result, "\n".join(lines))
