"""What adaptation gains after a change, and what an earlier recording saves of a calibration."""

from common import ERRP_FILE, print_table

# isort: split
import numpy as np

from teachbmi_ros.decoding.latency import shifted
from teachbmi_ros.decoding.performance import auc, class_accuracies
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.trials import load_trials
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.calibration import StoppingRule
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings


def adaptation_aucs(trials: Trials, delay_s: float, seed: int) -> list[float]:
    order = np.random.default_rng(seed).permutation(len(trials))
    later = shifted(trials, delay_s, trials.layout)
    labelled, test = later.subset(order[400:700]), later.subset(order[700:])
    first = train_decoder("adaptive-lda", trials.subset(order[:400]))
    return [
        auc(decoder.log_likelihood_ratios(test.data_uv, test.layout), test.is_error)
        for decoder in (first, first.adapted(labelled), train_decoder("adaptive-lda", labelled))
    ]


def calibration_trials(subject: SubjectSettings, earlier: Trials | None, seed: int) -> int:
    """By the live stopping rule, counting valid trials."""
    rule = StoppingRule(CalibrationSettings())
    new = synthetic_trials(subject, rule.settings.most_trials, seed=seed)
    for done in filter(rule.estimate_is_due, range(1, rule.settings.most_trials + 1)):
        seen = train_decoder("auto", new.subset(slice(done)), earlier=earlier).estimate
        if seen.above_chance and rule.suffices(done, seen.balanced_accuracy, seen.accuracy_low):
            break
    return done


def accuracy_after_50(subject: SubjectSettings, earlier: Trials | None, seed: int) -> float:
    new = synthetic_trials(subject, 400, seed=seed)
    decoder = train_decoder("auto", new.subset(slice(50)), earlier=earlier)
    ratios = decoder.log_likelihood_ratios(new.data_uv[50:], new.layout)
    return float(np.mean(class_accuracies(ratios, new.is_error[50:])))


if __name__ == "__main__":
    errps = load_trials(ERRP_FILE)
    rows = []
    for delay_s in (0, 0.06):
        areas = np.mean([adaptation_aucs(errps, delay_s, seed) for seed in range(10)], axis=0)
        rows.append([f"{1000 * delay_s:.0f} ms", *(f"{area:.3f}" for area in areas)])
    print_table(
        "AUC of `adaptive-lda` on real ErrPs, trained on 400 trials, mean of 10 draws",
        ["Delay put in afterwards", "Unadapted", "After 300 labels", "Trained afresh on those 300"],
        rows,
    )
    rows = []
    for errp_uv in (SubjectSettings().errp_uv, 1.25 * SubjectSettings().errp_uv):
        yesterday = synthetic_trials(SubjectSettings(errp_uv=errp_uv), 400, seed=100)
        today = SubjectSettings(errp_uv=errp_uv, latency_s=0.08)
        for reused, earlier in (("No", None), ("Yes", yesterday)):
            accuracy = np.mean([accuracy_after_50(today, earlier, seed) for seed in range(4)])
            counts = ", ".join(str(calibration_trials(today, earlier, seed)) for seed in range(4))
            rows.append([f"{errp_uv:.3g}", reused, f"{accuracy:.2f}", counts])
    print_table(
        "`auto` on the simulated subject, reusing 400 trials that were 80 ms earlier, 4 seeds",
        ["`errp_uv`", "Reuse", "Balanced accuracy after 50 trials", "Trials until it stops"],
        rows,
    )
