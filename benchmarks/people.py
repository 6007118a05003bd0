"""The loop on every person's real ErrPs: python benchmarks/people.py [SECTION...]"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from common import ERRP_FILE, SPELLER_FILES, print_table, run_sections

# isort: split
import numpy as np
from scipy import signal

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.trials import load_trials
from teachbmi_ros.eeg.preprocessing import Preprocessing, impulse_response
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import Outcome, Simulation, teach
from teachbmi_ros.paradigms.steps.offline_summary import summarise
from teachbmi_ros.paradigms.steps.policies.self_calibrating import SelfCalibrating
from teachbmi_ros.sim.subjects.changes import SignalChange
from teachbmi_ros.teaching.policy import WARM_START_FILE
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Grid

ACTIONS, RUNS, CALIBRATION_TRIALS = 400, 30, 100
FIRST_OUTLOOK_ACTIONS = 40
TOTALS = ["Right a run", "Wrong", "Right in 100 actions", "People served"]


def recorded(trials: Trials, policy: str) -> Simulation:
    return Simulation(
        Grid(),
        PolicySettings(name=policy),
        trials,
        actions=ACTIONS,
        calibration_trials=CALIBRATION_TRIALS,
        order="recorded",
    )


def calibrated_once(trials: Trials, policy: str = "bayes", decoder: str = "auto") -> Simulation:
    """Spares training a decoder on the same trials for each run."""
    model = train_decoder(decoder, trials.subset(slice(CALIBRATION_TRIALS)))
    return replace(recorded(trials.subset(slice(CALIBRATION_TRIALS, None)), policy), decoder=model)


@cache
def people() -> list[Trials]:
    return [load_trials(path) for path in SPELLER_FILES.values()]


def right_and_wrong(outcomes: list[Outcome]) -> str:
    summary = summarise(outcomes, ACTIONS)
    refused = f" ({summary.runs_refused} refused)" if summary.runs_refused else ""
    return f"{summary.right_goals:.1f} / {summary.wrong_goals:.2f}{refused}"


def share_wrong(outcomes: list[Outcome]) -> str:
    share_right = summarise(outcomes, ACTIONS).share_right
    return "" if share_right is None else f"{1 - share_right:.1%}"


def row(name: str, simulations: list[Simulation]) -> list[object]:
    """A person is served if most of their runs reach a right goal."""
    by_person = [list(simulation.runs(RUNS)) for simulation in simulations]
    everyone = [outcome for outcomes in by_person for outcome in outcomes]
    total = summarise(everyone, ACTIONS)
    served = sum(summarise(each, ACTIONS).runs_with_right_goal > RUNS / 2 for each in by_person)
    return [
        name,
        *map(right_and_wrong, by_person),
        f"{total.right_goals:.2f}",
        share_wrong(everyone),
        f"{100 * total.right_goals_per_action:.2f}",
        f"{served} of {len(by_person)}",
    ]


def recorded_order() -> None:
    cases = {
        "bayes": lambda trials: recorded(trials, "bayes"),
        "self-calibrating": lambda trials: recorded(trials, "self-calibrating"),
        "policy-matching": lambda trials: calibrated_once(trials, "policy-matching"),
        "policy-matching, pca-lda": lambda trials: calibrated_once(
            trials, "policy-matching", "pca-lda"
        ),
        "bhattacharyya": lambda trials: recorded(trials, "bhattacharyya"),
    }
    rows = (row(name, list(map(simulation, people()))) for name, simulation in cases.items())
    title = "Real ErrPs in recorded order, grid: right / wrong goals a run"
    print_table(title, ["Policy", *SPELLER_FILES, *TOTALS], rows)


def changes() -> None:
    cases = {
        "62 ms later": SignalChange(latency_s=0.0625),
        "Gain of 1.4": SignalChange(gain=1.4),
        "Three quarters at 40% errors": SignalChange(fading=0.25),
        "Fading to 60%": SignalChange(fade_to=0.6),
    }
    trials = load_trials(ERRP_FILE)

    def cells(policy: str, change: SignalChange) -> str:
        simulation = Simulation(Grid(), PolicySettings(name=policy), trials, ACTIONS)
        outcomes = list(replace(simulation, _change=change).runs(RUNS))
        reuse = sum(outcome.reused_trials for outcome in outcomes)
        note = f", {reuse} runs reused trials" if reuse else ""
        return f"{right_and_wrong(outcomes)} ({share_wrong(outcomes)}){note}"

    policies = ("bayes", "policy-matching")
    rows = ([name, *(cells(each, change) for each in policies)] for name, change in cases.items())
    title = "The first person's ErrPs, changed after calibration: right / wrong goals a run"
    print_table(title, ["Change", *policies], rows)


def no_signal() -> None:
    rng, everyone = np.random.default_rng(0), people()

    def shuffled(trials: Trials) -> Trials:
        return replace(trials, is_error=rng.permutation(trials.is_error))

    def rows() -> Iterator[list[object]]:
        for policy in ("bayes", "self-calibrating"):
            # Each run gets labels of its own, since one shuffle can carry a chance signal.
            outcomes = [
                recorded(shuffled(trials), policy).run(run)
                for trials in everyone
                for run in range(RUNS)
            ]
            goals = sum(len(outcome.reached) for outcome in outcomes)
            actions = sum(outcome.actions for outcome in outcomes)
            refused = sum(outcome.refused for outcome in outcomes)
            yield [policy, len(outcomes), refused, f"{ACTIONS * goals / actions:.2f}"]

    header = ["Policy", "Runs", "Refused", "Goals in 400 actions"]
    print_table("The six people with shuffled labels", header, rows())


def outlook() -> None:
    def rows() -> Iterator[list[object]]:
        for name, trials in zip(SPELLER_FILES, people(), strict=True):
            told, warned, actions, goals = [], 0, 0, 0
            for seed in range(RUNS):
                policy, run = SelfCalibrating(Grid(), seed=seed), Run(Grid(), RUNS + seed)
                judge = RecordedJudge(trials, seed=seed, order="recorded")
                teach(policy, run, judge, FIRST_OUTLOOK_ACTIONS)
                first = policy.outlook()
                told.append(first.actions_per_goal)
                warned += first.is_too_weak
                goals += sum(reach.right for reach in teach(policy, run, judge, ACTIONS).reached)
                actions += run.actions
            taken = f"{actions / goals:.0f}" if goals else "no goal"
            yield [name, f"{np.median(told):.0f}", f"{warned} of {RUNS}", taken]

    header = ["Person", "First told (median)", "Called too weak", "Actions a right goal"]
    print_table("The outlook of self-calibrating, and what followed", header, rows())


def filtered(trials: Trials, band_hz: tuple[float, float]) -> Trials:
    """The live band-pass, as if each epoch's first sample had held before it."""
    n_times = trials.layout.n_times
    settings = Preprocessing(band_hz=band_hz, mains_hz=0)
    response = impulse_response(settings, trials.layout.sfreq, n_times)
    data_uv = signal.lfilter(response, 1, trials.data_uv - trials.data_uv[..., :1])
    return replace(trials, data_uv=data_uv)


