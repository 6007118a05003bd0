import shutil
import struct

import mne
import numpy as np
import pytest
from support import eeg_files as files

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.reader import find_recordings, read_recording
from teachbmi_ros.eeg.files.trials import load_trials


def exported(suffix):
    def write(folder):
        path = folder / f"run{suffix}"
        names = ("Stimulus/S  1", "Stimulus/S  2") if suffix == ".vhdr" else ("1", "2")
        files.make_raw(names=names).export(path, verbose="error")
        return path

    return write


def annotated(*names, first_samp=0):
    raw = files.make_raw(names=names, first_samp=first_samp)
    return lambda folder: files.save(raw, folder / "run-raw.fif")


def stim_channel(folder, annotations=False):
    raw = files.make_raw(names=("1", "2"))
    held = np.convolve(files.marker_levels(), np.ones(5))[: raw.n_times]
    info = mne.create_info(["STI 014"], files.SFREQ, "stim")
    raw.add_channels([mne.io.RawArray([held], info, verbose="error")], force_update_info=True)
    return files.save(raw if annotations else raw.set_annotations(None), folder / "any name.fif.gz")


def marker_column(folder):
    (folder / "RUN.CSV").write_text(files.csv_text())
    return folder / "RUN.CSV"


WRITERS = {
    "edf": exported(".edf"),
    "brainvision": exported(".vhdr"),
    "eeglab": exported(".set"),
    "annotations 2.0": annotated("1.0", "2.0"),
    "annotations S  2": annotated("S  1", "S  2"),
    "cropped fif": annotated("1", "2", first_samp=777),
    "stim channel": stim_channel,
    "stim channel and annotations": lambda folder: stim_channel(folder, annotations=True),
    "marker stream": lambda folder: files.xdf_with_markers().save(folder / "run.xdf"),
    "marker column": marker_column,
}


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_and_form_of_event_gives_the_same_trials(form, tmp_path):
    expected = load_trials(files.save(files.make_raw(), tmp_path / "plain-raw.fif"))
    path = WRITERS[form](tmp_path)
    recording = read_recording(path)
    assert (recording.channels, recording.sfreq) == (files.CHANNELS, files.SFREQ)
    assert [event.sample for event in recording.events] == list(files.ONSETS)
    np.testing.assert_allclose(recording.data_uv, files.signal_uv(), atol=0.01)
    trials = load_trials([path], error="2", correct="1")
    assert list(trials.is_error) == list(files.CODES == 2)
    np.testing.assert_allclose(trials.data_uv, expected.data_uv, atol=0.01)


SHARED = {
    "errp/grizou-s4-epo.fif": (2, 32, 30600, {"correct": 1440, "error": 360}),
    "p300/invaders-raw.fif": (17, 128, 46804, {"nontarget": 640, "target": 128}),
    "p300/muse-day2": (4, 256, 153660, {"1": 826, "2": 140}),
    "imagery/S001R04.edf": (64, 160, 20000, {"T0": 15, "T1": 8, "T2": 7}),
    "formats/edf/test.bdf": (66, 2048, 2048, {"128": 1}),
    "formats/eeglab/eeglab_data.fdt": (30, 128, 30504, {"rt": 74, "square": 80}),
    "formats/gdf/reference.gdf": (11, 128, 1664, {"257": 96, "516": 97}),
    "formats/xdf/test.xdf": (8, 1000, 9520, {}),
}


@pytest.mark.parametrize("name", SHARED)
def test_info_describes_real_recordings(name, data, teachbmi):
    info = teachbmi("info", data / name, "--json").json
    assert (len(info["channels"]), info["sfreq"], info["samples"], info["events"]) == SHARED[name]
    assert info["breaks"] == 0


