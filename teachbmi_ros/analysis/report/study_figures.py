"""The sections that put several recordings side by side."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from teachbmi_ros.analysis import erp, features, learning
from teachbmi_ros.analysis.drawing import GREY
from teachbmi_ros.analysis.report import plots
from teachbmi_ros.analysis.report.cells import MEASURES, TIMES_S, Cell, Study
from teachbmi_ros.analysis.report.document import Block, Table, Text, new_figure, number, picture
from teachbmi_ros.analysis.report.entry import Entry
from teachbmi_ros.analysis.report.learning_sections import draw_effort
from teachbmi_ros.analysis.significance import ALPHA, FEWEST_PEOPLE, fdr, t_test
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable

_NO_DIFFERENCE = "No recording has both error and correct trials."
_OVERVIEW = ("P3 latency (ms)", "N4 latency (ms)", "Balanced accuracy (%)", "Goals per 100 actions")


def _label(name: str) -> str:
    """Matplotlib leaves a label that begins with an underscore out of the legend."""
    return f" {printable(name)}"


def overview(entries: Sequence[Entry]) -> Iterator[Block]:
    has_people = bool(entries[0].source.person)
    rows = []
    for entry in entries:
        source, measures = entry.source, Cell([entry]).measures
        labels = (source.name, source.person, source.condition) if has_people else (source.name,)
        figures = (number(measures[MEASURES.index(name)], ".0f") for name in _OVERVIEW)
        rows.append((*labels, "; ".join(badge.text for badge in entry.badges), *figures))
    header = ("Recording", "Person", "Condition") if has_people else ("Recording",)
    yield Table((*header, "Origin", *_OVERVIEW), rows)
    if len({entry.badges[0].kind for entry in entries}) > 1:
        yield Text("The EEG is not all of one origin, and what follows mixes them.", "warning")
    if not has_people:
        yield Text(
            "Tests across people and conditions need to know whose each recording is. List them "
            "in a CSV file with the columns recording, person and condition, and give it as "
            "--design.",
            "notice",
        )


def difference_waves(entries: Sequence[Entry]) -> Iterator[Block]:
    figure = new_figure()
    axes = figure.subplots()
    plots.wave_axes(axes, TIMES_S, "Error minus correct")
    for index, entry in enumerate(entries):
        if np.isfinite(wave_uv := Cell([entry]).difference_uv()).any():
            axes.plot(
                1000 * TIMES_S, wave_uv, label=_label(entry.source.name), **plots.line_style(index)
            )
    if not axes.get_legend_handles_labels()[0]:
        raise InputError(_NO_DIFFERENCE)
    figure.legend(loc="outside right upper", ncols=1 + len(entries) // 14)
    yield picture(figure, "Each recording's difference wave, at FCz or the channel in its place.")


def grand_averages(study: Study) -> Iterator[Block]:
    figure = new_figure(3.6)
    axes, rows = figure.subplots(), []
    plots.wave_axes(axes, TIMES_S, "Error minus correct at FCz")
    for index, condition in enumerate(study.conditions):
        waves = np.array([cell.difference_uv() for cell in study.cells_in(condition)])
        if not len(waves := waves[np.isfinite(waves).any(axis=1)]):
            continue
        style = plots.line_style(index) | {"label": f"{_label(condition)} ({len(waves)})"}
        plots.draw_mean(axes, 1000 * TIMES_S, waves, **style)
        if len(waves) >= FEWEST_PEOPLE:
            differs = fdr(t_test(waves)[1]) < ALPHA
            plots.mark_significant(axes, 1000 * TIMES_S, differs, style["color"], index)
        peaks = erp.find_peaks(waves.mean(axis=0), TIMES_S)
        texts = {name: f"{uv:+.1f} µV at {1000 * s:.0f} ms" for name, (_, s, uv) in peaks.items()}
        rows.append((condition, len(waves), *(texts.get(n, "none") for n in erp.PEAK_NAMES)))
    if not rows:
        raise InputError(_NO_DIFFERENCE)
    axes.margins(y=0.15)
    axes.legend(title="Condition (people)")
    yield picture(
        figure,
        "Grand averages, with standard errors over people. Bars: the difference is not zero "
        f"(t-test over at least {FEWEST_PEOPLE} people, FDR-corrected p < 0.05).",
    )
    yield Table(("Condition", "People", *erp.PEAK_NAMES), rows)


def learning_across_people(study: Study) -> Iterator[Block]:
    figure = new_figure()
    effort, optimal = figure.subplots(1, 2)
    lines = []
    for index, condition in enumerate(study.conditions):
        cells, style = study.cells_in(condition), plots.line_style(index)
        runs = [pair for cell in cells for pair in cell.runs]
        if not runs:
            continue
        points = np.vstack([learning.normalised_actions(each.task, [run]) for each, run in runs])
        line = draw_effort(effort, points, style["color"], linestyle=style["linestyle"])
        effort.plot([], [], label=_label(condition), **style)
        if people := [courses for cell in cells if (courses := cell.optimal_over_chance)]:
            shortest = min(len(run) for courses in people for run in courses)
            means = np.array([np.mean([run[:shortest] for run in each], axis=0) for each in people])
            actions = np.arange(1.0, shortest + 1)
            plots.draw_mean(optimal, actions, means, **style)
            if len(people) >= FEWEST_PEOPLE:
                above = fdr(t_test(means, side="greater")[1]) < ALPHA
                plots.mark_significant(optimal, actions, above, style["color"], index)
                when = f"first after {above.argmax() + 1} actions" if above.any() else "at no time"
                line += f" Optimal actions exceed chance {when}."
        lines.append(f"{condition}: {line}")
    effort.legend()
    optimal.axhline(0, color=GREY, linewidth=0.8)
    optimal.set(
        title="Optimal actions learned", xlabel="Control actions", ylabel="Cells above chance"
    )
    optimal.margins(y=0.15)
    if len(optimal.lines) == 1:
        optimal.set_visible(False)
    yield picture(
        figure,
        "Learning in each condition. The fit pools all runs. Optimal actions are means over people "
        "of runs with one goal; bars: above chance (one-tailed t-test, FDR-corrected p < 0.05). "
        "There is no test where all people score the same.",
    )
    yield Text("\n".join(lines))


def divergences(study: Study) -> Iterator[Block]:
    rows, refusals = [], []
    for person, pair in itertools.product(
        study.people, itertools.permutations(study.conditions, 2)
    ):
        if all((person, condition) in study.cells for condition in pair):
            try:
                first, second = (study.cells[person, condition].trials() for condition in pair)
                found = features.task_divergence(first, second)
                rows.append((person, *pair, *(f"{kl:.2f} ({floor:.2f})" for kl, floor in found)))
            except InputError as refusal:
                refusals.append(f"{person}: {refusal}")
    if rows:
        yield Table(
            ("Person", "From", "To", "Correct (nats)", "Error (nats)"),
            rows,
            f"KL divergence of the {features.KL_FEATURES} features that are best in the first "
            "condition. In brackets is what sampling alone gives; a value near it means no change.",
        )
    elif not refusals:
        refusals.append("Nobody has recordings in two conditions.")
    yield from (Text(refusal, "notice") for refusal in dict.fromkeys(refusals))
