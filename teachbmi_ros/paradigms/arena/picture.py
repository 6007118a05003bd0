"""The picture of a run in the arena: the path with its detections, and the belief in the goal."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachbmi_ros.analysis.drawing import BLUE, GREEN, GREY, ORANGE, save_picture
from teachbmi_ros.paradigms.arena.replay import ArenaRecord
from teachbmi_ros.recording.messages import seconds


def draw_arena(record: ArenaRecord, title: str, path: Path) -> None:
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    floor, course = figure.subplots(1, 2, width_ratios=(1, 1.3))
    _draw_path(floor, record)
    _draw_course(course, record)
    save_picture(figure, title, path)


def _draw_path(axes: Axes, record: ArenaRecord) -> None:
    """The way to the last goal that was declared, or all of it if there was none."""
    outcomes, arena, trail = record.outcomes, record.arena, record.trail
    ends = [0, *(count for count, each in enumerate(outcomes, 1) if each.reached)]
    first, stop = ends[-2:] if len(ends) > 1 else (0, len(outcomes))
    starts_s = [*(seconds(each.trial.header.stamp) for each in outcomes), trail.newest_s]
    start_s, end_s = starts_s[first], starts_s[stop]
    poses = np.array(trail.poses[slice(*np.searchsorted(trail.times_s, (start_s, end_s)))])
    for name, place in zip(arena.names, arena.places_m, strict=True):
        axes.plot(*place, ".", color=GREY)
        axes.annotate(
            name, place, (0, -11), textcoords="offset points", ha="center", size=7, parse_math=False
        )
    if len(poses):
        axes.plot(poses[:, 0], poses[:, 1], color=BLUE, marker="o", markevery=[0])
    for window in record.live.windows:
        is_shown = window.detected and start_s <= window.cause_s <= end_s
        if is_shown and (pose := trail.pose_at(window.cause_s)):
            axes.plot(pose.x_m, pose.y_m, "x", color=ORANGE)
    if (goal := outcomes[stop - 1].trial.goal) >= 0:
        axes.plot(*arena.places_m[goal], "o", color=GREEN, markersize=16, fillstyle="none")
    width_m, depth_m = arena.size_m
    axes.set(xlim=(-width_m / 2, width_m / 2), ylim=(-depth_m / 2, depth_m / 2), aspect="equal")
    axes.set(title="Path (a cross is a detection; green: the goal)", xlabel="x (m)", ylabel="y (m)")


def _draw_course(axes: Axes, record: ArenaRecord) -> None:
    start_s = seconds(record.outcomes[0].trial.header.stamp)
    windows = [window for window in record.live.windows if window.cause_s >= start_s]
    times_s = np.array([window.cause_s - start_s for window in windows])
    p_error = np.array([window.p_error for window in windows])
    detected = np.array([window.detected for window in windows], dtype=bool)
    axes.plot(times_s, p_error, color=GREY, linewidth=0.4, alpha=0.6, label="p(error)")
    axes.plot(times_s[detected], p_error[detected], "x", color=ORANGE, label="Detection")
    goals = {each.trial.trial: each.trial.goal for each in record.outcomes if each.trial.goal >= 0}
    beliefs = [
        (seconds(decision.header.stamp) - start_s, decision.belief[goals[decision.trial]])
        for decision in record.session.recorded["Decision"]
        if decision.trial in goals and seconds(decision.header.stamp) > start_s
    ]
    if beliefs:
        axes.plot(*np.transpose(beliefs), ".-", color=BLUE, label="Belief in the wanted goal")
    axes.set(xlabel="Time since calibration (s)", ylabel="Probability", ylim=(0, 1.03))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