def test_info_describes_every_shared_file_with_or_without_eeg(data, teachbmi):
    causes = {
        "empty_streams.xdf": "no EEG stream",
        **dict.fromkeys(["talker.mcap", "talker.db3", "metadata.yaml"], "no EEG"),
        "bciiv2a-A09-covariances.npz": "teachbmi adapt",
    }
    folders = ("errp", "formats", "imagery", "p300")
    paths = [path for name in folders for path in (data / name).rglob("*") if path.is_file()]
    assert len(paths) > 30
    for path in paths:
        result = teachbmi("info", path)
        assert result.returncode == (2 if path.suffix == ".npz" else 0), result.stderr
        assert causes.get(path.name, "") in result.stdout + result.stderr
        assert ("EEG      none" in result.stdout) == ("no EEG" in causes.get(path.name, ""))


def test_info_prints_channels_events_and_no_terminal_codes(tmp_path, teachbmi):
    raw = files.make_raw(channels=("EEG Fcz.-Ref", "T3", "VEOG"), names=("\x1b[2Jok", "bad move?"))
    text = teachbmi("info", files.save(raw, tmp_path / "a-raw.fif")).stdout
    assert "2: FCz, T7" in text
    assert "Not EEG  VEOG" in text
    assert "bad move?: 4" in text
    assert "\x1b" not in text


@pytest.mark.parametrize("suffix", ["edf", "bdf", "gdf", "vhdr", "set", "fif", "xdf", "csv"])
@pytest.mark.parametrize("size", [0, 3, 5000])
def test_a_file_of_noise_gets_one_message(suffix, size, tmp_path, teachbmi):
    path = tmp_path / f"noise.{suffix}"
    path.write_bytes(np.random.default_rng(0).bytes(size))
    result = teachbmi("info", path, "--json")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert str(path) in result.stderr


def test_a_missing_file_or_part_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.edf: No such file"):
        read_recording(tmp_path / "gone.edf")
    header = exported(".vhdr")(tmp_path)
    header.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"needs another file.*run\.eeg"):
        read_recording(header)


def test_an_edf_cut_short_gives_its_whole_records_and_says_so(tmp_path):
    path = exported(".edf")(tmp_path)
    path.write_bytes(path.read_bytes()[:-2000])
    recording = read_recording(path)
    assert recording.n_samples == 27 * 128
    assert "not as long as its header says" in recording.notes[0]


def test_a_recording_beyond_the_limit_is_refused_from_its_header(tmp_path):
    header = exported(".vhdr")(tmp_path)
    with header.with_suffix(".eeg").open("r+b") as samples:
        samples.truncate(struct.calcsize("3f") * 2**29)  # Sparse: it takes no room.
    with pytest.raises(InputError, match="the limit is 1,073,741,824 values"):
        read_recording(header)


def test_a_folder_gives_its_recordings_in_counting_order(tmp_path):
    first = files.save(files.make_raw(), tmp_path / "run2-raw.fif")
    second = shutil.copy(first, tmp_path / "run10-raw.fif")
    for name in ("notes.txt", "._run2-raw.fif", "run2_events.tsv"):
        (tmp_path / name).write_text("no recording")
    assert find_recordings([tmp_path]) == [first, second]
    with pytest.raises(InputError, match="holds 2 recordings"):
        read_recording(tmp_path)
    with pytest.raises(InputError, match="named twice"):
        find_recordings([tmp_path, first])


def test_the_parts_of_a_split_fif_are_read_once(tmp_path):
    info = mne.create_info(8, 1000.0, "eeg")
    noise = np.random.default_rng(0).normal(0, 1e-5, (8, 50_000))
    raw = mne.io.RawArray(noise, info, verbose="error")
    assert len(raw.save(tmp_path / "long-raw.fif", split_size="2MB", verbose="error")) > 1
    assert read_recording(tmp_path).n_samples == 50_000


@pytest.mark.parametrize(("factor", "said"), [(1e-6, "to be volts"), (1e6, "to be microvolts")])
def test_a_unit_off_by_a_million_is_mended_and_stated(factor, said, tmp_path):
    raw = files.make_raw(files.signal_uv() * factor)
    recording = read_recording(files.save(raw, tmp_path / "a-raw.fif"))
    np.testing.assert_allclose(recording.data_uv, files.signal_uv(), atol=1e-3)
    assert said in recording.notes[0]
