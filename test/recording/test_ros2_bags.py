"""A run that `ros2 bag record` recorded, in each form of rosbag2's options.

The files come from the rosbags library, and are split and named as rosbag2 does it.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import zstandard
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from teachbmi_ros import load_trials
from teachbmi_ros.recording.session import read_session

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"
RESULT = json.loads((STORED / "result.json").read_text())


def record(folder, storage, compression="NONE", files=1):
    with Reader(STORED / "bag") as reader:
        connections, messages = list(reader.connections), list(reader.messages())
    # A recorder's clock never stands still.
    messages = [(each, time + n, data) for n, (each, time, data) in enumerate(messages)]
    if compression == "MESSAGE":
        # Its threads compress side by side, and each writes when it is done.
        for n in range(0, len(messages) - 3, 3):
            messages[n : n + 3] = reversed(messages[n : n + 3])
    folder.mkdir()
    size = len(messages) // files + 1
    for index in range(files):
        part = folder.parent / f"part{index}"
        writer = Writer(part, version=9, storage_plugin=StoragePlugin[storage])
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
        with writer:
            added = {
                each.id: writer.add_connection(
                    each.topic, each.msgtype, msgdef=each.msgdef.data, rihs01="RIHS01_" + "0" * 64
                )
                for each in connections
            }
            for connection, time_ns, data in messages[index * size : (index + 1) * size]:
                writer.write(added[connection.id], time_ns, data)
        (written,) = part.glob("part*")
        written.rename(folder / f"lab_{index}{''.join(written.suffixes)}")
    return folder


def assert_replays(teachbmi, bag):
    now = teachbmi("replay", bag, "--json").json
    assert now["identical"]
    assert now["runs"] == RESULT["runs"]
    assert now["p_error"] == pytest.approx(RESULT["p_error"], abs=1e-6)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize(("compression", "files"), [("NONE", 12), ("FILE", 2), ("MESSAGE", 2)])
@pytest.mark.slow
def test_each_form_replays_to_the_recorded_decisions(
    tmp_path, teachbmi, storage, compression, files
):
    assert_replays(teachbmi, record(tmp_path / "cups #2?", storage, compression, files))


def test_a_compressed_bag_is_a_recording_too(tmp_path):
    bag = record(tmp_path / "bag", "MCAP", "FILE")
    n_trials = len(load_trials(STORED / "bag"))
    assert len(load_trials(bag)) == len(load_trials(bag / "lab_0.mcap.zstd")) == n_trials


def test_the_copy_that_ros2_bag_play_unpacks_is_not_read_as_well(tmp_path):
    bag = record(tmp_path / "bag", "MCAP", "FILE")
    shutil.copy(tmp_path / "part0" / "metadata.yaml", bag)
    with zstandard.open(bag / "lab_0.mcap.zstd") as packed:
        (bag / "lab_0.mcap").write_bytes(packed.read())
    assert len(list(read_session(bag).chunks())) == len(list(read_session(STORED / "bag").chunks()))


def test_a_database_without_definitions_is_read_by_the_installed_ones(tmp_path, teachbmi):
    bag = record(tmp_path / "bag", "SQLITE3")
    with closing(sqlite3.connect(bag / "lab_0.db3")) as database:
        database.execute("DROP TABLE message_definitions")  # As before ROS 2 Iron.
    assert_replays(teachbmi, bag)


def test_what_a_killed_recorder_left_in_its_write_ahead_log_is_read(tmp_path):
    bag = record(tmp_path / "bag", "SQLITE3")
    with closing(sqlite3.connect(bag / "lab_0.db3", isolation_level=None)) as database:
        rows = database.execute("SELECT * FROM messages").fetchall()
        database.execute("DELETE FROM messages")
        database.executescript("PRAGMA journal_mode=WAL; PRAGMA wal_autocheckpoint=0; BEGIN")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        database.commit()
        killed = shutil.copytree(bag, tmp_path / "killed")
    assert len(read_session(killed).trials) == len(read_session(STORED / "bag").trials)


@pytest.mark.parametrize("form", [("MCAP", "FILE", 2), ("SQLITE3", "FILE"), ("SQLITE3", "NONE")])
def test_a_file_that_breaks_off_gives_the_trials_before_and_says_so(tmp_path, form):
    file = max(record(tmp_path / "bag", *form).iterdir())
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 4])
    session = read_session(tmp_path / "bag")
    assert 0 < len(session.trials) < len(read_session(STORED / "bag").trials)
    assert f"{file.name} breaks off" in session.notes[-1]


def test_a_missing_part_is_named(tmp_path):
    bag = record(tmp_path / "bag", "MCAP", files=4)
    (bag / "lab_2.mcap").unlink()
    assert "lab_2.mcap is missing" in read_session(bag).notes[-1]
