"""Detections at a given accuracy, in the place of a brain and its decoder."""

import math

import numpy as np

from teachbmi_ros.paradigms.arena.detection.detector import Rates
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.sliding import DEAF_WINDOWS, Window

# Omedes 2013, section 3.2.2.
_DELAY_S, _SPREAD_S = 0.87, 0.1
_TRIAL_S = 4.0
# A policy that took a detector for perfect could never undo a mistake.
_MOST_CLAIMED = 0.99


class FallibleDetector:
    """Detects the share `accuracy` of errors, and stays silent in that share of correct 4 s."""

    sfreq = 1 / HOP_S

    def __init__(self, accuracy: float, seed: int) -> None:
        claimed = min(accuracy, _MOST_CLAIMED)
        self.rates = Rates(claimed, -60 * math.log(claimed) / _TRIAL_S, _DELAY_S)
        self._accuracy, self._rng = accuracy, np.random.default_rng(seed)
        self._due: set[int] = set()
        self._number, self._deaf_until = 0, -1

    def respond(self, onset_sample: int, is_error: bool) -> float | None:
        if is_error and self._rng.random() < self._accuracy:
            self._due.add(onset_sample + round(self._rng.normal(_DELAY_S, _SPREAD_S) / HOP_S))
        return None

    def windows(self, until_s: float) -> list[Window]:
        """Those that have ended since the last call."""
        windows = []
        while (self._number + 1) * HOP_S <= until_s:
            self._number = number = self._number + 1
            is_alarm = self._rng.random() > self._accuracy ** (HOP_S / _TRIAL_S)
            listening = number > self._deaf_until
            if detected := listening and (is_alarm or number in self._due):
                self._deaf_until = number + DEAF_WINDOWS
            self._due.discard(number)
            cause_s = number * HOP_S - _DELAY_S
            windows.append(Window(number, cause_s, float(detected), detected, listening))
        return windows
