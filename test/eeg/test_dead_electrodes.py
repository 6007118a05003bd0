"""Epochs of a stream in which electrodes die, and return."""

import numpy as np
import pytest

from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SyntheticSubject

FCZ = CHANNELS.index("FCz")
ONSETS_S = range(3, 58, 2)
FAULTS = {
    "flat": lambda row_uv: np.full_like(row_uv, 3.0),
    "railed": lambda row_uv: np.minimum(row_uv - np.median(row_uv), 0) + 250_000,
    "missing": lambda row_uv: np.full_like(row_uv, np.nan),
}


@pytest.fixture(scope="module")
def healthy_uv():
    return SyntheticSubject(SubjectSettings(blinks_per_minute=0), seed=0).timeline.read(60 * 256)


def broken(healthy_uv, fault="flat", rows=(FCZ,), start_s=30.0, stop_s=60.0):
    data_uv, during = healthy_uv.copy(), slice(round(start_s * 256), round(stop_s * 256))
    for row in rows:
        data_uv[row, during] = FAULTS[fault](data_uv[row, during])
    return data_uv


def cut_all(data_uv, *, share=0.25, chunk=256, channels=CHANNELS):
    """By onset: the epoch's samples or why it is invalid, and the dead electrodes."""
    stream = StreamInfo("amp", 256.0, channels)
    cutter = EpochCutter(stream, Preprocessing(), keep_s=60, max_dead_share=share)
    for first in range(0, data_uv.shape[1], chunk):
        cutter.add(Chunk(data_uv[:, first : first + chunk], first, 0, first / 256, 1 / 256))
    epochs, faults = {}, {}
    for onset_s in ONSETS_S:
        try:
            epochs[onset_s] = cutter.cut(onset_s).data_uv
        except InvalidEpoch as invalid:
            epochs[onset_s] = str(invalid)
        faults[onset_s] = cutter.filter.dead and cutter.filter.dead.faults
    return epochs, faults


def miss(epochs, truth, first_s):
    """The error at FCz, as a share of its signal."""
    got, wanted = (
        np.array([each[at][FCZ] for at in ONSETS_S if at >= first_s]) for each in (epochs, truth)
    )
    return np.linalg.norm(got - wanted) / np.linalg.norm(wanted)


def test_a_healthy_stream_gives_the_same_epochs_as_without_filling(healthy_uv):
    (epochs, faults), (plain, _) = cut_all(healthy_uv), cut_all(healthy_uv, share=0)
    assert not any(faults.values())
    assert all(np.array_equal(epochs[at], plain[at]) for at in ONSETS_S)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("start_s", [0, 30])
def test_a_dead_electrode_is_named_and_filled_in(healthy_uv, fault, start_s):
    epochs, faults = cut_all(broken(healthy_uv, fault, start_s=start_s))
    assert faults == {at: {"FCz": fault} if at > start_s else {} for at in ONSETS_S}
    assert miss(epochs, cut_all(healthy_uv)[0], start_s) < 0.8
    assert epochs[57].mean(axis=0) == pytest.approx(0, abs=1e-9)


def test_what_was_learned_while_it_was_healthy_beats_its_place(healthy_uv):
    data_uv = healthy_uv.copy()
    data_uv[FCZ] = 1.2 * data_uv[CHANNELS.index("CP4")]
    truth = cut_all(data_uv)[0]
    assert miss(cut_all(broken(data_uv))[0], truth, 31) < 0.1
    assert miss(cut_all(broken(data_uv, start_s=0))[0], truth, 31) > 0.5


def test_channels_without_places_are_filled_in_too(healthy_uv):
    numbers = tuple(map(str, range(16)))
    epochs, faults = cut_all(broken(healthy_uv, start_s=0), channels=numbers)
    assert faults[57] == {str(FCZ): "flat"}
    assert all(np.isfinite(epoch).all() for epoch in epochs.values())


@pytest.mark.parametrize("fault", FAULTS)
def test_it_is_taken_back_once_its_lead_in_is_clean(healthy_uv, fault):
    epochs, faults = cut_all(broken(healthy_uv, fault, stop_s=40.5))
    assert [at for at in ONSETS_S if faults[at]] == [31, 33, 35, 37, 39, 41]
    assert not any(isinstance(epoch, str) for epoch in epochs.values())
    assert np.array_equal(epochs[43], cut_all(healthy_uv)[0][43])


def test_the_size_of_chunks_changes_nothing(healthy_uv):
    data_uv = broken(healthy_uv, "railed", start_s=21.3, stop_s=44.1)
    (first, _), *others = (cut_all(data_uv, chunk=size) for size in (1, 7, 32))
    assert all(np.array_equal(first[at], other[at]) for other, _ in others for at in ONSETS_S)


def test_a_quarter_may_die_and_one_more_makes_epochs_invalid(healthy_uv):
    assert cut_all(broken(healthy_uv, rows=range(4)))[0][57].shape == (16, 52)
    epochs, _ = cut_all(broken(healthy_uv, rows=range(5), stop_s=40))
    assert epochs[35] == (
        "too many dead electrodes on the cap: Fz (flat), FC3 (flat), FC1 (flat) and 2 more"
    )
    assert np.array_equal(epochs[45], cut_all(healthy_uv)[0][45])


def test_a_blink_or_a_stray_missing_sample_still_spoils_its_epoch(healthy_uv):
    data_uv = broken(healthy_uv)
    data_uv[0, 41 * 256 : 41 * 256 + 77] += 300 * np.hanning(77)
    data_uv[1, 51 * 256 + 50] = np.nan
    epochs, _ = cut_all(data_uv)
    assert (epochs[41], epochs[51]) == ("blink or artefact on Fz", "missing values on FC3")
