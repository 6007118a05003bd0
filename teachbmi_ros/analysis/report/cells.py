"""A study as a table of cells: all the recordings of one person in one condition."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from teachbmi_ros.analysis import erp, learning
from teachbmi_ros.analysis.report.entry import Entry
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.recording.results import control_runs
from teachbmi_ros.recording.session import Session

TIMES_S = np.arange(-25, 128) / 128
"""Recordings may differ in rate; their waves meet on these times."""
MEASURES = (
    *(f"{peak} {what}" for what in ("latency (ms)", "amplitude (µV)") for peak in erp.PEAK_NAMES),
    "Balanced accuracy (%)",
    "Goals per 100 actions",
)
_MIDLINE = ("Fz", "FCz", "Cz")
T = TypeVar("T")


@dataclass
class Cell:
    entries: list[Entry]

    def each(self, read: Callable[[Entry], T]) -> list[T]:
        """Of the entries that do not refuse."""
        found = []
        for entry in self.entries:
            with suppress(InputError):
                found.append(read(entry))
        return found

    def wave_uv(self, is_error: bool, direction: str = "", midline: bool = False) -> Floats:
        """The mean at FCz, or at Fz, FCz and Cz, on `TIMES_S`; NaN where there is none."""
        total, count = np.zeros(len(TIMES_S)), 0
        for trials, directions, _ in self.each(lambda entry: entry.epochs(wide=True)):
            rows = np.isin(trials.layout.channels, _MIDLINE) & midline
            rows[erp.central_row(trials.layout.channels)] = True
            among = (trials.is_error == is_error) & ((directions == direction) | (not direction))
            summed = trials.data_uv[among][:, rows].mean(axis=1).sum(axis=0)
            total += np.interp(TIMES_S, trials.layout.times_s, summed, np.nan, np.nan)
            count += among.sum()
        return total / count if count else np.full(len(TIMES_S), np.nan)

    def difference_uv(self, midline: bool = False) -> Floats:
        return self.wave_uv(True, midline=midline) - self.wave_uv(False, midline=midline)

    @cached_property
    def measures(self) -> Floats:
        """A value or NaN for each of `MEASURES`."""
        peaks = erp.find_peaks(self.difference_uv(midline=True), TIMES_S)
        found = [peaks.get(name, erp.Peak(0, np.nan, np.nan)) for name in erp.PEAK_NAMES]
        accuracies = self.each(lambda entry: entry.verdicts.balanced_accuracy)
        accuracies = [each for each in accuracies if np.isfinite(each)]
        runs = [run for _, run in self.runs]
        return np.array([
            *(1000 * peak.latency_s for peak in found),
            *(peak.amplitude_uv for peak in found),
            100 * np.mean(accuracies) if accuracies else np.nan,
            100 * sum(map(learning.right_goals, runs)) / sum(map(len, runs)) if runs else np.nan,
        ])  # fmt: skip

    @property
    def runs(self) -> list[tuple[Session, learning.Run]]:
        sessions = [e.session for e in self.entries if e.session and e.session.paradigm.has_cells]
        return [(session, run) for session in sessions for run in control_runs(session.trials)]

    @property
    def optimal_over_chance(self) -> list[Floats]:
        """After each action, of each run that has one goal throughout."""
        counts = [
            learning.optimal_actions(session.task, run, session.decisions)
            for session, run in self.runs
            if not session.task.declares_goal
        ]
        return [each[:, 1] - each[:, 2] for each in counts if np.isfinite(each).all()]

    def trials(self) -> Trials:
        """Those of the first recording that has any, and of the others that are cut alike."""
        first, *others = self.each(Entry.both_classes) or [self.entries[0].both_classes()]
        alike = [first, *(each for each in others if each.layout == first.layout)]
        return replace(
            first,
            data_uv=np.vstack([each.data_uv for each in alike]),
            is_error=np.concatenate([each.is_error for each in alike]),
        )


class Study:
    def __init__(self, entries: Sequence[Entry]) -> None:
        self.cells: dict[tuple[str, str], Cell] = {}
        """By person and condition."""
        for entry in entries:
            key = entry.source.person, entry.source.condition
            self.cells.setdefault(key, Cell([])).entries.append(entry)
        self.people = list(dict.fromkeys(person for person, _ in self.cells))
        self.conditions = list(dict.fromkeys(condition for _, condition in self.cells))

    def cells_in(self, condition: str) -> list[Cell]:
        return [cell for (_, each), cell in self.cells.items() if each == condition]

    def measures(self) -> Floats:
        """Shape (n_measures, n_people, n_conditions); NaN where a person lacks one."""
        values = np.full((len(MEASURES), len(self.people), len(self.conditions)), np.nan)
        for (person, condition), cell in self.cells.items():
            values[:, self.people.index(person), self.conditions.index(condition)] = cell.measures
        return values
