import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.stamps import START_S, burst_stamps, date, date_times, errors_s, faults

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.stream_clock import StreamClock

SAMPLE_S = 1 / 256


def times_s(duration_s, sfreq=256.0):
    return START_S + np.arange(round(duration_s * sfreq)) / sfreq


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    sfreq=st.sampled_from([128, 250, 256, 512, 1200, 4800]),
    burst_s=st.floats(0.001, 0.13),
    pull_s=st.floats(0.01, 1.0),
    rate_error=st.floats(-1e-3, 1e-3),
    jitter_s=st.floats(0, 0.002),
    backdated=st.booleans(),
    seed=st.integers(0, 99),
)
@pytest.mark.slow
def test_every_sample_is_kept_and_dated_whatever_the_bursts_and_pulls(
    sfreq, burst_s, pull_s, rate_error, jitter_s, backdated, seed
):
    true_s = times_s(12, sfreq * (1 + rate_error))
    burst = max(1, round(burst_s * sfreq))
    stamps = burst_stamps(true_s, burst, sfreq, jitter_s=jitter_s, backdated=backdated, seed=seed)
    stretches = date_times(true_s, stamps, round(pull_s * sfreq), sfreq)
    dated_s = np.concatenate([stretch.values[:, 0] for stretch in stretches])
    assert faults(stretches) == []
    assert np.array_equal(dated_s, true_s[: len(dated_s)])
    assert len(true_s) - len(dated_s) < sfreq / 2
    assert np.abs(errors_s(stretches)[2 * sfreq :]).max() < SAMPLE_S


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    gap_s=st.floats(0.06, 30),
    at_burst=st.integers(30, 80),
    burst=st.sampled_from([8, 16, 32]),
    pull=st.integers(4, 300),
    backdated=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_gap_is_one_break_in_the_right_place(gap_s, at_burst, burst, pull, backdated, seed):
    true_s = times_s(14)
    true_s[at_burst * burst :] += gap_s
    stamps = burst_stamps(true_s, burst, 256, jitter_s=0.001, backdated=backdated, seed=seed)
    stretches = date_times(true_s, stamps, pull, 256)
    (broken,) = [stretch for stretch in stretches if stretch.fault]
    assert broken.values[0, 0] == true_s[at_burst * burst]
    assert broken.step_s == pytest.approx(gap_s, abs=SAMPLE_S)
    assert np.abs(errors_s(stretches)).max() < SAMPLE_S


@pytest.mark.slow
def test_a_true_rate_of_256_05_hz_stays_within_a_sample_for_50_minutes():
    true_s = times_s(50 * 60, 256.05)
    clock = StreamClock("amp", 256)
    stretches = date_times(true_s, burst_stamps(true_s, 8, 256), 256, 256, clock)
    assert faults(stretches) == []
    assert np.abs(errors_s(stretches)).max() < SAMPLE_S
    assert clock.sfreq == pytest.approx(256.05, abs=0.005)
    assert clock.doubt == ""


@pytest.mark.parametrize("rate_error", [-0.015, 0.024])
def test_a_cheap_oscillator_is_followed(rate_error):
    true_s = times_s(30, 250 * (1 + rate_error))
    stretches = date_times(true_s, burst_stamps(true_s, 5, 250), 5, 250)
    assert faults(stretches) == []
    assert np.abs(errors_s(stretches)[500:]).max() < SAMPLE_S


def test_a_wireless_link_with_20_ms_of_jitter_gives_no_false_gap():
    true_s = times_s(300)
    stretches = date_times(true_s, burst_stamps(true_s, 12, 256, jitter_s=0.02), 12, 256)
    assert faults(stretches) == []
    assert np.percentile(np.abs(errors_s(stretches)), 99) < SAMPLE_S


@pytest.mark.parametrize("stall_s", [0.1, 3.0])
@pytest.mark.parametrize("pull", [8, 1000])
def test_an_app_that_stalls_and_catches_up_leaves_no_gap(stall_s, pull):
    true_s = times_s(20)
    stamps = burst_stamps(true_s, 8, 256)
    stalled = (true_s > START_S + 10) & (true_s < START_S + 10 + stall_s)
    stamps[stalled] = START_S + 10 + stall_s
    stretches = date_times(true_s, stamps, pull, 256)
    assert faults(stretches) == []
    assert len(errors_s(stretches)) == len(true_s)
    assert np.abs(errors_s(stretches)).max() < SAMPLE_S


