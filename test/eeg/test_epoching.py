"""From stamped samples to epochs, through the faults of real streams."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.stamps import START_S, as_chunks, burst_stamps, date, faults

from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

STREAM = StreamInfo("amp", 256.0, ("Fz", "FCz", "Cz"))
WITH_EOG = StreamInfo("amp", 256.0, STREAM.channels, ("VEOG",), np.array([[0.5], [0.3], [0.2]]))
TRUE_S = START_S + np.arange(30 * 256) / 256


def noise(n_channels=3, n_samples=30 * 256):
    return np.random.default_rng(0).normal(0, 15, (n_channels, n_samples))


def cutter_of(chunks, stream=STREAM):
    cutter = EpochCutter(stream, Preprocessing(), keep_s=60)
    for chunk in chunks:
        cutter.add(chunk)
    return cutter


def whole(data_uv, stream=STREAM):
    return cutter_of([Chunk(data_uv, 0, 0, START_S, 1 / stream.sfreq)], stream)


def samples_off(cutter, onset_s):
    """By how many samples the epoch at this onset differs from the true one."""
    epoch, truth = cutter.cut(START_S + onset_s), whole(noise())
    return min(
        abs(shift)
        for shift in range(-3, 4)
        if np.allclose(epoch.data_uv, truth.cut(START_S + onset_s + shift / 256).data_uv)
    )


@pytest.mark.parametrize("backdated", [True, False])
@pytest.mark.parametrize("burst", [1, 7, 32])
def test_bursts_of_any_size_give_the_same_epochs_within_a_sample(burst, backdated):
    stamps = burst_stamps(TRUE_S, burst, 256, backdated=backdated)
    cutter = cutter_of(as_chunks(date(noise().T, stamps, TRUE_S, burst, 256)))
    assert max(samples_off(cutter, onset_s) for onset_s in (3.0, 9.37, 17.5, 26.011)) <= 1


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(cuts=st.sets(st.integers(1, len(TRUE_S) - 1), max_size=200), onset=st.integers(600, 7000))
def test_an_epoch_does_not_depend_on_how_its_samples_were_chunked(cuts, onset):
    firsts = [0, *sorted(cuts)]
    parts = np.split(noise(), firsts[1:], axis=1)
    chunks = [Chunk(x, i, 0, TRUE_S[i], 1 / 256) for i, x in zip(firsts, parts, strict=True)]
    onset_s = TRUE_S[onset] + 0.001
    assert np.array_equal(
        cutter_of(chunks).cut(onset_s).data_uv, whole(noise()).cut(onset_s).data_uv
    )


@pytest.mark.parametrize("size", [1, 8, 40])
@pytest.mark.parametrize("stream", [STREAM, WITH_EOG], ids=["plain", "eog"])
@pytest.mark.parametrize(
    ("samples", "value_uv"),
    [
        (slice(0), 0.0),
        (slice(None), 7.0),
        (slice(-1, None), np.nan),
        (slice(-700, -699), np.nan),
        (slice(-200, None), np.nan),
        (slice(-60, -30), 900.0),
    ],
    ids=["sound", "flat", "last missing", "lead-in missing", "all missing", "blink"],
)
def test_working_ahead_on_an_awaited_epoch_changes_no_digit(size, stream, samples, value_uv):
    onset = 803

    def outcome(chunk_size):
        cutter = EpochCutter(stream, Preprocessing(), max_dead_share=0.4)
        data_uv = noise(3 + len(stream.eog_channels), 1100).astype(np.float32)
        data_uv[1, : onset + cutter.filter.stop][samples] = value_uv
        for first in range(0, 1100, chunk_size):
            part = data_uv[:, first : first + chunk_size]
            cutter.add(Chunk(part, first, 0, TRUE_S[first], 1 / 256))
            try:
                if epoch := cutter.cut(TRUE_S[onset]):
                    return epoch.data_uv.tolist()
            except InvalidEpoch as invalid:
                return str(invalid)
        raise AssertionError("no epoch came")

    assert outcome(size) == outcome(1100)


@pytest.mark.parametrize("onset_s", [4.6, 5.2, 6.5])
def test_a_backlog_longer_than_what_is_kept_leaves_an_awaited_epoch_its_lead_in(onset_s):
    before, backlog = np.split(noise(), [5 * 256], axis=1)
    cutter = EpochCutter(STREAM, Preprocessing(), keep_s=10)
    cutter.add(Chunk(before, 0, 0, START_S, 1 / 256))
    assert cutter.cut(START_S + onset_s) is None
    cutter.add(Chunk(backlog, 5 * 256, 0, START_S + 5, 1 / 256))
    epoch, truth = (each.cut(START_S + onset_s) for each in (cutter, whole(noise())))
    assert np.array_equal(epoch.data_uv, truth.data_uv)


@pytest.mark.parametrize("gap_s", [0.1, 3.0])
def test_a_gap_is_reported_its_epochs_are_invalid_and_later_ones_stay_aligned(gap_s):
    kept = np.abs(TRUE_S - (START_S + 10 + gap_s / 2)) > gap_s / 2
    stamps = burst_stamps(TRUE_S[kept], 8, 256)
    stretches = date(noise().T[kept], stamps, TRUE_S[kept], 8, 256)
    (fault,) = faults(stretches)
    assert float(fault.split("gap of ")[1].split()[0]) == pytest.approx(gap_s * 1e3, abs=5)
    cutter = cutter_of(as_chunks(stretches))
    for onset_s in (9.5, 10 + gap_s / 2, 10.1 + gap_s):
        with pytest.raises(InvalidEpoch, match="gap"):
            cutter.cut(START_S + onset_s)
    assert max(samples_off(cutter, onset_s) for onset_s in (9.0, 12.5 + gap_s, 25.0)) <= 1


def test_epochs_across_a_step_back_of_the_stamps_are_invalid_and_later_ones_stay_aligned():
    stamps = burst_stamps(TRUE_S, 8, 256) - 2 * (TRUE_S >= START_S + 10)
    cutter = cutter_of(as_chunks(date(noise().T, stamps, TRUE_S, 8, 256)))
    with pytest.raises(InvalidEpoch):
        cutter.cut(START_S + 9.6)
    assert max(samples_off(cutter, onset_s) for onset_s in (8.5, 12.5, 25.0)) <= 1


@pytest.mark.parametrize("step_s", [2, 3600])
def test_when_the_graphs_own_clock_steps_back_no_onset_gets_the_wrong_samples(step_s):
    before, after = np.split(noise(), [2560], axis=1)
    later = Chunk(after, 2560, 1, START_S + 10 - step_s, 1 / 256)
    cutter = cutter_of([Chunk(before, 0, 0, START_S, 1 / 256), later])
    for onset_s in (8.5, 9.7):
        with pytest.raises(InvalidEpoch, match="clock stepped back"):
            cutter.cut(START_S + onset_s)
    epoch = cutter.cut(START_S + 15 - step_s)
    assert np.array_equal(epoch.data_uv, whole(noise()).cut(START_S + 15).data_uv)


@pytest.mark.parametrize("lead_s", [-1.8, 1.0])
def test_an_onset_that_comes_before_or_after_its_samples_gives_exactly_one_epoch(lead_s):
    cutter, pending, epochs = cutter_of([]), [], []
    for first in range(0, len(TRUE_S), 8):
        if first == round((10 - lead_s) * 32) * 8:
            pending.append(START_S + 10)
        cutter.add(Chunk(noise(3)[:, first : first + 8], first, 0, TRUE_S[first], 1 / 256))
        if pending and (epoch := cutter.cut(pending[0])):
            epochs.append(epoch)
            pending.clear()
        if first > 14 * 256:
            break
    (epoch,) = epochs
    assert np.array_equal(epoch.data_uv, whole(noise()).cut(START_S + 10).data_uv)


def spoil(row_uv, fault):
    during = slice(10 * 256 - 20, 11 * 256)
    if fault == "missing":
        row_uv[10 * 256 + 50] = np.nan
    elif fault == "flat":
        row_uv[during] = 3.0
    elif fault == "railed":
        row_uv[during] = np.minimum(row_uv[during] + 55, 60)
    elif fault == "blink":
        row_uv[10 * 256 + 50 : 10 * 256 + 127] += 300 * np.hanning(77)


@pytest.mark.parametrize("stream", [STREAM, WITH_EOG], ids=["plain", "with EOG regression"])
@pytest.mark.parametrize("fault", ["missing", "flat", "railed", "blink"])
def test_a_bad_stretch_spoils_its_own_epoch_and_no_later_one(fault, stream):
    clean_uv = noise(3 + len(stream.eog_channels))
    data_uv = clean_uv.copy()
    spoil(data_uv[1], fault)
    with pytest.raises(InvalidEpoch, match=f"{fault}.* on FCz$"):
        whole(data_uv, stream).cut(START_S + 10)
    later, truth = (whole(one, stream).cut(START_S + 13.5) for one in (data_uv, clean_uv))
    assert np.array_equal(later.data_uv, truth.data_uv)


def test_the_filter_recovers_from_a_start_up_transient_on_a_large_offset():
    cutter = whole(noise() + 30_000 + 50_000 * np.exp(-(TRUE_S - START_S) / 0.8))
    with pytest.raises(InvalidEpoch, match="artefact"):
        cutter.cut(START_S + 2)
    truth = whole(noise()).cut(START_S + 12)
    assert np.abs(cutter.cut(START_S + 12).data_uv - truth.data_uv).max() < 0.1


def test_a_blink_is_removed_by_the_eog_and_a_missing_eye_channel_only_ends_the_removal():
    data_uv = np.vstack([noise(), np.zeros(len(TRUE_S))])
    data_uv[:, 2600:2677] += np.outer([0.5, 0.3, 0.2, 1], 600 * np.hanning(77))
    data_uv[3, 4000:] = np.nan
    for onset_s in (START_S + 10, START_S + 20):
        epoch = whole(data_uv, WITH_EOG).cut(onset_s)
        assert np.allclose(epoch.data_uv, whole(noise()).cut(onset_s).data_uv)


def test_a_few_missing_eye_samples_do_not_end_the_removal_in_a_whole_recording():
    data_uv = noise(4)
    data_uv[3, 100:200] = np.nan
    expected_uv = data_uv[:3] - WITH_EOG.eog_weights * data_uv[3]
    assert np.allclose(WITH_EOG.eeg(data_uv), expected_uv, equal_nan=True)


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("sfreq", [128, 256, 600, 4800])
def test_every_rate_and_mains_gives_the_same_wave(sfreq, mains_hz):
    def epoch(sfreq, hum_uv):
        times_s = np.arange(6 * sfreq) / sfreq
        wave_uv = 10 * np.sin(2 * np.pi * 4.1 * times_s)
        wave_uv += hum_uv * np.sin(2 * np.pi * mains_hz * times_s)
        cutter = EpochCutter(StreamInfo("amp", sfreq, ("Cz",)), Preprocessing(mains_hz=mains_hz))
        cutter.add(Chunk(wave_uv[np.newaxis], 0, 0, START_S, 1 / sfreq))
        return cutter.cut(START_S + 4).data_uv

    assert np.abs(epoch(sfreq, 200) - epoch(1024, 0)).max() < 0.5
