from dataclasses import replace

import numpy as np
import pytest
from support.arena import CLEAR, detector

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.arena.detection.sliding import SlidingDetector
from teachbmi_ros.paradigms.arena.sim.offline import STREAM
from teachbmi_ros.paradigms.arena.sim.watcher import in_the_arena
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject

ERRORS_S = (6, 11, 16)


@pytest.fixture
def raw():
    subject = SyntheticSubject(in_the_arena(CLEAR), seed=5)
    for onset_s in ERRORS_S:
        subject.respond(256 * onset_s, True)
    return subject.timeline.read(256 * 20)


def decode(raw, size=256, stream=STREAM, first=0, **options):
    sliding = SlidingDetector(stream, Preprocessing(), detector(), **options)
    period_s = 1 / stream.sfreq
    starts = range(first, raw.shape[1], size)
    chunks = (Chunk(raw[:, at : at + size], at, 0, at * period_s, period_s) for at in starts)
    return [window for chunk in chunks for window in sliding.add(chunk)]


def causes_s(windows):
    return [window.cause_s for window in windows if window.detected]


@pytest.mark.slow
def test_each_errp_counts_once_and_is_credited_to_its_onset(raw):
    windows = decode(raw)
    assert np.diff([window.cause_s for window in windows]) == pytest.approx(0.0625)
    assert causes_s(windows) == pytest.approx(ERRORS_S, abs=0.4)
    assert any(window.p_error > 0.9 and not window.listening for window in windows)


@pytest.mark.parametrize(("size", "first"), [(1, 0), (7, 0), (32, 301)])
def test_windows_depend_neither_on_chunks_nor_on_the_start_nor_on_an_offset(raw, size, first):
    raw = raw[:, : 256 * 8]
    expected, found = decode(raw)[-50:], decode(raw + 5e4, size, first=first)[-50:]
    assert [each[:1] + each[3:] for each in found] == [each[:1] + each[3:] for each in expected]
    assert [w.p_error for w in found] == pytest.approx([w.p_error for w in expected], abs=1e-7)


def test_a_model_works_at_another_rate_and_with_the_channels_in_another_order(raw):
    stream = StreamInfo("other", 128.0, STREAM.channels[::-1])
    assert causes_s(decode(raw[::-1, ::2], stream=stream)) == pytest.approx(ERRORS_S, abs=0.4)


def test_a_stream_that_lacks_a_channel_of_the_model_is_refused():
    with pytest.raises(InputError, match="no channel Fz"):
        SlidingDetector(replace(STREAM, channels=STREAM.channels[1:]), Preprocessing(), detector())


def test_a_model_keeps_its_notch_and_takes_the_limit_that_this_lab_sets():
    trained = detector().preprocessing.model_copy(update={"mains_hz": 60.0})
    saved = replace(detector(), preprocessing=trained)
    used = SlidingDetector(STREAM, Preprocessing(reject_uv=80), saved).preprocessing
    assert (used.mains_hz, used.reject_uv) == (60, 80)


def test_the_rigs_latency_moves_the_causes(raw):
    late = np.array(causes_s(decode(raw, onset_offset_s=0.05)))
    assert late + 0.05 == pytest.approx(causes_s(decode(raw)))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda row: row + np.nan, "gap"),
        (lambda row: 0 * row + row[0], "flat"),
        (lambda row: row + 600 * np.hanning(len(row)), "blink"),
    ],
)
def test_a_spoilt_stretch_teaches_nothing_and_the_detector_recovers(raw, spoil, reason):
    stretch = slice(256 * 11, 256 * 11 + 100)
    raw[3, stretch] = spoil(raw[3, stretch])
    windows = decode(raw)
    spoilt = next(window for window in windows if window.cause_s > 11)
    assert reason in spoilt.reason
    assert np.isnan(spoilt.p_error)
    assert not spoilt.listening
    assert causes_s(windows) == pytest.approx([6, 16], abs=0.4)


def test_no_window_spans_a_gap(raw):
    sliding = SlidingDetector(STREAM, Preprocessing(), detector())
    before = sliding.add(Chunk(raw[:, :1280], 0, 0, 0.0, 1 / 256))
    after = sliding.add(Chunk(raw[:, 2048:], 1280, 1, 8.0, 1 / 256))
    assert not before[-1].reason
    assert all("gap" in window.reason for window in after[:40])
    assert causes_s(after) == pytest.approx([11, 16], abs=0.4)


@pytest.mark.parametrize(("eog_uv", "expected_s"), [(30, ERRORS_S), (50, (6, 16))])
def test_an_eye_movement_over_40_microvolts_vetoes_a_detection(raw, eog_uv, expected_s):
    times_s = np.arange(raw.shape[1]) / 256
    eog = eog_uv * np.sin(2 * np.pi * 3 * times_s) * np.exp(-(((times_s - 11.3) / 0.6) ** 4))
    windows = decode(np.vstack([raw, eog]), stream=replace(STREAM, eog_channels=("VEOG",)))
    assert causes_s(windows) == pytest.approx(expected_s, abs=0.4)
