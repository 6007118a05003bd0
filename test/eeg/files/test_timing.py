import numpy as np
import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.timing import fit_timing


def stamped_in_bursts(true_s, size):
    return true_s[size - 1 :: size].repeat(size)


@pytest.mark.parametrize("size", [1, 7, 32])
def test_bursts_are_no_gaps_and_events_land_within_a_sample(size):
    true_s = 5000 + np.arange(7 * 32 * 60) / 256
    timing = fit_timing(stamped_in_bursts(true_s, size), "file")
    assert (timing.sfreq, timing.breaks) == (256, ())
    assert np.abs(timing.samples_at(true_s[100::500]) - np.arange(len(true_s))[100::500]).max() <= 1


def test_a_gap_shorter_than_a_burst_is_found():
    true_s = np.arange(32 * 400) / 256
    true_s[3200:] += 0.1
    assert fit_timing(stamped_in_bursts(true_s, 32), "file").breaks == (3200,)


def test_two_gaps_within_a_second_are_both_found():
    stamps_s = np.delete(np.arange(8000) / 256, [*range(3000, 3012), *range(3112, 3136)])
    assert fit_timing(stamps_s.round(3), "file").breaks == (3000, 3100)


def test_a_fast_crystal_and_jitter_keep_events_aligned_for_50_minutes():
    true_s = 1.7e9 + np.arange(50 * 60 * 256) / 256.05
    jitter_s = np.random.default_rng(0).normal(0, 0.004, len(true_s))
    timing = fit_timing(true_s + jitter_s, "file")
    assert (timing.sfreq, timing.breaks) == (256, ())
    assert list(timing.samples_at(true_s[::50_000])) == list(range(0, len(true_s), 50_000))


def test_a_clock_that_wanders_keeps_events_aligned():
    index = np.arange(30 * 60 * 256)
    true_s = index / 256 + 0.03 * np.sin(2 * np.pi * index / len(index))
    timing = fit_timing(true_s, "file")
    assert np.abs(timing.samples_at(true_s[::9000]) - index[::9000]).max() <= 1


@pytest.mark.parametrize("stamps_s", [np.zeros(100), -np.arange(100.0)])
def test_stamps_that_do_not_rise_are_refused(stamps_s):
    with pytest.raises(InputError, match="time stamps do not rise"):
        fit_timing(stamps_s, "file")
