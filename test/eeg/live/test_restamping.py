import numpy as np

from teachbmi_ros.eeg.live.restamping import Restamper


def test_bursts_get_their_true_times_wherever_a_pull_cuts_them():
    true_s = 1000 + np.arange(100) / 250
    stamps = np.repeat(true_s[9::10], 10) - np.tile(np.arange(10)[::-1], 10) / 125
    restamper, pulls = Restamper(125, 250), np.split(np.arange(100), [3, 10, 11, 47, 60])
    parts = [restamper.add(true_s[pull, np.newaxis], stamps[pull]) for pull in pulls]
    values, fixed = (np.concatenate(each) for each in zip(*parts, strict=True))
    assert np.array_equal(values[:, 0], true_s[:90])
    assert np.abs(fixed - true_s[:90]).max() < 1e-9


def test_stamps_made_by_counting_are_not_held_for_ever():
    stamps = np.arange(300) / 125
    assert np.array_equal(Restamper(125, 250).add(stamps[:, np.newaxis], stamps)[1], stamps)
