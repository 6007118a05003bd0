"""Files as labs save them. Each case runs on its own input, and on the shared one of its name."""

from dataclasses import dataclass, field

import edfio
import numpy as np
import pytest
from support import lab_files

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.reader import describe_recordings, read_recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.trials import load_trials


@dataclass
class Right:
    """The right reading. The first of the events marks correct trials, and the second errors."""

    events: dict = field(default_factory=lambda: {"1": 40, "2": 20})
    sfreq: float = 128
    duration_s: float = 63
    n_channels: int = 4
    note: str = ""
    reading: dict = field(default_factory=dict)
    refusal: str = ""
    """What is said until `reading` is given."""
    is_planted: bool = True


CODES = {"Stimulus/S  1": 40, "Stimulus/S  2": 20}
OUTCOMES = {"correct": 40, "error": 20}
CYTON = {"sfreq": 250, "duration_s": 6, "n_channels": 8, "is_planted": False}
CASES = {
    "xdf-two-marker-streams": Right(
        reading={"markers": "Stimuli"}, refusal="event 2 from Buttons, Stimuli.*--markers"
    ),
    "biosemi-button-bit": Right(note="line 9"),
    "edf-marker-channel": Right(),
    "set-trigger-channel": Right(),
    "trigger-named-dtrig": Right({"100": 12}, duration_s=None, n_channels=None, is_planted=False),
    "xdf-numeric-columns": Right(),
    "xdf-sampled-string-markers": Right(),
    "emotiv-csv": Right({"1": 20, "2": 10}, duration_s=33),
    "mind-monitor-1hz": Right({}, 0.987, 608, is_planted=False),
    "csv-packet-stamps-ms": Right({"1": 16, "2": 8}, 250, 27, note="read in ms"),
    "xdf-int16-scalingfactor": Right(None),
    "mind-monitor": Right({"/Marker/1": 20, "/Marker/2": 10}, 256, 33),
    "openvibe-csv": Right({"33286": 30, "33285": 15}, duration_s=48),
    "eeglab-v73": Right({"square": 80, "rt": 74}, 128, 30_504 / 128, 32, is_planted=False),
    "xdf-exg-channels": Right(note="type ExG"),
    "xdf-type-data": Right(note="type is Data"),
    "openvibe-joined-events": Right({"33286": 30, "33285": 15, "32779": 45}, duration_s=48),
    "xdf-json-markers": Right(
        OUTCOMES, reading={"marker_field": "outcome"}, refusal="trial, outcome with --marker-field"
    ),
    "xdf-code-and-block": Right(reading={"event_pattern": r"^\d+"}, refusal="--event-pattern"),
    "openbci-pin-triggers": Right(
        {"D11": 30, "D12": 15}, 125, 48, 2, reading={"trigger": "D11,D12"}, refusal="D12.*--trigger"
    ),
    "labels-in-second-file": Right(
        {"1": 20, "0": 10},
        200,
        33,
        reading={"events_file": "TrainLabels.csv"},
        refusal="--events-f",
    ),
    "explore-marker-file/s": Right({"sw_1": 16, "sw_2": 8}, 250, 27),
    "bids-own-column/ds": Right(
        OUTCOMES, reading={"markers": "outcome"}, refusal="outcome: name one with --markers"
    ),
    "openbci-session-folder/s": Right({"1": 2, "2": 1}, **CYTON),
    "openbci-gui4": Right({}, **CYTON),
    "brainflow-headerless": Right({"1": 2, "2": 1}, note="BrainFlow, Cyton", **CYTON),
    "unicorn-no-time": Right({"1": 4, "2": 2}, 250, 9, 8, is_planted=False),
    "vision-renamed": Right(CODES, note="names old_name.eeg; sub01.eeg is read"),
    "vision-upper-case": Right(CODES, note=".VHDR"),
    "xdf-other-clock": Right(
        reading={"marker_offset_s": 1.7e9},
        refusal=r"is read. All 60 markers .* lie 1\.7e\+09 s before the EEG",
    ),
    "bci2000-dat": Right(),
    "bnci-mat": Right(),
    "mne-epochs-table": Right(OUTCOMES, duration_s=60 * 117 / 128, note="60 epochs"),
    "bids-bad-trial-name/ds": Right({"good_move": 40, "bad_move": 20}),
}


