import numpy as np
import pytest
from support.gtec import Gtec

from teachbmi_ros.eeg.live.inspection import inspect_amplifier
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.settings import EegSettings

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

LABELS = ("Fz", "FCz", "Cz")


def inspect(stream):
    findings = inspect_amplifier(EegSettings(stream=stream), Preprocessing(), duration_s=1.5)
    return [one.what for one in findings], {one.what: one.message for one in findings if not one.ok}


def test_a_sound_amplifier_passes_every_check():
    with Gtec(n_channels=3, labels=LABELS) as amplifier:
        checked, failures = inspect(amplifier.stream)
    assert checked == ["EEG stream", "EEG channels", "EEG clock", "EEG units", "EEG quality"]
    assert failures == {}


def test_every_fault_of_one_amplifier_is_found_with_its_mend():
    with Gtec(n_channels=3, stamp_shift_s=-2) as amplifier:
        times_s = np.arange(len(amplifier.noise_uv))[:, np.newaxis] / 256
        amplifier.noise_uv += 40 * np.sin(2 * np.pi * 60 * times_s)
        amplifier.noise_uv[:, 1] = 0
        _, failures = inspect(amplifier.stream)
    assert "eeg.montage" in failures["EEG channels"]
    assert "local_clock()" in failures["EEG clock"]
    assert "flat: 1" in failures["EEG quality"]
    assert "mains_hz to 60" in failures["EEG mains"]


def test_a_missing_stream_is_the_only_finding():
    with Gtec():
        checked, failures = inspect("absent")
    assert checked == ["EEG stream"]
    assert "Start the amplifier's LSL app" in failures["EEG stream"]
