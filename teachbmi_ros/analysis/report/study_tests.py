"""The sections with the papers' tests across people and conditions."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from teachbmi_ros.analysis import erp
from teachbmi_ros.analysis.report.cells import MEASURES, TIMES_S, Cell, Study
from teachbmi_ros.analysis.report.document import MISSING, Block, Table, Text, number, p_value
from teachbmi_ros.analysis.significance import (
    FEWEST_PEOPLE,
    Effect,
    fdr,
    t_test,
    within_subject_anova,
)
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.teaching.tasks import MOVES

_ANOVA_HEADER = ("People", "F", "df", "ε", "p")
_CORRECTION = "p has the Greenhouse-Geisser correction ε"


def between_conditions(study: Study) -> Iterator[Block]:
    measures = {
        name: values
        for name, values in zip(MEASURES, study.measures(), strict=True)
        if np.isfinite(values).any()
    }
    yield Table(
        ("Measure", *study.conditions),
        [(name, *map(_mean_and_sd, values.T)) for name, values in measures.items()],
        "Mean ± SD over people. Peaks are those of the difference, averaged over Fz, FCz and Cz.",
    )
    if len(study.conditions) < 2:
        raise InputError("There is one condition, so there is nothing to compare it with.")
    complete = {name: _complete(values) for name, values in measures.items()}
    complete = {name: values for name, values in complete.items() if len(values) >= FEWEST_PEOPLE}
    if not complete:
        raise InputError(
            f"A within-subject ANOVA needs {FEWEST_PEOPLE} people with every condition."
        )
    effects = [within_subject_anova(values, ["condition"])[0] for values in complete.values()]
    corrected = fdr([effect.p_value for effect in effects])
    yield Table(
        ("Measure", *_ANOVA_HEADER, "p (FDR)"),
        [
            (name, *_anova_cells(len(values), effect), p_value(p))
            for (name, values), effect, p in zip(complete.items(), effects, corrected, strict=True)
        ],
        f"Within-subject ANOVAs of the condition, on the people who have a value in all. "
        f"{_CORRECTION}, and the FDR is over this table.",
    )
    if len(study.conditions) > 2:  # Of two conditions the t-test is the ANOVA again.
        yield _pairwise(study.conditions, measures)


def _pairwise(conditions: Sequence[str], measures: dict[str, Floats]) -> Table:
    rows, p_values = [], []
    for name, values in measures.items():
        for first, second in itertools.combinations(range(len(conditions)), 2):
            if len(changes := _complete(values[:, [first]] - values[:, [second]])) >= FEWEST_PEOPLE:
                t, p = t_test(changes[:, 0])
                pair = f"{conditions[first]} minus {conditions[second]}"
                rows.append((name, pair, f"{changes.mean():+.1f}", number(t), len(changes) - 1))
                p_values.append(p)
    return Table(
        ("Measure", "Conditions", "Difference", "t", "df", "p (FDR)"),
        [(*row, p_value(p)) for row, p in zip(rows, fdr(p_values), strict=True)],
        "Two-tailed paired t-tests. The FDR is over this table.",
    )


def assessment_by_direction(study: Study) -> Iterator[Block]:
    rows = []
    for condition in study.conditions:
        amplitudes = _peak_amplitudes(study.cells_in(condition))
        for peak, values in amplitudes.items():
            effects = within_subject_anova(values, ["assessment", "direction"])
            rows += [(condition, peak, e.name, *_anova_cells(len(values), e)) for e in effects]
        if not amplitudes:
            yield Text(
                f"{condition}: the ANOVA needs {FEWEST_PEOPLE} people who each have error and "
                "correct trials in the same two directions or more.",
                "notice",
            )
    if rows:
        yield Table(
            ("Condition", "Peak", "Effect", *_ANOVA_HEADER),
            rows,
            f"Within-subject ANOVAs of the amplitude at FCz; {_CORRECTION}. An ErrP shows as an "
            "effect of assessment, and eye movements as one of direction. Each person is measured "
            "at the others' peak, so that choosing a peak cannot make an effect.",
        )


def _peak_amplitudes(cells: Sequence[Cell]) -> dict[str, Floats]:
    """For the P3 and the N4, shape (n_people, 2, n_directions)."""
    waves = np.array(
        [[[c.wave_uv(e, move) for move in MOVES] for e in (False, True)] for c in cells]
    )
    has_both = np.isfinite(waves).any(axis=3).all(axis=1)
    # The test needs every direction from every person: take the largest such block.
    subsets = (
        list(each)
        for n in range(2, len(MOVES) + 1)
        for each in itertools.combinations(range(len(MOVES)), n)
    )
    blocks = [waves[has_both[:, moves].all(axis=1)][:, :, moves] for moves in subsets]
    if not (blocks := [block for block in blocks if len(block) >= FEWEST_PEOPLE]):
        return {}
    waves = max(blocks, key=np.size)
    differences = (waves[:, 1] - waves[:, 0]).mean(axis=1)
    others = [erp.find_peaks(differences.sum(axis=0) - own, TIMES_S) for own in differences]
    return {
        name: np.array([own[..., at[name].sample] for own, at in zip(waves, others, strict=True)])
        for name in ("P3", "N4")
        if all(name in peaks for peaks in others)
    }


def _complete(values: Floats) -> Floats:
    return np.asarray(values[np.isfinite(values).all(axis=1)])


def _mean_and_sd(values: Floats) -> str:
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return number(known[0], ".1f") if len(known) else MISSING
    return f"{known.mean():.1f} ± {known.std(ddof=1):.1f}"


def _anova_cells(n_people: int, effect: Effect) -> tuple[object, ...]:
    df = f"{effect.df[0]}, {effect.df[1]}"
    return n_people, number(effect.f), df, number(effect.epsilon), p_value(effect.p_value)
