import numpy as np
import pytest
from support.stamps import START_S, burst_stamps, date_times, faults

from teachbmi_ros.eeg.live.merging import Merger


def merge(first_s, second_s):
    """Each amplifier's one channel holds its samples' true times."""
    arrivals = [
        (stretch.stop_s, index, stretch)
        for index, true_s in enumerate([first_s, second_s])
        for stretch in date_times(true_s, burst_stamps(true_s, 8, 256, seed=index), 8, 256)
    ]
    merger = Merger(2)
    arrivals.sort(key=lambda arrival: arrival[:2])
    merged = [one for _, index, stretch in arrivals for one in merger.add(index, [stretch])]
    return merged, np.concatenate([stretch.values for stretch in merged])


TRUE_S = START_S + np.arange(60 * 256) / 256


def test_synchronised_amplifiers_are_paired_sample_for_sample_from_the_later_start():
    merged, values = merge(TRUE_S, TRUE_S[301:])
    assert faults(merged) == []
    assert np.array_equal(values[:, 0], values[:, 1])
    assert np.array_equal(values[:, 0], TRUE_S[301 : 301 + len(values)])


@pytest.mark.parametrize("true_sfreq", [255.9, 256.1])
def test_amplifiers_that_run_free_stay_within_a_sample_of_each_other(true_sfreq):
    merged, values = merge(TRUE_S, START_S + np.arange(len(TRUE_S)) / true_sfreq)
    assert faults(merged) == []
    assert len(values) > len(TRUE_S) - 40
    assert np.abs(values[:, 0] - values[:, 1]).max() < 1.1 / 256


def test_a_gap_in_one_amplifier_breaks_the_merged_signal_once():
    merged, values = merge(TRUE_S, np.delete(TRUE_S, slice(4000, 4400)))
    (broken,) = [stretch for stretch in merged if stretch.fault]
    assert broken.values[0, 0] == TRUE_S[4400]
    assert np.array_equal(values[:, 0], values[:, 1])
