from functools import partial

import mne
import numpy as np
import pytest
import scipy.io
from support import eeg_files, lab_files
from support import vendor_files as files

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.formats import FORMATS
from teachbmi_ros.eeg.files.reader import read_recording

# The writer, MNE's reader with its arguments, and the number of events.
FILES = {
    "Neuroscan": (files.neuroscan, "cnt", {}, 6),
    "Neuroscan, 32 bits": (partial(files.neuroscan, dtype="<i4"), "cnt", {}, 6),
    "ANT": (files.ant, "ant", {}, 6),
    "EGI": (files.egi_raw, "egi", {"events_as_annotations": True}, 6),
    "EGI's folder": (files.egi_mff, "egi", {"events_as_annotations": True}, 6),
    "Curry": (files.curry, "curry", {}, 6),
    "Nihon Kohden": (files.nihon_kohden, "nihon", {}, 6),
    "V-Amp": (files.v_amp, "brainvision", {}, 60),
    "EEGLAB 7.3": (files.eeglab_73, "eeglab", {}, 6),
    "Persyst": (files.persyst, "persyst", {}, 6),
    "Nicolet": (files.nicolet, "nicolet", {"ch_type": "eeg"}, 0),
    "FieldTrip": (files.fieldtrip, "fieldtrip", {"info": mne.create_info([*files.NAMES], 250)}, 0),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", FILES)
def test_a_format_agrees_with_mne_and_prints_nothing(name, tmp_path, capfd):
    write, reader, arguments, n_events = FILES[name]
    path = write(tmp_path)
    capfd.readouterr()
    recording = read_recording(tmp_path)
    assert capfd.readouterr() == ("", "")
    raw = getattr(mne.io, f"read_raw_{reader}")(path, **arguments)
    raw.drop_channels([raw.ch_names[row] for row in mne.pick_types(raw.info, stim=True)])
    assert (recording.sfreq, recording.n_samples) == (raw.info["sfreq"], raw.n_times)
    assert [*map(str.upper, recording.channels)] == [*map(str.upper, raw.ch_names)]
    np.testing.assert_allclose(recording.data_uv, 1e6 * raw.get_data(), atol=1e-3)
    assert recording.data_uv.std() == pytest.approx(7.7, abs=0.5)
    samples = raw.time_as_index(raw.annotations.onset, use_rounding=True)
    assert list(recording.events) == list(zip(samples, raw.annotations.description, strict=True))
    assert len(recording.events) == n_events


@pytest.mark.parametrize(("dtype", "said"), [("<i2", "as 16-bit"), ("<i4", "as 32-bit")])
def test_a_neuroscan_file_that_does_not_give_its_width_is_read_with_a_note(dtype, said, tmp_path):
    recording = read_recording(files.neuroscan(tmp_path, dtype, n_declared=0))
    np.testing.assert_allclose(recording.data_uv, files.TAKE.data_uv, atol=1e-3)
    assert [event.sample for event in recording.events] == list(files.TAKE.onsets)
    assert said in recording.notes[0]


def test_every_reader_of_mne_is_used_or_reads_no_eeg():
    others = {"artemis123", "boxy", "bti", "eyelink", "fil", "hitachi", "nirx", "snirf"}
    own_names = {"bci2k": "bci2000", "bdf": "edf", "brainvision": "vision", "cnt": "neuroscan"}
    own_names["fieldtrip"] = "matlab"
    readers = {name.removeprefix("read_raw_") for name in dir(mne.io) if "read_raw_" in name}
    used = {form.opener.rpartition("_")[2] for form in FORMATS}
    assert {own_names.get(name, name) for name in readers - others} <= used


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rec.trc", b"* MICROMED", "Micromed, which is not read. Export it as EDF"),
        ("rec.xlsx", b"PK", "a spreadsheet, which is not read. Save it as CSV"),
        ("rec.edf", b"version https://git-lfs.github.com", "a file that was not downloaded"),
        ("rec.edf", b"\xffBIOSEMI", "seems to be BDF. If so, rename it"),
        ("rec.vmrk", b"Mk1=", "one part of a recording.*Name its .vhdr"),
    ],
)
def test_a_file_that_is_not_read_is_named_with_a_way_on(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message) as refusal:
        read_recording(tmp_path / name)
    assert "damaged" not in str(refusal.value)


def test_a_matlab_file_of_another_layout_is_refused_with_its_variables(tmp_path):
    scipy.io.savemat(tmp_path / "rec.mat", {"signal": eeg_files.signal_uv()})
    with pytest.raises(InputError, match=r"found: signal\)\. Import its array into EEGLAB"):
        read_recording(tmp_path / "rec.mat")


def test_bncis_runs_with_a_header_are_joined_at_a_break(tmp_path):
    take = lab_files.Take(3)
    labels = np.array([*lab_files.NAMES, "Status"], dtype=object)
    events = {"POS": take.onsets + 1, "TYP": [5, 6, 10]}
    run = {"eeg": take.data_uv.T, "header": {"SampleRate": 128, "Label": labels, "EVENT": events}}
    scipy.io.savemat(tmp_path / "rec.mat", {"run": np.array([run, run], dtype=object)})
    recording = read_recording(tmp_path)
    assert (recording.channels, recording.breaks) == (lab_files.NAMES, (768,))
    assert recording.events[2:4] == ((512, "10"), (1024, "5"))
    np.testing.assert_allclose(recording.data_uv, np.tile(take.data_uv, 2), atol=1e-4)


def test_bci2000s_gains_are_applied_in_their_units(tmp_path):
    path = lab_files.bci2000_dat(tmp_path)
    np.testing.assert_allclose(read_recording(path).data_uv, lab_files.Take().data_uv, atol=1e-3)
