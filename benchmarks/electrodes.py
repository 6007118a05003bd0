"""What a dead electrode costs the decoder, on real ErrPs in their recorded order."""

from common import DATA, print_table

# isort: split
from dataclasses import replace
from pathlib import Path

import numpy as np

from teachbmi_ros.decoding.performance import auc, class_accuracies
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.dead_electrodes import DeadElectrodes, discredited
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.trials import load_trials
from teachbmi_ros.eeg.preprocessing import Preprocessing

CALIBRATION = 100
FEWEST_ERRORS = 70
"""Two of the eight people have too few to calibrate on."""
# The montage of Iturrate 2015. The whole cap would make the gap easier to fill.
SIXTEEN = ("Fz", *(row + place for row in ("FC", "C", "CP") for place in "31z24"))
NEVER = slice(0)
CONTROL, ALWAYS = slice(CALIBRATION, None), slice(None)
CASES = {
    "Healthy": (("FCz",), NEVER),
    "FCz dies after calibration": (("FCz",), CONTROL),
    "FCz dead throughout": (("FCz",), ALWAYS),
    "FCz dead in calibration only": (("FCz",), slice(CALIBRATION)),
    "Four die after calibration": (("Fz", "FCz", "Cz", "FC1"), CONTROL),
}


def as_decoded(
    trials: Trials, names: tuple[str, ...], when: slice, *, fill: bool = True, forget: bool = False
) -> Trials:
    """The epochs with these channels dead, filled in and then referred to their average."""
    channels, data_uv = trials.layout.channels, trials.data_uv.copy()
    is_dead = np.zeros(data_uv.shape[:2], dtype=bool)
    is_dead[when] = np.isin(channels, names)
    data_uv[is_dead] = 0.0
    electrodes = DeadElectrodes(channels, max_share=0.25)
    for index in range(len(trials) if fill else 0):
        if forget and index == CALIBRATION:
            electrodes = DeadElectrodes(channels, max_share=0.25)
        electrodes.fill(data_uv[index], is_dead[index])
    data_uv -= data_uv.mean(axis=1, keepdims=True)
    data_uv[:CALIBRATION] = discredited(data_uv[:CALIBRATION], is_dead[:CALIBRATION], averaged=True)
    return replace(trials, data_uv=data_uv)


def scores(path: Path, channels: tuple[str, ...]) -> dict[str, tuple[float, float]]:
    """AUC and balanced accuracy of each case."""
    whole = load_trials(path, preprocessing=Preprocessing(channels=channels))
    cases = {title: as_decoded(whole, *case) for title, case in CASES.items()}
    cases["Saved model, FCz dead from the start"] = as_decoded(
        whole, ("FCz",), CONTROL, forget=True
    )
    cases["FCz dies and is left at zero (baseline)"] = as_decoded(
        whole, ("FCz",), CONTROL, fill=False
    )
    decoders, found = {}, {}
    for title, trials in cases.items():
        calibration, control = trials.subset(slice(CALIBRATION)), trials.subset(CONTROL)
        if (key := calibration.data_uv.tobytes()) not in decoders:
            decoders[key] = train_decoder("auto", calibration)
        ratios = decoders[key].log_likelihood_ratios(control.data_uv, control.layout)
        accuracy = np.mean(class_accuracies(ratios, control.is_error))
        found[title] = auc(ratios, control.is_error), float(accuracy)
    return found


def main() -> None:
    paths = sorted((DATA / "errp" / "speller").glob("S*-epo.fif"))
    paths = [path for path in paths if load_trials(path).is_error.sum() > FEWEST_ERRORS]
    for cap, channels in {"16 channels": SIXTEEN, "56 channels": ()}.items():
        people = [scores(path, channels) for path in paths]
        rows = []
        for title in people[0]:
            aucs, accuracies = np.array([person[title] for person in people]).T
            worst = min(aucs - [person["Healthy"][0] for person in people])
            rows.append([title, f"{aucs.mean():.3f}", f"{worst:+.3f}", f"{accuracies.mean():.1%}"])
        header = ["Case", "Mean AUC", "Worst person's change", "Balanced accuracy"]
        print_table(f"Real ErrPs of {len(paths)} people, {cap}", header, rows)


if __name__ == "__main__":
    main()