def check(path, right):
    (recording,) = describe_recordings([path], FileReading(**right.reading))
    # The shared file of EEGLAB 7.3 comes without its samples.
    assert not recording.refusal or "its samples are in test_raw.fdt" in recording.refusal
    counts = recording.event_counts()
    assert counts == right.events if right.events is not None else [*counts.values()] == [40, 20]
    assert recording.sfreq == pytest.approx(right.sfreq, rel=1e-3)
    assert right.duration_s in (None, pytest.approx(recording.duration_s, rel=1e-3))
    assert right.n_channels in (None, len(recording.channels))
    assert not any("TRIG" in name for name in recording.channels)
    assert not recording.breaks or recording.epochs
    assert right.note in " ".join(recording.notes)
    assert bool(right.note) == bool(recording.notes)
    if not right.is_planted:
        return
    assert np.median(recording.data_uv.std(axis=1)) == pytest.approx(8, abs=0.6)
    correct, error, *_ = right.events or counts
    if right.refusal:
        with pytest.raises(InputError, match=right.refusal):
            load_trials(path, error=error, correct=correct)
    trials = load_trials(path, error=error, correct=correct, **right.reading)
    assert (len(trials), trials.is_error.sum()) == (counts[error] + counts[correct], counts[error])
    # The planted response is found only if each event has its own label and its own time.
    flat = trials.data_uv.reshape(len(trials), -1)
    scores = flat @ (flat[trials.is_error].mean(axis=0) - flat[~trials.is_error].mean(axis=0))
    assert np.mean(scores[trials.is_error, np.newaxis] > scores[~trials.is_error]) > 0.98
    difference_uv = trials.data_uv[trials.is_error].mean(0) - trials.data_uv[~trials.is_error].mean(
        0
    )
    assert np.abs(difference_uv).max() > 5


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_file_made_like_a_labs_is_read_rightly(case, tmp_path):
    name, _, inner = case.partition("/")
    getattr(lab_files, name.replace("-", "_"))(tmp_path)
    check(tmp_path / inner, CASES[case])


@pytest.mark.parametrize("case", CASES)
def test_a_shared_file_is_read_rightly(case, data):
    if not (data / "awkward").is_dir():
        pytest.skip("needs the folder awkward among the recordings")
    check(data / "awkward" / case, CASES[case])


def test_emotivs_electrodes_have_their_places_and_a_sessions_text_file_is_chosen(tmp_path):
    lab_files.emotiv_csv(tmp_path)
    assert read_recording(tmp_path / "rec.csv").channels == ("AF3", "F3", "F4", "AF4")
    lab_files.openbci_session_folder(tmp_path)
    assert read_recording(tmp_path / "s").source.endswith("OpenBCI-RAW.txt")


TAKE = lab_files.Take(12)
HEAD = ",".join(lab_files.NAMES)


def port(levels, label="Status"):
    return lambda folder: lab_files.edf(folder / "rec.bdf", TAKE, label, levels)


def edf_signal(label, physical_range, every=1):
    def write(folder):
        file = edfio.read_edf(lab_files.edf(path := folder / "rec.edf", TAKE), lazy_load_data=False)
        levels, sfreq = TAKE.levels(4)[::every].astype(float), TAKE.sfreq / every
        codes = edfio.EdfSignal(levels, sfreq, label=label, physical_range=physical_range)
        edfio.Edf([*file.signals, codes]).write(path)
        return path

    return write


def table(head, *columns):
    return lambda folder: lab_files.table(folder / "rec.csv", head, *columns)


def xdf(rows=None, **eeg):
    writer = lab_files.with_markers(lab_files.xdf(TAKE, **eeg), TAKE, rows)
    return lambda folder: writer.save(folder / "rec.xdf")


