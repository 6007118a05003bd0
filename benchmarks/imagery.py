"""Adaptive command decoders: on real imagery, and in time per update.

Name the parts to run only some: adapt, update, select.
"""

import sys
import time

from common import DATA, print_table, teachbmi

# isort: split
from dataclasses import replace

import numpy as np

from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.evaluation import evaluate_adaptation
from teachbmi_ros.paradigms.imagery.decoding.trials import load_imagery
from teachbmi_ros.paradigms.imagery.settings import FEATURES, METHODS

A09 = DATA / "imagery" / "bciiv2a-A09-covariances.npz"
UPDATES = 100


def adapt() -> None:
    trials = load_imagery([A09])
    backwards = replace(trials, sessions=1 - trials.sessions)

    def kappas(method: str) -> list[str]:
        results = (evaluate_adaptation(trials, CommandDecoder(method, f)) for f in FEATURES)
        return [f"{result.kappa:.3f}" for result in results]

    print_table(
        "Kappa on A09, day 1 to 2 (real EEG; a simulated signal of 80%, mean of 20 seeds)",
        ["Method", *FEATURES],
        ([method, *kappas(method)] for method in METHODS),
    )
    main = ("static", "mpmlda", "errp")
    results = [evaluate_adaptation(backwards, CommandDecoder(method)) for method in main]
    print_table("The same from day 2 to 1", main, [[f"{each.kappa:.3f}" for each in results]])
    accuracies = (0.5, 0.65, 1.0)
    results = [evaluate_adaptation(trials, CommandDecoder(), signal_accuracy=a) for a in accuracies]
    print_table(
        "errp on A09, day 1 to 2, by the signal's accuracy",
        [f"{accuracy:.0%}" for accuracy in accuracies],
        [[f"{result.kappa:.3f}" for result in results]],
    )


def update() -> None:
    trials = load_imagery([A09])
    first, second = (trials.subset(trials.sessions == day) for day in (0, 1))

    def times_ms(method: str) -> list[str]:
        decoder, spent_s = CommandDecoder(method).fit(first.covariances, first.labels), []
        for covariance in second.covariances[:UPDATES]:
            output = decoder.predict([covariance])[0]
            started_s = time.process_time()
            decoder.update(covariance, output, p_error=0.7)
            spent_s.append(time.process_time() - started_s)
        return [f"{1000 * each:.1f}" for each in np.percentile(spent_s, (50, 95))]

    print_table(
        "CPU time of an update at 253 features, with the checks and the tangent map (ms)",
        ["Method", "Median", "95th percentile"],
        ([method, *times_ms(method)] for method in METHODS),
    )


def select() -> None:
    result = teachbmi("select-tasks", *sorted((DATA / "imagery").glob("S001R*.edf")))
    rows = [[", ".join(pair["tasks"]), f"{pair['accuracy']:.1%}"] for pair in result["pairs"]]
    rows.append(["The chosen pair, unbiased", f"{result['unbiased_accuracy']:.1%}"])
    print_table("Task pairs of PhysioNet's S001 (real EEG)", ["Pair", "Balanced accuracy"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (adapt, update, select)}
    for name in sys.argv[1:] or parts:
        parts[name]()
