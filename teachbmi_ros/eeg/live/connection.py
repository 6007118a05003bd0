"""One spell of an amplifier's life: its EEG and EOG in microvolts, once they look like EEG."""

from dataclasses import replace

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.montage import Montage
from teachbmi_ros.eeg.live.sample_clock import Stretch
from teachbmi_ros.eeg.quality import RecentSamples, amplitude_fault, assess_channels

_CHECK_S = 1.0
# An amplifier's own high-pass takes several seconds to settle after it starts.
_SETTLING_S = 8.0


class Connection:
    def __init__(self, amplifier: Amplifier, montage: Montage, mains_hz: float) -> None:
        self.amplifier, self.montage = amplifier, montage
        self.is_checked = False
        self._mains_hz = mains_hz
        self._recent = RecentSamples(round(_CHECK_S * amplifier.sfreq))
        self._held: list[Stretch] = []
        self._n_unchecked = 0

    def read(self, timeout_s: float) -> list[Stretch]:
        """Raises StreamLost, or InputError for a stream that fails its first checks."""
        stretches = [
            replace(stretch, values=self.montage.in_microvolts(stretch.values))
            for stretch in self.amplifier.read(timeout_s)
        ]
        if self.is_checked:
            return stretches
        for clock in self.amplifier.clocks:
            if clock.fault:
                raise InputError(clock.fault)
        for stretch in stretches:
            if stretch.fault:
                self._recent.clear()
                self._held.clear()
            self._recent.add(stretch.values.T)
            self._held.append(stretch)
            self._n_unchecked += len(stretch.values)
        self.is_checked = self._looks_like_eeg()
        if not self.is_checked:
            return []
        held, self._held = self._held, []
        return held

    def _looks_like_eeg(self) -> bool:
        window = self._recent.window()
        if window is None:
            return False
        names, sfreq = self.montage.eeg, self.amplifier.sfreq
        channels = assess_channels(window[: len(names)], names, sfreq, self._mains_hz)
        fault = amplitude_fault(channels, self.montage.units[0], self.amplifier.source)
        if fault and self._n_unchecked > _SETTLING_S * sfreq:
            raise InputError(fault)
        self._recent.clear()
        if fault:
            self._held.clear()
        return not fault
