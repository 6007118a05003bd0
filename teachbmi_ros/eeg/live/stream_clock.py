"""From the stamps of an app, perhaps on another machine, to this host's LSL clock."""

import statistics
import time
from collections import deque

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.sample_clock import SampleClock, Stretch

_PLAUSIBLE_AGE_S = (-0.5, 30.0)
_SMALLEST_CLOCK_STEP_S = 0.1
_DAY_S = 86400.0
_DRIFT_WINDOW_S = 10.0
_LARGEST_DRIFT_S = 0.05


class StreamClock:
    """Tells gaps from clock steps by when the samples really came, and undoes the steps.

    In a simulation the stream runs `speed` times faster than its nominal rate.
    """

    def __init__(self, name: str, sfreq: float, *, speed: float = 1.0) -> None:
        self._source = f'Stream "{name}"'
        self._nominal_sfreq, self._speed = sfreq, speed
        self._samples = SampleClock(sfreq)
        self._corrections_s: deque[float] = deque(maxlen=5)
        self.correction_s = 0.0
        """This host's LSL clock minus the sender's."""
        self.age_s: float | None = None
        """How long after its stamp the newest sample came."""
        self._undone_s = 0.0
        self._unexplained_s = 0.0
        self._window_stop_s, self._least_age_s = 0.0, float("inf")
        self._first_age_s: float | None = None
        self._drift_s = 0.0

    @property
    def sfreq(self) -> float:
        """The measured rate."""
        return 1 / self._samples.period_s

    @property
    def jitter_s(self) -> float:
        return self._samples.jitter_s

    @property
    def fault(self) -> str:
        """Why no epoch can be trusted at present, or nothing."""
        if (sfreq := self._samples.erratic_sfreq) is None:
            return ""
        advice = "Check its app and link; if only the rate is wrong, set eeg.rate_hz."
        if self._speed != 1:
            advice = "Set speed to 1 for an amplifier."
        return (
            f"{self._source} declares {self._nominal_sfreq:g} Hz, but by its clock it delivers "
            f"{sfreq:.4g} Hz: it keeps losing samples, or its rate or stamps are wrong. {advice}"
        )

    @property
    def doubt(self) -> str:
        """Why epochs may be out of step with their onsets, or nothing."""
        if abs(self._drift_s) < _LARGEST_DRIFT_S * self._speed:
            return ""
        return (
            f"{self._source}: its clock has drifted {self._drift_s * 1e3:+.0f} ms from the arrival "
            "of its samples. Have its app stamp with LSL's local_clock(), not by counting samples."
        )

    def correct(self, correction_s: float) -> None:
        """Take a new reading of LSL's time correction."""
        self._corrections_s.append(correction_s)
        median_s = statistics.median_low(self._corrections_s)
        jump_s, self.correction_s = median_s - self.correction_s, median_s
        if len(self._corrections_s) > 1 and abs(jump_s) > _SMALLEST_CLOCK_STEP_S:
            # The sender's own clock stepped, and LSL now accounts for it.
            self._unexplained_s += jump_s - self._undone_s
            self._undone_s = 0.0

    def add(self, values: Floats, stamps: Floats, arrival_s: float) -> list[Stretch]:
        """Date (n_samples, n_channels) values that had come by `arrival_s`."""
        is_first = self.age_s is None
        self.age_s = arrival_s - (float(stamps[-1]) + self.correction_s + self._undone_s)
        if is_first and not _PLAUSIBLE_AGE_S[0] < self.age_s < _PLAUSIBLE_AGE_S[1]:
            raise InputError(self._wrong_clock(float(stamps[-1]), self.age_s))
        dated = [self._localise(one) for one in self._samples.add(values, stamps * self._speed)]
        self._watch_drift(arrival_s, self.age_s)
        return dated

    def _localise(self, stretch: Stretch) -> Stretch:
        assert self.age_s is not None
        step_s, fault = stretch.step_s / self._speed, ""
        explains_age = abs(self.age_s + step_s) < abs(self.age_s)
        if abs(step_s) > _SMALLEST_CLOCK_STEP_S and explains_age:
            self._undone_s -= step_s
            self.age_s += step_s
            fault = self._stepped(step_s)
        elif step_s < 0:
            fault = self._stepped(step_s)
        elif step_s > 0:
            fault = f"{self._source} has a gap of {stretch.step_s * 1e3:.0f} ms."
        elif abs(self._unexplained_s) > _SMALLEST_CLOCK_STEP_S:
            step_s = self._unexplained_s
            fault = self._stepped(-step_s)
        self._unexplained_s = 0.0
        start_s = stretch.start_s / self._speed + self.correction_s + self._undone_s
        return Stretch(stretch.values, start_s, stretch.period_s / self._speed, step_s, fault)

    def _watch_drift(self, arrival_s: float, age_s: float) -> None:
        if arrival_s > self._window_stop_s:
            if self._first_age_s is not None:
                self._drift_s = self._first_age_s - self._least_age_s
            elif self._window_stop_s:
                self._first_age_s = self._least_age_s
            self._window_stop_s, self._least_age_s = arrival_s + _DRIFT_WINDOW_S, age_s
        self._least_age_s = min(self._least_age_s, age_s)

    def _stepped(self, step_s: float) -> str:
        way = "back" if step_s < 0 else "forward"
        return f"{self._source}: its clock stepped {way} by {abs(step_s):.3f} s."

    def _wrong_clock(self, stamp_s: float, age_s: float) -> str:
        if abs(stamp_s - time.time()) < _DAY_S:
            clock = "in Unix time"
        else:
            clock = f"{abs(age_s):.1f} s in the {'past' if age_s > 0 else 'future'}"
        lags = self._speed > 1 and 0 < age_s < _DAY_S
        return (
            f"{self._source} is stamped {clock}, not on the LSL clock, so onsets cannot be placed "
            "in it. Have its app stamp samples with LSL's local_clock()."
        ) + (" If it is simulated, this machine cannot keep up: lower speed." if lags else "")
