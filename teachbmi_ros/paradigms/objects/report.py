"""The picture of a run among objects, and its sections of the report."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from teachbmi_ros.analysis.drawing import BLUE, GREY, ORANGE, save_picture
from teachbmi_ros.analysis.report.document import (
    INK,
    MISSING,
    Block,
    Section,
    Table,
    Text,
    new_figure,
    number,
    picture,
    section,
)
from teachbmi_ros.analysis.summary import describe_setup
from teachbmi_ros.paradigms.objects.contents import SCENE_TOPIC
from teachbmi_ros.paradigms.objects.fetches import DELIVERED, RecordedFetch, find_fetches
from teachbmi_ros.plugins.fetching import Move, read_action
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.results import control_runs
from teachbmi_ros.recording.session import Session, TrialRecord

_MOST_TRIALS_DRAWN, _MOST_ROWS = 150, 100


def draw(session: Session, path: Path) -> None:
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    effort, belief = figure.subplots(1, 2, width_ratios=(1, 2.2))
    _draw_effort(effort, find_fetches(session, session.trials))
    _draw_belief(belief, session)
    save_picture(figure, describe_setup(session), path)


def sections(session: Session) -> list[Section]:
    if not control_runs(session.trials):
        return []
    return [section("Fetches", _fetches, session), section("Belief", _belief, session)]


def _fetches(session: Session) -> Iterator[Block]:
    fetches = find_fetches(session, session.trials)
    if not fetches:
        yield Text("Nothing was fetched: the robot never became sure.")
        return
    delivered = [each for each in fetches if each.ending == DELIVERED]
    text = f"Delivered: {len(delivered)} of {len(fetches)} fetches that went on."
    if known := [each.start for each in fetches if each.start.goal >= 0]:
        right, by_chance = sum(each.right for each in known), sum(1 / each.state for each in known)
        text += f" The wanted object was chosen in {right}; guessing would give {by_chance:.1f}."
    yield Text(text)
    figure = new_figure(2.6)
    _draw_effort(figure.subplots(), fetches)
    yield picture(figure, "The proposals before each fetch. One that was called off is among them.")
    names = _Names(session)
    rows = [
        (
            *(fetch.start.run + 1, names.of(fetch.start, fetch.start.goal)),
            names.of(fetch.start, read_action(fetch.start.action)[1]),
            *(len(fetch.proposals), fetch.called_off, number(fetch.seconds, ".0f"), fetch.ending),
        )
        for fetch in fetches[:_MOST_ROWS]
    ]
    header = ("Run", "Wanted", "Chosen", "Proposals", "Called off", "Seconds", "Ending")
    caption = f"The first {_MOST_ROWS} fetches." if len(fetches) > _MOST_ROWS else "Each fetch."
    yield Table(header, rows, f"{caption} Seconds run from the cue until the robot is at rest.")


def _belief(session: Session) -> Iterator[Block]:
    figure = new_figure()
    _draw_belief(figure.subplots(), session)
    yield picture(
        figure,
        "Darker is likelier. A dot is a proposal, a star a fetch, and a cross a fetch that was "
        "called off. Orange lines enclose the wanted object.",
    )


def _draw_effort(axes: Axes, fetches: list[RecordedFetch]) -> None:
    colours = [
        GREY if each.ending != DELIVERED else BLUE if each.start.reached_goal else ORANGE
        for each in fetches
    ]
    axes.bar(range(1, len(fetches) + 1), [len(each.proposals) for each in fetches], color=colours)
    axes.set(xlabel="Fetch (orange: wrong; grey: not delivered)", ylabel="Proposals")
    axes.set_title("Proposals a fetch" if fetches else "Nothing was fetched")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)


def _draw_belief(axes: Axes, session: Session) -> None:
    control = [trial for run in control_runs(session.trials) for trial in run]
    trials = control[:_MOST_TRIALS_DRAWN]
    count = max(trial.state for trial in trials)
    beliefs = np.zeros((count, len(trials)))
    for column, trial in enumerate(trials):
        # A policy forgets its belief as it lets a fetch go on.
        if trial.reached and column:
            beliefs[:, column] = beliefs[:, column - 1]
        elif decision := session.decisions.get(trial.trial):
            beliefs[: len(decision.belief), column] = decision.belief
    extent = (0.5, len(trials) + 0.5, count - 0.5, -0.5)
    axes.imshow(beliefs, "Blues", vmin=0, vmax=1.6, aspect="auto", extent=extent)
    edges = np.arange(len(trials)) + 0.5
    wanted = np.array([trial.goal if trial.goal >= 0 else np.nan for trial in trials])
    for offset in (-0.46, 0.46):
        axes.hlines(wanted + offset, edges, edges + 1, color=ORANGE, linewidth=1.5)
    for column, trial in enumerate(trials, 1):
        move, index = read_action(trial.action)
        marker = "." if move == Move.PROPOSE else "*" if trial.reached else "x"
        axes.plot(column, index, marker, color=INK, markersize=5 if marker == "." else 8)
    names = _Names(session)
    axes.set_yticks(range(count), [names.throughout(n) for n in range(count)], parse_math=False)
    which = f"The first {len(trials)} trials" if len(control) > len(trials) else "Trials"
    axes.set(xlabel=f"{which}, run after run", title="The belief in each object")


class _Names:
    """Of the objects, from the recorded scenes. In a live one an index may change its object."""

    def __init__(self, session: Session) -> None:
        self._scenes = [
            (
                seconds(scene.markers[0].header.stamp),
                [each.text for each in scene.markers if each.ns == "object"],
            )
            for scene in session.messages_on(SCENE_TOPIC)
        ]

    def of(self, trial: TrialRecord, index: int) -> str:
        names: list[str] = next(
            (n for at_s, n in reversed(self._scenes) if at_s <= trial.onset_s), []
        )
        return MISSING if index < 0 else names[index] if index < len(names) else f"{index + 1}"

    def throughout(self, index: int) -> str:
        names = {names[index] for _, names in self._scenes if index < len(names)}
        return names.pop() if len(names) == 1 else f"object {index + 1}"
