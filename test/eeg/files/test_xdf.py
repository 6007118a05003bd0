import gzip

import numpy as np
import pytest
import pyxdf
from support import eeg_files as files

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.eeg.files.trials import load_trials

STAMPS_S = 1000 + np.arange(30 * 128) / files.SFREQ
EVENTS = [(onset, str(code)) for onset, code in zip(files.ONSETS, files.CODES, strict=True)]


@pytest.mark.parametrize("lost_bytes", [1, 5, 1000, 2698, 2701, 2703])
def test_a_file_cut_mid_chunk_gives_its_intact_part_and_states_the_loss(lost_bytes, tmp_path):
    path = tmp_path / "cut.xdf"
    path.write_bytes(files.xdf_with_markers().content[:-lost_bytes])
    recording = read_recording(path)
    np.testing.assert_allclose(recording.data_uv, files.signal_uv()[:, :-128], atol=1e-4)
    assert list(recording.events) == EVENTS
    assert "cut short" in recording.notes[0]


def test_a_compressed_file_loads_even_when_cut(tmp_path):
    path = tmp_path / "cut.xdf.gz"
    path.write_bytes(gzip.compress(files.xdf_with_markers().content)[:-3000])
    recording = read_recording(path)
    assert 20 < recording.duration_s < 30
    assert "cut short" in recording.notes[0]


def test_empty_and_duplicate_marker_streams_add_no_event(tmp_path):
    writer = files.xdf_with_markers()
    writer.stream("idle", "Markers", 0, "string")
    again = writer.stream("task", "Markers", 0, "float32")
    writer.samples(again, STAMPS_S[files.ONSETS] + 0.002, files.CODES[:, np.newaxis])
    recording = read_recording(writer.save(tmp_path / "a.xdf"))
    assert list(recording.events) == EVENTS
    assert recording.notes == ('The marker stream "idle" is empty.',)


def test_a_clock_reset_is_undone_by_the_recorded_offsets(tmp_path):
    is_after = np.arange(len(STAMPS_S)) >= 16 * 128
    writer = files.xdf_with_markers(STAMPS_S - 900 * is_after)
    for second in range(1000, 1030, 2):
        offset_s = 900 * (second >= 1016)
        writer.clock_offset(1, second - offset_s, offset_s)
    path = writer.save(tmp_path / "a.xdf")
    if pyxdf.__version__.startswith("1.16."):  # The last that pip installs beside NumPy 1.
        with pytest.raises(InputError, match="clock was reset"):
            read_recording(path)
        return
    recording = read_recording(path)
    assert (list(recording.events), recording.breaks) == (EVENTS, ())
    assert "clock was reset" in recording.notes[0]


def test_a_step_back_without_offsets_drops_only_the_markers_in_doubt(tmp_path):
    stamps_s = STAMPS_S - 2 * (STAMPS_S >= 1026)
    recording = read_recording(files.xdf_with_markers(stamps_s).save(tmp_path / "a.xdf"))
    assert (list(recording.events), recording.breaks) == (EVENTS[:-1], (26 * 128,))
    assert "1 marker(s)" in recording.notes[0]
    assert "clock steps back 1 time(s), first by 2.00 s" in recording.notes[1]


@pytest.mark.parametrize(("n_missing", "n_spoilt"), [(13, 1), (384, 2)])
def test_a_gap_spoils_its_trials_and_later_ones_stay_aligned(n_missing, n_spoilt, tmp_path):
    keep = np.delete(np.arange(len(STAMPS_S)), 9 * 128 + 10 + np.arange(n_missing))
    whole, holed = (
        load_trials(files.xdf_with_markers(keep=rows).save(tmp_path / name), error="2")
        for rows, name in ((slice(None), "whole.xdf"), (keep, "holed.xdf"))
    )
    assert len(holed) == len(whole) - n_spoilt
    np.testing.assert_allclose(holed.data_uv[-6:], whole.data_uv[-6:])
    assert f"{n_missing / 128:.2f} s of samples are missing" in " ".join(holed.notes)


def test_garbled_stamps_become_a_gap(tmp_path):
    stamps_s = STAMPS_S.copy()
    stamps_s[1280:1300] = [1e290, np.nan] * 10
    recording = read_recording(files.xdf_with_markers(stamps_s).save(tmp_path / "a.xdf"))
    assert (recording.n_samples, recording.breaks) == (len(STAMPS_S) - 20, (1280,))
    assert "20 sample(s) have garbled time stamps" in recording.notes[0]


def test_a_restarted_amplifier_is_one_recording_with_a_break(tmp_path):
    writer = files.xdf_with_markers(keep=slice(10 * 128))
    again = writer.stream("amp", "EEG", files.SFREQ, "float32", files.CHANNELS)
    writer.samples(again, STAMPS_S[12 * 128 :], files.signal_uv().T[12 * 128 :])
    recording = read_recording(writer.save(tmp_path / "a.xdf"))
    assert (recording.duration_s, recording.breaks, len(recording.events)) == (28, (1280,), 11)


def test_a_declared_unit_is_applied(tmp_path):
    writer = files.xdf_with_markers(scale=1e-3, unit="millivolts")
    recording = read_recording(writer.save(tmp_path / "a.xdf"))
    np.testing.assert_allclose(recording.data_uv, files.signal_uv(), atol=1e-3)
    assert recording.notes == ()
