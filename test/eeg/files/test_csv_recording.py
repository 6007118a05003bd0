import re

import numpy as np
import pytest
from support import eeg_files as files

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.reader import read_recording

TEXT = "".join(files.csv_text().splitlines(keepends=True)[:1001])
HEADER, BODY = TEXT.split("\n", 1)
EUROPEAN = TEXT.replace(",", ";").replace(".", ",")


def with_times(title, spell):
    body = re.sub(r"(?m)^[\d.]+", lambda time: spell(float(time[0])), BODY)
    return f"{HEADER.replace('time', title)}\n{body}"


def across_midnight(time_s):
    return f"31/12/2024 23:59:{57 + time_s:06.3f}" if time_s < 3 else f"1/1 0:00:{time_s - 3:06.3f}"


AS_SAVED = {
    "bom and crlf": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    "spaces": TEXT.replace(",", "  "),
    "semicolons and decimal commas": EUROPEAN,
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', TEXT),
    "points in the time column alone": re.sub(r"(?m)^(\d+),", r"\1.", EUROPEAN),
    "letter case and padding": f" TIME , FZ,fcz , CZ,Marker \n{BODY}",
    "title and blank rows": f"sep=;\nTime;14:05\nAnna, run 2\n;;;;\n{EUROPEAN}\n;;;;\n\n",
    "units in a code page": f"Time [s],Fz (µV),FCz (µV),Cz_uV,Trigger\n{BODY}".encode("cp1252"),
    "a row of units and one of totals": f"{HEADER}\ns,uV,uV,uV,\n{BODY}Total,1,2,3,4\n",
    "a delimiter after each row": TEXT.replace("\n", ",\n"),
    "typographic minus": TEXT.replace("-", "\N{MINUS SIGN}"),
    "blank for no marker": TEXT.replace(",0\n", ",\n"),
    "markers with a point": re.sub(r"(?m)(,\d)$", r"\1.0", TEXT),
    "an index column": "".join(
        f"{row - 1 if row else ''},{line}\n" for row, line in enumerate(TEXT.splitlines())
    ),
    "milliseconds": with_times("time", lambda time_s: f"{1000 * time_s:.2f}"),
    "unix time with thousands": with_times("timestamps", lambda s: f'"{1.7e9 + s:,.3f}"'),
    "unix nanoseconds": with_times("timestamp", lambda time_s: f"{(1.7e9 + time_s) * 1e9:.0f}"),
    "time of day": with_times("TimeStamp", across_midnight),
    "a marker on its own row": re.sub(r"(?m)^([\d.]+)(,.*),([12])$", r"\1,,,,\3\n\1\2,", TEXT),
}


def read(tmp_path, content):
    path = tmp_path / "run.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_recording(path)


@pytest.mark.parametrize("form", AS_SAVED)
def test_csv_reads_the_same_as_people_save_it(form, tmp_path):
    recording = read(tmp_path, AS_SAVED[form])
    assert (recording.channels, recording.sfreq, recording.breaks) == (files.CHANNELS, 128, ())
    assert recording.events == ((384, "1"), (640, "1"), (896, "2"))
    np.testing.assert_allclose(recording.data_uv, files.signal_uv()[:, :1000], atol=1e-4)


def with_line(number, line):
    lines = TEXT.splitlines()
    lines[number - 1] = line
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\n" + with_line(9, "0.05,1.0,#DIV/0!,1.0,0"), 'line 11: FCz is "#DIV/0!"'),
        (with_line(9, '0.05,1.0,"1,234",1.0,0'), 'line 9: FCz is "1,234"'),
        (with_line(9, ",1.0,1.0,1.0,0"), "line 9: time is missing"),
        (with_line(700, "5,4,1,0,1,0,1,0,0"), "line 700: more cells"),
        (with_line(800, "6" + ",1" * 30), "line 800: more cells"),
        (TEXT.replace(".", ","), "line 2: more cells"),
        (with_line(9, '0.05,"1.0,1.0,1.0,0'), "quote that is never closed"),
        (BODY, "no header row with a time column"),
        (HEADER, "fewer than two samples"),
        (with_times("time", lambda time_s: f"{128 * time_s:.0f}"), "unknown unit"),
        ("time,marker\n0.0,1\n0.01,0\n", "holds no EEG"),
        ("time" + ",x" * 2000 + "\n", "the limit is 1024"),
    ],
    ids=range(12),
)
def test_what_cannot_be_read_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_blank_cell_is_a_missing_value_and_a_cut_last_row_is_dropped(tmp_path):
    recording = read(tmp_path, with_line(9, "0.0547,1.0,,n/a,0")[:-9])
    assert np.argwhere(np.isnan(recording.data_uv)).tolist() == [[1, 7], [2, 7]]
    assert recording.n_samples == 999
    assert "Line 1001, the last, is cut short" in recording.notes[0]


def test_named_markers_and_other_channels_are_kept_apart_from_the_eeg(tmp_path):
    text = TEXT.replace("Fz,FCz", "Right AUX,HEOG").replace(",2\n", ",Fehler ü\n")
    recording = read(tmp_path, text)
    assert (recording.channels, recording.eog_channels) == (("Cz",), ("HEOG",))
    assert list(recording.other_channels) == ["Right AUX", "HEOG"]
    assert recording.event_counts() == {"1": 2, "Fehler ü": 1}


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30 + 1)  # Sparse: it takes no room.
    with pytest.raises(InputError, match="larger than 1 GiB"):
        read_recording(tmp_path / "huge.csv")


def test_a_zero_among_blanks_is_an_event(tmp_path):
    labels = files.csv_text().replace(",0\n", ",\n").replace(",1\n", ",0\n")
    (tmp_path / "labels.csv").write_text(labels)
    assert read_recording(tmp_path / "labels.csv").event_counts() == {"0": 8, "2": 4}


def test_the_exg_channels_of_openbci_are_its_eeg(tmp_path):
    header = "Timestamp, EXG Channel 0, EXG Channel 1, Analog Channel 0, Marker Channel"
    (tmp_path / "raw.txt").write_text(f"%OpenBCI Raw EXG Data\n{header}\n{BODY}")
    assert read_recording(tmp_path / "raw.txt").channels == ("EXG Channel 0", "EXG Channel 1")
