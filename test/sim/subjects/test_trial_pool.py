import numpy as np
import pytest

from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.sim.subjects.trial_pool import OrderedPool, TooFewTrials

LABELS = np.arange(200) % 4 == 0
NUMBERED = Trials(np.arange(200.0).reshape(-1, 1, 1), LABELS, EpochLayout(("Cz",), 1.0, 0.0, 1))


def number(epoch):
    return int(epoch.data_uv.item())


def calibrated(seed):
    pool = OrderedPool(NUMBERED, seed=seed)
    assert [number(pool.for_calibration(pool.next_is_error)) for _ in range(40)] == [*range(40)]
    return pool


def test_control_deals_the_rest_in_order_from_a_random_start_wrapping_once():
    starts = set()
    for seed in range(5):
        pool = calibrated(seed)
        dealt = [number(pool.for_control(False))]
        while not pool.used_up:
            dealt.append(number(pool.for_control(pool.next_is_error)))
        assert len(set(dealt)) == len(dealt) > 155
        assert min(dealt) == 40
        assert set(np.diff(dealt[2:-2])) <= {1, 40 - 199}
        starts.add(dealt[0])
    assert len(starts) > 1


def test_a_trial_that_falls_20_behind_is_skipped():
    behind = set()
    for seed in range(20):
        pool = calibrated(seed)
        last = [number(pool.for_control(True)) for _ in range(10)][-1]
        behind.add((last - number(pool.for_control(False))) % 160)
    assert behind == {19}


def test_a_calibration_that_leaves_control_too_little_is_refused():
    pool = OrderedPool(NUMBERED, seed=0)
    pool.check_calibration(32, 128)
    with pytest.raises(TooFewTrials, match="50 unused error trials; calibration needs 41"):
        pool.check_calibration(32, 129)
