"""Each choice in reading a file can be set by a flag, a config key and an argument."""

import argparse
import os
import subprocess
import sys

import numpy as np
import pytest
import yaml
from support import eeg_files, lab_files
from support.lab_files import NAMES, Take, table

from teachbmi_ros.cli.config_flags import config_from
from teachbmi_ros.cli.main import build_parser
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.eeg.files.settings import FileReading, flag_of
from teachbmi_ros.eeg.files.trials import load_trials

TAKE = Take(12)
CODES = {"1": 8, "2": 4}


def plain(folder, head="time,Fz,FCz,Cz,Pz,marker", times=TAKE.times_s, scale=1, last=None):
    last = TAKE.levels() if last is None else last
    return table(folder / "rec.csv", head, times, *scale * TAKE.data_uv, last)


def two_amplifiers(folder):
    writer = lab_files.with_markers(lab_files.xdf(TAKE), TAKE)
    second = writer.stream("partner", "EEG", 128, "float32", ("C3", "C4", "O1"))
    writer.samples(second, 1000 + TAKE.times_s, TAKE.data_uv[:3].T)
    return writer.save(folder / "rec.xdf")


def marked(rows=None, **more):
    writer = lab_files.with_markers(lab_files.xdf(TAKE), TAKE, rows, **more)
    return lambda folder: writer.save(folder / "rec.xdf")


def with_events_beside(folder):
    table(folder / "rec_events.tsv", "onset\tcode", TAKE.onsets / 128, TAKE.codes, delimiter="\t")
    return plain(folder, last=0)


def annotated_bad(folder):
    raw = eeg_files.make_raw(names=("1", "2"))
    raw.annotations.append(0, 30, "BAD_idea")
    return eeg_files.save(raw, folder / "rec-raw.fif")


# The value, a file that needs it, and what then differs from four channels and `CODES`.
NEEDS = {
    "stream": ("partner", two_amplifiers, {"channels": ["C3", "C4", "O1"]}),
    "channels": ("2-3,Pz", plain, {"channels": ["Fz", "FCz", "Pz"]}),
    "montage": (",".join(NAMES), lambda folder: plain(folder, "time,a,b,c,d,marker"), {}),
    "eog": ("Fz", plain, {"channels": ["FCz", "Cz", "Pz"]}),
    "exclude": ("Cz,Pz", plain, {"channels": ["Fz", "FCz"]}),
    "unit": ("0.02 uV", lambda folder: plain(folder, scale=50), {}),
    "rate_hz": (128, lambda folder: plain(folder, "n,Fz,FCz,Cz,Pz,marker", range(1920)), {}),
    "trigger": ("port", lambda folder: plain(folder, "time,Fz,FCz,Cz,Pz,port"), {}),
    "trigger_mask": ("0x0F", lambda at: plain(at, last=TAKE.levels(1, 16 + TAKE.codes)), {}),
    "markers": (
        "outcome",
        lambda folder: plain(folder, "time,Fz,FCz,Cz,Pz,outcome", last=TAKE.cells(TAKE.codes)),
        {},
    ),
    "marker_field": ("a.b", marked([f'{{"a": {{"b": {code}}}}}' for code in TAKE.codes]), {}),
    "event_pattern": (r"is (\d)", marked([f"{n} is {c}" for n, c in enumerate(TAKE.codes)]), {}),
    "events_file": ("{name}_events.tsv", with_events_beside, {}),
    "marker_offset_s": (-500, marked(late_s=500), {}),
    "time_column": ("clock", lambda folder: plain(folder, "clock,Fz,FCz,Cz,Pz,marker"), {}),
    "time_unit": ("us", lambda folder: plain(folder, times=1e6 * TAKE.times_s), {}),
    "bad_spans": (
        "none",
        annotated_bad,
        {"channels": list(eeg_files.CHANNELS), "events": CODES | {"BAD_idea": 1}},
    ),
}


@pytest.mark.parametrize("setting", FileReading.model_fields)
@pytest.mark.slow
def test_a_flag_a_key_and_an_argument_each_set_a_choice(setting, tmp_path, teachbmi):
    value, write, differences = NEEDS[setting]
    path, config = write(tmp_path), tmp_path / "lab.yaml"
    config.write_text(yaml.safe_dump({"files": {setting: value}}))
    info = teachbmi("info", path, f"{flag_of(setting)}={value}", "--json").json
    right = {"channels": list(NAMES), "sfreq": 128, "events": CODES, "notes": []} | differences
    assert {key: info[key] for key in right} == right
    assert teachbmi("info", path, "--config", config, "--json").json == info
    assert teachbmi("info", path, "--json").json != info
    trials = load_trials(path, error="2", correct="1", **{setting: value})
    assert (list(trials.layout.channels), len(trials)) == (right["channels"], 12)
    assert 1 < trials.data_uv.std() < 10