# A file, its reading, and what its notes say without that reading.
OF_THE_SAME_KINDS = {
    "a button that outlasts the code": (
        port(TAKE.levels(30) + np.roll(TAKE.levels(40, 512), 20)),
        {},
        "line 10 changes apart",
    ),
    "upper lines that rest high": (
        port(TAKE.levels(9) + 0x7F00),
        {"trigger_mask": 0xFF},
        "rests at 32512",
    ),
    "a photodiode that outlasts each code": (
        port(TAKE.levels(10) + TAKE.levels(30, 256)),
        {},
        "line 9 changes apart",
    ),
    "a trigger called TTL": (port(TAKE.levels(4), "TTL"), {}, ""),
    "a trigger called Trigger Event": (port(TAKE.levels(4), "Trigger Event"), {}, ""),
    "a status whose 1 is stored as 0.999": (edf_signal("Status", (0, 100)), {}, ""),
    "markers on the coarse scale of EEG": (edf_signal("Marker", (-8000, 8000)), {}, ""),
    "markers at half the rate": (edf_signal("Marker", (-32768, 32767), every=2), {}, ""),
    "counts sent as floats": (xdf(scale=10, unit="counts", scalingfactor=0.1), {}, ""),
    "a factor with a decimal comma": (xdf(form="int16", scale=10, scalingfactor="0,1"), {}, ""),
    "counts of no declared size": (
        xdf(form="int16", scale=10, unit=""),
        {"unit": "0.1uV"},
        "whole numbers without a unit",
    ),
    "markers that are Python's dicts": (
        xdf([str({"trial": n, "code": int(code)}) for n, code in enumerate(TAKE.codes)]),
        {"marker_field": "code"},
        "",
    ),
    "columns that are no electrodes": (
        table(
            "time,Fz,FCz,M1,Ch 9,Alpha_Fz,rt,marker",
            *(TAKE.times_s, *TAKE.data_uv, *TAKE.data_uv[:2] ** 2, TAKE.levels()),
        ),
        {},
        "the others have: Alpha_Fz, rt.",
    ),
    "other columns beside numbered channels": (
        table(
            "time,ch1,ch2,ch3,ch4,x,rssi,marker",
            *(TAKE.times_s, *TAKE.data_uv, *TAKE.data_uv[:2] / 9, TAKE.levels()),
        ),
        {},
        "the others have: x, rssi.",
    ),
    "a rate in a comment": (
        table(f"# fs = 128\n{HEAD},marker", *TAKE.data_uv, TAKE.levels()),
        {},
        "",
    ),
    "labels in Emotiv's title": (
        table(
            "title:a, sampling:128, labels:COUNTER AF3 F7 F3 FC5 RAW_CQ MARKER, chan:7",
            *(np.arange(1920) % 128, *TAKE.data_uv, 500, TAKE.levels()),
        ),
        {},
        "",
    ),
    "BrainFlow saved by pandas": (
        table(
            ",".join(map(str, range(15))),
            *(0, *TAKE.data_uv, *[0] * 8, 1.7e9 + TAKE.times_s, TAKE.levels()),
        ),
        {},
        "Ganglion",
    ),
}


@pytest.mark.parametrize("case", OF_THE_SAME_KINDS)
def test_other_files_of_those_kinds_are_read_rightly_or_say_how(case, tmp_path):
    write, reading, note = OF_THE_SAME_KINDS[case]
    notes = " ".join(read_recording(write(tmp_path)).notes)
    assert (note in notes, bool(note)) == (True, bool(notes))
    recording = read_recording(tmp_path, FileReading(**reading))
    assert list(recording.events) == list(zip(TAKE.onsets, TAKE.codes.astype(str), strict=True))
    assert recording.sfreq == 128
    np.testing.assert_allclose(recording.data_uv, TAKE.data_uv, atol=0.01)


def test_a_code_that_a_port_passes_through_is_no_event_but_a_short_pulse_is(tmp_path):
    levels = np.zeros(1920)
    levels[300:310], levels[500], levels[700:705] = [1, *[3] * 8, 2], 1, [4, 3, 3, 3, 3]
    recording = read_recording(port(levels)(tmp_path))
    assert recording.events == ((301, "3"), (500, "1"), (700, "4"), (701, "3"))
    assert "at the edge of 2 held" in recording.notes[0]


