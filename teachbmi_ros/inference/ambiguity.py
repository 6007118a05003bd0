"""Hypotheses that no evidence could tell apart, given the options on offer."""

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints

_TOLERANCE = 1e-9


class Ambiguity:
    """Sums up each hypothesis's labels in one number, a random projection of them all.

    Twins label every option alike, so their numbers are equal. Mirrors label every option
    oppositely, so theirs are opposite: swapping the two kinds of response turns one into the
    other, and only a calibration says which kind is the error.
    """

    def __init__(self, signatures: Floats, n_tables: int = 0) -> None:
        self.signatures, self.n_tables = signatures, n_tables

    def add(self, wrong: Floats) -> None:
        """`wrong` has shape (n_options, n_hypotheses)."""
        weights = np.random.default_rng(self.n_tables).normal(size=len(wrong))
        self.signatures = self.signatures + weights @ (wrong - 0.5)
        self.n_tables += 1

    def twins(self, hypothesis: int) -> Ints:
        """Itself among them."""
        return np.flatnonzero(np.abs(self.signatures - self.signatures[hypothesis]) < _TOLERANCE)

    def mirrors(self, hypothesis: int) -> Ints:
        return np.flatnonzero(np.abs(self.signatures + self.signatures[hypothesis]) < _TOLERANCE)

    def describe(self, among: Ints, *, knows_signal: bool) -> str:
        """The first problem among these hypotheses, and its fix; empty if there is none."""
        signatures = self.signatures[among]
        if pair := _equal_pair(signatures, among):
            return (
                f"No option tells the hypotheses {pair[0]} and {pair[1]} apart. Merge them, or "
                "offer an option that looks wrong under only one."
            )
        if not knows_signal and (pair := _equal_pair(np.abs(signatures), among)):
            return (
                f"Every option that looks right under hypothesis {pair[0]} looks wrong under "
                f"{pair[1]}, so without a calibration nothing shows which response is the error. "
                "Use a calibrated decoder, or offer an option that is wrong under both."
            )
        return ""


def _equal_pair(values: Floats, names: Ints) -> list[int]:
    order = np.argsort(values, kind="stable")
    equal = np.flatnonzero(np.diff(values[order]) < _TOLERANCE)
    return sorted(names[order[equal[0] : equal[0] + 2]].tolist()) if len(equal) else []
