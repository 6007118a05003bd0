"""Fetching and a preference, on real ErrPs: python benchmarks/objects.py [SECTION...]"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from common import ERRP_FILE, SPELLER_FILES, print_table, run_sections

# isort: split
import numpy as np
from people import calibrated_once, people, right_and_wrong, share_wrong
from scipy.special import expit

from teachbmi_ros import (
    Assessment,
    Decoder,
    Intent,
    PolicySettings,
    Simulation,
    Trials,
    load_trials,
    train_decoder,
)
from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.paradigms.objects.batch import FetchSimulation
from teachbmi_ros.paradigms.objects.choice import load_choice
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import Outcome
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.sim.subjects.changes import ChangingTrials, SignalChange

RUNS, PROPOSALS = 30, 200
POLICIES = ("bayes", "greedy", "self-calibrating")
# Three quarters of the ErrP are left at 40% errors, and about half at 65%.
ERRPS = {"as recorded": None, "fading": SignalChange(fading=0.25)}
CONFIG = parse_config({"robot": "wam", "task": "objects"}, "the benchmark")
TASK = load_choice(CONFIG)
TIMES = robot_of(CONFIG).check_scene(CONFIG, TASK.layout.scene)
Respond = Callable[[float], Assessment]
Method = Callable[[Respond], float]
COSTS = ["Proposals a right fetch", "Seconds a fetch", "Wrong"]


def fetching(simulation: Simulation, policy: str, change: SignalChange | None) -> list[Outcome]:
    settings = vars(simulation) | {"task": TASK, "policy": PolicySettings(name=policy)}
    return list(replace(FetchSimulation(**settings, times=TIMES), _change=change).runs(RUNS))


def costs(outcomes: list[Outcome]) -> list[str]:
    """Proposals count in full: those of wrong fetches, unfinished ones and refused runs too."""
    fetches = [fetch for outcome in outcomes for fetch in outcome.reached]
    proposals = sum(outcome.actions for outcome in outcomes)
    return [
        f"{proposals / sum(fetch.right for fetch in fetches):.1f}",
        f"{np.mean([fetch.seconds for fetch in fetches]):.0f}",
        share_wrong(outcomes),
    ]


def first_person() -> None:
    simulation = Simulation(TASK, PolicySettings(), load_trials(ERRP_FILE), PROPOSALS)

    def rows() -> Iterator[list[object]]:
        for name, change in ERRPS.items():
            for policy in POLICIES:
                outcomes = fetching(simulation, policy, change)
                first = [each.reached[0].action if each.reached else PROPOSALS for each in outcomes]
                reused = sum(outcome.reused_trials for outcome in outcomes)
                yield [policy, name, f"{np.mean(first):.0f}", *costs(outcomes), reused]

    header = ["Policy", "ErrP", "First fetch", *COSTS, "Runs that reused trials"]
    print_table("The first person, four objects", header, rows())


def six_people() -> None:
    calibrated = [calibrated_once(trials) for trials in people()]
    free = [Simulation(TASK, PolicySettings(), each, 400, order="recorded") for each in people()]

    def rows() -> Iterator[list[object]]:
        for name, change in ERRPS.items():
            for policy in POLICIES:
                simulations = free if policy == "self-calibrating" else calibrated
                by_person = [fetching(each, policy, change) for each in simulations]
                served = sum(
                    sum(any(fetch.right for fetch in run.reached) for run in runs) > RUNS / 2
                    for runs in by_person
                )
                everyone = [run for runs in by_person for run in runs]
                cells = map(right_and_wrong, by_person)
                yield [policy, name, *cells, *costs(everyone), f"{served} of {len(by_person)}"]

    header = ["Policy", "ErrP", *SPELLER_FILES, *COSTS, "People served"]
    print_table("Four objects in recorded order: right / wrong fetches a run", header, rows())


def clearance() -> None:
    """As examples/clearance.py, beside probabilistic bisection (Horstein 1963)."""
    trials, motions, runs_a_decoder = load_trials(ERRP_FILE), 25, 10
    limits, passes = np.linspace(0, 1, 121), np.linspace(0, 1, 61)
    wrong = expit((limits - passes[:, np.newaxis]) * 150)

    def by_intent(respond: Respond) -> float:
        intent = Intent(len(limits), calibrated=True)
        for _ in range(motions):
            option = intent.choose(wrong)
            intent.observe(wrong[option], respond(passes[option]))
        return limits[np.searchsorted(intent.belief.cumsum(), 0.5)]

    def by_bisection(respond: Respond) -> float:
        belief = np.ones(len(limits))
        for _ in range(motions):
            median = limits[np.searchsorted(belief.cumsum(), belief.sum() / 2)]
            belief[limits > median] *= np.exp(respond(median).log_likelihood_ratio)
        return limits[np.searchsorted(belief.cumsum(), belief.sum() / 2)]

    def calibrated(seed: int) -> tuple[Decoder, Trials]:
        order = np.random.default_rng(seed).permutation(len(trials))
        return train_decoder("auto", trials.subset(order[:400])), trials.subset(order[400:])

    sessions = [calibrated(seed) for seed in range(RUNS)]

    def is_near(method: Method, change: SignalChange | None, seed: int) -> bool:
        decoder, rest = sessions[seed // runs_a_decoder]
        judge = RecordedJudge(
            rest, seed=seed, change=change and ChangingTrials(change, rest, motions)
        )
        limit = np.random.default_rng(seed).random()
        estimate = method(lambda tried: decoder.assess(judge.assess(tried < limit).epoch))
        return abs(estimate - limit) <= 0.05

    def share_near(method: Method, change: SignalChange | None) -> str:
        runs = range(RUNS * runs_a_decoder)
        return f"{np.mean([is_near(method, change, seed) for seed in runs]):.0%}"

    methods = {"Intent": by_intent, "Bisection on the decoder's evidence": by_bisection}
    rows = (
        [name, *(share_near(method, change) for change in ERRPS.values())]
        for name, method in methods.items()
    )
    title = "The first person: runs within 5% of the range after 25 motions"
    print_table(title, ["Method", *ERRPS], rows)


if __name__ == "__main__":
    run_sections(first_person, six_people, clearance)
