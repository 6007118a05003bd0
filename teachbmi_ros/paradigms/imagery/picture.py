"""The picture of a run by imagery: the learning curve, and how well commands were read."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from teachbmi_ros.analysis.drawing import (
    BLUE,
    GREY,
    draw_learning_curves,
    save_picture,
)
from teachbmi_ros.recording.results import control_runs
from teachbmi_ros.recording.session import Session

_SMOOTHING_COMMANDS = 20


def draw_hybrid(
    session: Session, title: str, path: Path, method: str, static: list[bool], adapted: list[bool]
) -> None:
    """The lists say whether each cued command was read right, without `method` and with it."""
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    goals, accuracy = figure.subplots(1, 2)
    draw_learning_curves(goals, control_runs(session.trials))
    for label, hits, colour in (("static", static, GREY), (method, adapted, BLUE)):
        recent = [np.mean(hits[:n][-_SMOOTHING_COMMANDS:]) for n in range(1, len(hits) + 1)]
        accuracy.plot(range(1, len(hits) + 1), recent, color=colour, label=label)
    accuracy.set(title=f"Right commands among the last {_SMOOTHING_COMMANDS}", ylim=(0, 1.02))
    accuracy.set(xlabel="Cued commands", ylabel="Accuracy")
    accuracy.spines[["top", "right"]].set_visible(False)
    accuracy.legend(title="Decoder", frameon=False)
    save_picture(figure, title, path)
