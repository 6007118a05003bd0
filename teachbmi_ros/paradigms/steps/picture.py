"""The picture of a stepwise run: the learning curve, and the policy that was learned."""

from pathlib import Path

from matplotlib.figure import Figure

from teachbmi_ros.analysis.drawing import (
    draw_learning_curves,
    draw_policy,
    save_picture,
)
from teachbmi_ros.analysis.summary import describe_setup
from teachbmi_ros.recording.results import control_runs
from teachbmi_ros.recording.session import Session


def draw(session: Session, path: Path) -> None:
    runs = control_runs(session.trials)
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    curve, policy = figure.subplots(1, 2, width_ratios=(1.3, 1))
    draw_learning_curves(curve, runs)
    # A policy that has just declared a goal has already forgotten it.
    last = next((t for t in reversed(runs[-1]) if not t.reached), runs[-1][-1])
    draw_policy(policy, session.task, session.decisions.get(last.trial), last.goal)
    save_picture(figure, describe_setup(session), path)
