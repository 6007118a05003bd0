"""The picture of feedback to another program: each event's answer, and the calibration."""

from pathlib import Path

from matplotlib.figure import Figure

from teachbmi_ros.analysis.drawing import BLUE, GREEN, GREY, ORANGE, save_picture
from teachbmi_ros.analysis.summary import describe_setup
from teachbmi_ros.paradigms.external.summary import p_error
from teachbmi_ros.recording.as_eeg import event_name
from teachbmi_ros.recording.session import Session

_COLOURS = {"correct": BLUE, "error": ORANGE, "unlabelled": GREY}


def draw(session: Session, path: Path) -> None:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    answers, models = figure.subplots(1, 2, width_ratios=(2, 1))
    for name, colour in _COLOURS.items():
        shown = [t for t in session.trials if event_name(t) == name and p_error(t) is not None]
        heights = [t.assessment.p_error for t in shown]
        answers.plot([t.trial for t in shown], heights, "o", ms=4, color=colour, label=name)
    invalid = [t.trial for t in session.trials if p_error(t) is None]
    answers.plot(invalid, [0.5] * len(invalid), "x", ms=3, color="black", label="invalid")
    answers.set(title="Answers", xlabel="Event", ylabel="p(error)", ylim=(-0.03, 1.03))
    figure.legend(loc="outside lower left", ncols=4, frameon=False)
    trained = [model for model in session.models if model.trials]
    at = [model.last_trial for model in trained]
    accuracies = [model.balanced_accuracy for model in trained]
    models.plot(at, accuracies, "o-", ms=4, color=GREEN)
    lows = [model.accuracy_low for model in trained]
    models.fill_between(at, lows, accuracies, color=GREEN, alpha=0.2, linewidth=0)
    models.axhline(0.5, color=GREY, linewidth=0.8)
    models.set(title="Each model, down to its lower bound", xlabel="Event", ylim=(0.3, 1.02))
    models.set(ylabel="Balanced accuracy, cross-validated")
    for axes in (answers, models):
        axes.spines[["top", "right"]].set_visible(False)
    save_picture(figure, describe_setup(session), path)
