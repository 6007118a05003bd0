import numpy as np
import pytest

from teachbmi_ros.eeg.quality import amplitude_fault, assess_channels, describe_faults
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject


def eeg_uv(n_samples=512):
    return SyntheticSubject(SubjectSettings(blinks_per_minute=0), seed=0).timeline.read(n_samples)


def assess(data_uv, mains_hz=50):
    return assess_channels(data_uv, SyntheticSubject.channels, 256, mains_hz)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_each_fault_is_told_apart_from_a_good_channel_on_a_drifting_offset(mains_hz):
    data_uv, times_s = eeg_uv(), np.arange(512) / 256
    data_uv += 20_000 + 500 * times_s
    data_uv[0] = 250_000
    data_uv[1] = np.minimum(data_uv[1], np.median(data_uv[1]))
    data_uv[2] += 200 * np.sqrt(2) * np.sin(2 * np.pi * mains_hz * times_s)
    data_uv[3] += np.random.default_rng(0).normal(0, 300, 512)
    data_uv[4, 7] = np.inf
    channels = assess(data_uv, mains_hz)
    assert (
        describe_faults(channels) == "flat: Fz; railed: FC3; mains: FC1; noisy: FCz; missing: FC2"
    )
    assert channels[2].mains_uv == pytest.approx(200, rel=0.05)


@pytest.mark.parametrize("sfreq", [128, 1200, 4800])
def test_amplitudes_do_not_depend_on_the_rate(sfreq):
    times_s = np.arange(2 * sfreq + 3) / sfreq
    data_uv = np.sqrt(2) * np.array([[10, 30]]) @ np.sin(2 * np.pi * np.outer([11, 60], times_s))
    (channel,) = assess_channels(data_uv, ["Cz"], sfreq, 60)
    assert (channel.amplitude_uv, channel.mains_uv) == pytest.approx((10, 30), rel=0.02)


@pytest.mark.parametrize(
    ("gain", "unit", "words"),
    [
        (1e-6, "uV", "set eeg.unit to V;"),
        (1e-3, "uV", "set eeg.unit to mV;"),
        (1e6, "V", "set eeg.unit to uV;"),
        (1e-6, "", "declares no known unit"),
        (0, "uV", "flat or missing on every channel"),
    ],
)
def test_the_amplitude_check_catches_a_wrong_or_blank_unit(gain, unit, words):
    assert words in amplitude_fault(assess(gain * eeg_uv()), unit, "amp")


def test_the_amplitude_check_passes_microvolts_despite_a_blank_unit_and_some_bad_channels():
    data_uv = eeg_uv()
    data_uv[:3] *= 1e4
    data_uv[3:6] = 0
    assert amplitude_fault(assess(data_uv), "", "amp") == ""
