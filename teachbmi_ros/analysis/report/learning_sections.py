"""The sections on what the device did."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from teachbmi_ros.analysis import learning
from teachbmi_ros.analysis.drawing import (
    GREY,
)
from teachbmi_ros.analysis.report import plots
from teachbmi_ros.analysis.report.document import (
    Block,
    Text,
    embedded,
)
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.session import Session

_NO_CONTROL = "This bag has no control phase: the device never acted on what it learned."


def outcome(session: Session, with_picture: bool) -> Iterator[Block]:
    """The lines and, unless other sections show more, the picture with which the run ended."""
    summary = session.paradigm.summarise(session)
    yield Text(summary.text)
    if session.ending != "finished":
        cause = f": {session.ending_message}" if session.ending_message else "."
        verb = "failed" if session.ending == "failed" else f"was {session.ending}"
        yield Text(f"The run {verb}{cause}", "warning")
    if session.paradigm.has_goals and not any(run["actions"] for run in summary.result["runs"]):
        raise InputError(_NO_CONTROL)
    if with_picture:
        with tempfile.TemporaryDirectory() as folder:
            session.paradigm.draw(session, path := Path(folder, "summary.png"))
            yield embedded(path.read_bytes(), "image/png", "The picture with which the run ended.")


def draw_effort(axes: Axes, points: Floats, colour: str, **style: Any) -> str:
    """Normalised actions, and their fit. Returns a sentence on the fit."""
    axes.plot(*points.T, "o", ms=4, color=colour, alpha=0.6, linestyle="none")
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.set(title="Normalised actions per goal", xlabel="Goal, in the order reached")
    axes.set(ylabel="Actions / fewest possible")
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.set_ylim(0, max(2, axes.get_ylim()[1], 1.1 * points[:, 1].max(initial=0)))
    if (fit := learning.fit_exponential(points)) is None:
        return f"An exponential fit needs {learning.FEWEST_GOALS_TO_FIT} known goals in one run."
    x = np.linspace(1, points[:, 0].max(), 100)
    y, margin = fit.at(x)
    plots.draw_band(axes, x, y, margin, color=colour, **style)
    sign = "-" if fit.b < 0 else "+"
    return (
        f"The fit, with its 95% band, is y = {fit.a:.2f} {sign} {abs(fit.b):.2f} "
        f"exp(-{fit.c:.2f} (x - 1)), "
        f"and ends at {y[-1]:.2f} ± {margin[-1]:.2f}."
    )