def test_a_button_during_one_code_alone_does_not_double_its_trials(tmp_path):
    button = np.roll(TAKE.levels(6, 16 * (TAKE.codes == 2)), 20)
    path = port(TAKE.levels(60) + button)(tmp_path)
    assert read_recording(path).event_counts() == {"1": 8, "2": 4, "18": 4}
    assert "returns to a held code 4 time(s)" in read_recording(path).notes[0]
    assert read_recording(path, FileReading(trigger_mask=0xFF)).event_counts()["2"] == 8


def test_a_port_that_holds_each_code_until_the_next_may_return_to_one(tmp_path):
    path = port(np.repeat([0, 1, 3, 1, 3, 1, 0, 0], 240))(tmp_path)
    assert read_recording(path).event_counts() == {"1": 3, "3": 2}


def test_codes_of_16_bits_stay_whole_despite_a_slow_edge_and_point_to_the_mask(tmp_path):
    levels = TAKE.levels(8, 256 + TAKE.codes)
    levels[TAKE.onsets[0] + 8] = 256
    assert read_recording(port(levels)(tmp_path)).event_counts() == {"257": 8, "258": 4}
    with pytest.raises(InputError, match=r"no event 2 .* --trigger-mask 0xFF"):
        load_trials(tmp_path, error="2", correct="1")


def test_sampled_text_markers_rest_at_a_float_zero(tmp_path):
    writer = lab_files.xdf(TAKE)
    stream = writer.stream("m", "Markers", TAKE.sfreq, "string")
    writer.samples(stream, 1000 + TAKE.times_s, TAKE.levels(3).astype(float).astype(str))
    assert read_recording(writer.save(tmp_path / "rec.xdf")).event_counts() == {"1.0": 8, "2.0": 4}


def test_a_copied_header_that_names_the_first_files_says_so(tmp_path):
    lab_files.vision(tmp_path, "first", "first")
    notes = read_recording(lab_files.vision(tmp_path, "copy", "first")).notes
    assert "names first.eeg, which is read, though copy.eeg lies beside it" in notes[0]


def test_a_label_padded_with_a_nul_keeps_its_trial(tmp_path):
    path = port(TAKE.levels(4))(tmp_path)
    labels = [f"{name}\0" if n == 0 else name for n, name in enumerate(TAKE.named())]
    lab_files.table(tmp_path / "labels.csv", "label", labels)
    assert len(load_trials(path, events_file="labels.csv")) == 12


def test_a_long_table_is_named(tmp_path):
    path = table("time,channel,value", np.repeat(TAKE.times_s, 4), "Fz", 1.5)(tmp_path)
    with pytest.raises(InputError, match=r"a long table.* a column for each channel"):
        read_recording(path)


def test_a_layout_is_the_reason_for_what_it_settles(tmp_path):
    lab_files.brainflow_headerless(tmp_path)
    choices = read_recording(tmp_path, FileReading(channels="2-5")).choices
    reasons = {choice.setting: choice.why for choice in choices}
    assert reasons["time_column"] == reasons["trigger"] == "as in that layout"
    assert reasons["channels"].startswith("set by")


def test_a_hint_offers_only_columns_with_other_events(tmp_path):
    lab_files.bids_own_column(tmp_path)
    assert (
        read_recording(tmp_path / "ds").hints[0].startswith("Events could also come from outcome:")
    )


def test_a_code_within_longer_names_points_to_the_pattern(tmp_path):
    path = xdf([f"9;{code}" for code in TAKE.codes])(tmp_path)
    with pytest.raises(InputError, match=r"no event 2 .* give --event-pattern"):
        load_trials(path, error="2", correct="1")


def test_a_ganglions_file_that_does_not_count_its_channels_has_four(tmp_path):
    head = "%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz"
    table(head, np.arange(1920) % 200, *TAKE.data_uv, *TAKE.data_uv / 100)(tmp_path)
    np.testing.assert_allclose(read_recording(tmp_path).data_uv, TAKE.data_uv, atol=1e-4)