def test_every_command_that_reads_recordings_has_every_flag():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    wanted = {flag_of(setting) for setting in FileReading.model_fields}
    for name in ("info", "evaluate", "train", "play", "report", "gaze", "simulate", "run", "adapt"):
        assert wanted <= set(commands.choices[name].format_help().split()), name


@pytest.mark.parametrize("command", ["run", "feedback", "doctor"])
def test_a_live_command_has_the_flags_for_a_recorded_subject_alone(command, tmp_path):
    words = [command, "--trigger-mask", "0xF"]
    with pytest.raises(InputError, match=r"this run reads none.*--set eeg\.KEY"):
        config_from(build_parser().parse_args(words))
    config = config_from(build_parser().parse_args([*words, "--subject", str(plain(tmp_path))]))
    assert config.files.given() == {"trigger_mask": 15}


@pytest.mark.slow
@pytest.mark.parametrize("command", ["evaluate", "train", "simulate", "report"])
def test_a_command_reads_by_its_flags(command, tmp_path, teachbmi):
    lab_files.xdf_two_marker_streams(tmp_path)
    path, out = tmp_path / "rec.xdf", tmp_path / "out"
    words = {
        "evaluate": [path],
        "train": [path, "--out", out.with_suffix(".npz")],
        "simulate": ["--subject", path, "--runs", 1, "--actions", 5],
        "report": [path, "--out", out.with_suffix(".html")],
    }[command] + ["--error", 2, "--correct", 1]
    assert "--markers" in teachbmi(command, *words).stderr
    result = teachbmi(command, *words, "--markers", "Stimuli")
    assert result.returncode == 0, result.stderr


def test_info_gives_each_choice_with_its_reason(tmp_path, teachbmi):
    info = teachbmi("info", plain(tmp_path), "--unit", "mV", "--json").json
    choices = {one["setting"]: (one["value"], one["why"]) for one in info["reading"]}
    assert choices["unit"] == ("mV", "set by --unit (files.unit)")
    assert choices["rate_hz"] == ("128 Hz", "measured from the stamps")
    assert {"channels", "time_column", "time_unit", "trigger", "markers"} < choices.keys()


def test_info_describes_a_file_without_eeg_and_nothing_else_uses_it(tmp_path, teachbmi):
    path = plain(tmp_path, "time,ECG,EMG,Resp,GSR,marker")
    info = teachbmi("info", path, "--json").json
    assert (info["channels"], info["events"], len(info["other_channels"])) == ([], CODES, 4)
    with pytest.raises(InputError, match=r"holds no EEG.*--eeg-channels"):
        load_trials(path, error="2")


def test_two_streams_of_eeg_are_not_guessed_between(tmp_path):
    with pytest.raises(InputError, match=r'1 "amp".*3 "partner".*--stream'):
        read_recording(two_amplifiers(tmp_path))


@pytest.mark.parametrize("setting", ["channels", "trigger", "markers", "marker_field", "exclude"])
def test_a_name_that_the_file_lacks_is_refused_with_those_it_has(setting, tmp_path):
    with pytest.raises(InputError, match=rf"absent \(found: .*marker.*{flag_of(setting)}"):
        load_trials(plain(tmp_path), **{setting: "absent"})


def test_a_misspelt_argument_is_refused_and_a_needless_one_is_noted(tmp_path):
    with pytest.raises(InputError, match="trigger_mask"):
        load_trials(plain(tmp_path), triger_mask=255)
    notes = load_trials(plain(tmp_path), error="2", stream="amp").notes
    assert "--stream (files.stream) has no effect" in " ".join(notes)


def test_a_mark_that_one_source_repeats_at_once_is_one_event_with_a_note(tmp_path):
    writer = lab_files.with_markers(lab_files.xdf(TAKE), TAKE)
    writer.samples(2, [1013.008], [str(TAKE.codes[-1])])
    recording = read_recording(writer.save(tmp_path / "rec.xdf"))
    assert recording.event_counts() == CODES
    assert "1 event(s) repeat one of their name within 10 ms" in recording.notes[0]


@pytest.mark.slow
def test_output_survives_an_ascii_locale_and_holds_no_warning_of_numpy(tmp_path):
    path = tmp_path / "rec.csv"
    cells = TAKE.cells(TAKE.named("r\N{LATIN SMALL LETTER U WITH DIAERESIS}ck", "\u8aa4"))
    rows = zip(TAKE.times_s, TAKE.data_uv[0], np.resize([np.inf, 1e30], 1920), cells, strict=True)
    lines = ["time,Cz (\N{MICRO SIGN}V),Pz,marker", *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    plain_c = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "teachbmi_ros", "info", path]
    done = subprocess.run(command, env=plain_c, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"r\xfcck: 8" in done.stdout
