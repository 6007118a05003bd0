"""The sections on what the decoder made of the EEG."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from teachbmi_ros.analysis import direction, erp, features
from teachbmi_ros.analysis.drawing import GREY
from teachbmi_ros.analysis.report import plots
from teachbmi_ros.analysis.report.document import (
    CLASSES,
    INK,
    Block,
    Picture,
    Table,
    Text,
    new_figure,
    number,
    p_clause,
    p_value,
    picture,
)
from teachbmi_ros.analysis.report.entry import Cut, Entry, Verdicts
from teachbmi_ros.analysis.significance import ALPHA, balanced_chance, binomial_chance
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable
from teachbmi_ros.decoding.performance import SIGNIFICANCE, auc, chance_p_value
from teachbmi_ros.teaching.tasks import MOVES

_SHORTEST_WINDOW = 10
_SHOWN_COMPONENTS = 60
_FEWEST_TO_AVERAGE = 5


def accuracy(entry: Entry) -> Iterator[Block]:
    verdicts = entry.verdicts
    ratios, is_error = verdicts.ratios, verdicts.is_error
    hits = (ratios > 0) == is_error
    how = f"These are the verdicts given live on the {len(hits)} valid control actions."
    if not entry.is_event_locked:
        how = (
            f"The {len(hits)} scripted trials were cut at their onsets and cross-validated. That "
            "is easier than the live detection under Outcome, which knows no onset."
        )
    elif not verdicts.online:
        how = (
            f"The decoder {entry.decoder} was cross-validated on {len(hits)} epochs, in five "
            "folds in their order."
        )
        if entry.session:
            how = f"No live verdict on a control action can be scored. {how}"
    if is_error.all() or not is_error.any():
        yield Text(how)
        absent = "correct actions" if is_error.any() else "errors"
        yield Text(
            f"There are no {absent} among them, so there is no test against chance.", "notice"
        )
    else:
        yield from _against_chance(verdicts, how)
    rows = []
    for name, among in (("Correct", ~is_error), ("Error", is_error), ("All", is_error | ~is_error)):
        if count := int(among.sum()):
            low, high = stats.binomtest(int(hits[among].sum()), count).proportion_ci(
                method="wilson"
            )
            shares = f"{hits[among].mean():.1%}", f"{low:.0%} to {high:.0%}"
            rows.append((name, count, *shares, f"{binomial_chance(count):.0%}"))
    caption = "The chance level is what a coin exceeds 5% of the time in so many trials."
    yield Table(("Class", "Trials", "Accuracy", "95% interval", "Chance level"), rows, caption)
    yield _over_time(verdicts)


def _against_chance(verdicts: Verdicts, how: str) -> Iterator[Block]:
    area = auc(verdicts.ratios, verdicts.is_error)
    found = f"The balanced accuracy is {verdicts.balanced_accuracy:.1%} and the AUC {area:.3f}"
    if verdicts.online:
        level, p = balanced_chance(verdicts.is_error, verdicts.ratios > 0)
        is_above, test = p < ALPHA, f"its level is {level:.1%}; Fisher's exact test"
    else:  # Cross-validated scores are not independent.
        p = chance_p_value(area, verdicts.is_error)
        is_above, test = p < SIGNIFICANCE, f"Mann-Whitney test at the level {SIGNIFICANCE}"
    verdict = f"{how} {found}: {'' if is_above else 'not '}above chance ({test}, {p_clause(p)})."
    yield Text(verdict, "paragraph" if is_above else "warning")


def _over_time(verdicts: Verdicts) -> Picture:
    ratios, is_error = verdicts.ratios, verdicts.is_error
    figure = new_figure()
    course, spread = figure.subplots(1, 2, width_ratios=(1.7, 1))
    size = max(_SHORTEST_WINDOW, int(min(is_error.sum(), (~is_error).sum())) // 8)
    edges = np.histogram_bin_edges(ratios, 20)
    for label, name, colour in CLASSES:
        if len(rows := np.flatnonzero(is_error == label)):
            hits, span = (ratios[rows] > 0) == label, min(size, len(rows))
            recent = 100 * np.convolve(hits, np.ones(span) / span, "valid")
            style = {"color": colour, "linestyle": "-" if label else "--", "label": name}
            marker = "o" if len(recent) < 3 else ""
            course.plot(rows[span - 1 :] + 1, recent, marker=marker, **style)
            spread.hist(ratios[rows], edges, density=True, histtype="step", linewidth=1.5, **style)
    course.axhline(50, color=GREY, linewidth=0.8)
    course.axhspan(0, 100 * binomial_chance(size), color=GREY, alpha=0.12, lw=0, label="Chance")
    course.set(title=f"Accuracy over the last {size} trials of each class", ylabel="Accuracy (%)")
    course.set(xlabel="Scored trials, in order", xlim=(0, len(ratios) + 1), ylim=(0, 103))
    course.legend(loc="lower right", ncols=3)
    spread.axvline(0, color=GREY, linewidth=0.8)
    spread.set(title="The decoder's output", xlabel="Log-likelihood ratio (nats)", ylabel="Density")
    caption = "Accuracy over time, and the evidence by class. A coin stays in the grey band 95% of "
    return picture(figure, f"{caption}the time. Evidence above zero is a verdict of error.")


def direction_check(entry: Entry) -> Iterator[Block]:
    cut = entry.epochs()
    pairs = direction.decode_directions(
        cut.trials, cut.directions, entry.decoder, entry.preprocessing
    )
    if not pairs:
        raise InputError(
            f"The check needs {direction.FEWEST_PER_DIRECTION} valid trials of one class in each "
            "of two directions, and there are fewer."
        )
    if told := sum(pair.p_value < ALPHA for pair in pairs):
        yield Text(
            f"The EEG tells the direction in {told} of {len(pairs)} pairs, as it does when the "
            "eyes follow the device. Look at the frontal channels, and record the EOG.",
            "warning",
        )
    else:
        yield Text(
            f"The EEG tells the direction in none of the {len(pairs)} pairs that were tested."
        )
    rows = [
        (CLASSES[is_error][1], " or ".join(names), count, f"{share:.1%}", p_value(p))
        for is_error, names, count, share, p in pairs
    ]
    yield Table(
        ("Class", "Directions", "Trials", "Balanced accuracy", "p (FDR)"),
        rows,
        f"The decoder {entry.decoder}, trained to tell two directions apart within one class, "
        "and cross-validated. Chance is 50%.",
    )
    yield _by_direction(entry.epochs(wide=True))
    if (p := direction.output_p_value(*entry.verdicts[:3])) is not None:
        depends = "depends" if p < ALPHA else "does not detectably depend"
        yield Text(
            f"Within a class, the decoder's own output {depends} on the direction "
            f"(Kruskal-Wallis, {p_clause(p)}).",
            "warning" if p < ALPHA else "paragraph",
        )


def _by_direction(cut: Cut) -> Picture:
    trials, layout = cut.trials, cut.trials.layout
    row = erp.central_row(layout.channels)
    figure = new_figure(3.0)
    for axes, (label, name, _) in zip(figure.subplots(1, 2, sharey=True), CLASSES, strict=True):
        plots.wave_axes(axes, layout.times_s, f"{name} trials at {printable(layout.channels[row])}")
        for index, move in enumerate(MOVES):
            waves = trials.data_uv[(trials.is_error == label) & (cut.directions == move), row]
            if len(waves) >= _FEWEST_TO_AVERAGE:
                style = plots.line_style(index) | {"label": f"{move} ({len(waves)})"}
                axes.plot(1000 * layout.times_s, waves.mean(axis=0), **style)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(ncols=2, fontsize=8.5)
    return picture(
        figure, "Averages by direction. The classes should differ, and the directions not."
    )


def fisher_features(entry: Entry) -> Iterator[Block]:
    selection = features.select_features(entry.both_classes())
    scores, areas = selection.scores[:_SHOWN_COMPONENTS], selection.held_out_auc
    figure = new_figure(2.6)
    ranking, course = figure.subplots(1, 2)
    ranks = np.arange(1, len(scores) + 1)
    ranking.bar(ranks, scores, color=np.where(ranks <= selection.count, INK, "#C3C9D2"))
    ranking.set(xlabel="Principal components, the best first", ylabel="Robust Fisher score")
    course.plot(range(1, len(areas) + 1), areas, color=INK)
    course.plot(selection.count, areas.max(), "o", color=INK)
    course.axhline(0.5, color=GREY, linewidth=0.8)
    course.set(xlabel="Components kept", ylabel="Held-out AUC")
    for axes in (ranking, course):
        axes.locator_params("x", integer=True)
    yield picture(
        figure,
        f"The robust Fisher score selects {selection.count} of {len(selection.scores)} components "
        f"(dark). Their AUC of {number(areas.max(), '.3f')} is the best of {len(areas)} tries, and "
        "so a little optimistic.",
    )