def bands() -> None:
    def rows() -> Iterator[list[object]]:
        for low, high in ((1, 10), (1, 20)):
            everyone = [filtered(each, (low, high)) for each in people()]
            band = f"{low} to {high} Hz"
            yield row(f"bayes, {band}", [calibrated_once(each) for each in everyone])
            simulations = [recorded(each, "self-calibrating") for each in everyone]
            yield row(f"self-calibrating, {band}", simulations)

    print_table("Other bands, in recorded order", ["Policy", *SPELLER_FILES, *TOTALS], rows())


def other_people() -> None:
    everyone, simulations = people(), []
    for trials in everyone:
        others = [each for each in everyone if each is not trials]
        data_uv = np.concatenate([each.data_uv for each in others])
        pooled = Trials(data_uv, np.concatenate([each.is_error for each in others]), trials.layout)
        files = {WARM_START_FILE: train_decoder("shrinkage-lda", pooled).to_bytes()}
        policy = PolicySettings(name="self-calibrating", warm_start="others")
        simulations.append(replace(recorded(trials, policy.name), policy=policy, files=files))
    rows = [row("self-calibrating, warm start from the other five", simulations)]
    print_table("Each person left out in turn", ["Policy", *SPELLER_FILES, *TOTALS], rows)


if __name__ == "__main__":
    run_sections(recorded_order, changes, no_signal, outlook, bands, other_people)