def test_a_backlog_that_comes_with_a_gap_is_dropped_rather_than_misdated():
    true_s = times_s(20)
    true_s[12 * 256 :] += 2
    stamps = true_s.copy()
    stamps[10 * 256 : 12 * 256] = true_s[12 * 256]
    stretches = date(true_s[:, None], stamps, stamps, 8, 256)
    assert len(faults(stretches)) == 1
    assert (np.abs(errors_s(stretches)) > SAMPLE_S).sum() <= 64


def test_one_lost_sample_shows_when_the_stamps_are_exact():
    true_s = np.delete(times_s(12), 2000)
    assert faults(date_times(true_s, true_s, 8, 256)) == ['Stream "amp" has a gap of 4 ms.']


def test_samples_on_time_are_not_held_back():
    true_s = times_s(10)
    clock = StreamClock("amp", 256)
    stretches = date_times(true_s[:-1], true_s[:-1], 8, 256, clock)
    assert len(errors_s(stretches)) == len(true_s) - 1
    assert len(date_times(true_s[-1:], true_s[-1:], 1, 256, clock)) == 1


def test_samples_that_come_late_with_true_stamps_are_no_gap_in_a_fast_simulation():
    true_s = times_s(6, 2560)
    arrivals_s = np.where(true_s < START_S + 2, true_s, np.maximum(true_s, START_S + 4.5))
    clock = StreamClock("subject", 256, speed=10)
    stretches = date(true_s[:, None], true_s, arrivals_s, 70, 256, clock)
    assert faults(stretches) == []
    assert np.abs(errors_s(stretches)).max() < 1e-6


@pytest.mark.parametrize(("step_s", "words"), [(-2, "back by 2.0"), (2, "forward by 2.0")])
def test_a_step_of_the_stamps_is_named_and_undone(step_s, words):
    true_s = times_s(20)
    stamps = burst_stamps(true_s, 8, 256, jitter_s=0) + step_s * (true_s >= START_S + 10)
    stretches = date_times(true_s, stamps, 8, 256)
    (fault,) = faults(stretches)
    assert f"clock stepped {words}" in fault
    assert np.abs(errors_s(stretches)).max() < SAMPLE_S


def test_another_machines_clock_is_followed_through_a_step_that_lsl_notices_later():
    true_s = times_s(30)
    stamps = true_s - 700 - 2 * (true_s >= START_S + 10)
    clock, stretches = StreamClock("amp", 256), []
    for second in range(30):
        clock.correct(700 + 2 * (second > 14) + 0.03 * (second == 5))
        part = slice(256 * second, 256 * (second + 1))
        stretches += date_times(true_s[part], stamps[part], 8, 256, clock)
    assert len(faults(stretches)) == 1
    assert np.abs(errors_s(stretches)).max() < SAMPLE_S


@pytest.mark.parametrize(
    ("stamp_s", "words"),
    [(time.time(), "in Unix time"), (1.0, "4999.0 s in the past"), (START_S + 9, "the future")],
    ids=["unix", "device", "future"],
)
def test_stamps_on_another_clock_are_refused_by_its_name(stamp_s, words):
    with pytest.raises(InputError, match=f"{words}, not on the LSL clock"):
        StreamClock("amp", 256).add(np.zeros((1, 1)), np.array([stamp_s]), START_S)


def test_a_fast_simulation_that_lags_is_told_to_lower_its_speed():
    clock = StreamClock("subject", 256, speed=40)
    with pytest.raises(InputError, match=r"45\.0 s in the past.* lower speed"):
        clock.add(np.zeros((1, 1)), np.array([START_S - 45]), START_S)


@pytest.mark.parametrize("true_sfreq", [128, 244, 270, 512])
def test_a_wrongly_declared_rate_is_named(true_sfreq):
    true_s = times_s(12, true_sfreq)
    clock = StreamClock("amp", 256)
    date_times(true_s, true_s, 8, 256, clock)
    assert f"declares 256 Hz, but by its clock it delivers {true_sfreq} Hz" in clock.fault


def test_stamps_made_by_counting_samples_raise_a_doubt_as_they_drift():
    true_s = times_s(400, 256.05)
    clock = StreamClock("amp", 256)
    date_times(true_s, START_S + np.arange(len(true_s)) / 256, 64, 256, clock)
    assert "its clock has drifted +7" in clock.doubt


def test_a_stamp_that_is_not_a_number_is_bridged():
    true_s = times_s(10)
    stamps = true_s.copy()
    stamps[[3, 1500, 1503]] = np.nan
    stretches = date_times(true_s, stamps, 8, 256)
    assert faults(stretches) == []
    assert np.abs(errors_s(stretches)).max() < SAMPLE_S
