"""Bad input gets one message and exit status 2, before any node starts."""

from dataclasses import replace
from pathlib import Path

import pytest

from teachbmi_ros.bringup.config import Config, load_config
from teachbmi_ros.common.settings import describe
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.paradigms.arena.detection.detector import Detector

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(result):
    assert result.returncode == 2
    (message,) = result.stderr.splitlines()
    return message


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("actons: 5", "unknown key actons. Did you mean actions?"),
        ("calibration: {max_block: 5}", "Did you mean calibration.max_blocks?"),
        ("actions: many", "actions is 'many'"),
        ("actions: yes", "yes/no value"),
        ("speed: .nan", "speed is nan"),
        ("calibration: 3", "calibration is a section"),
        ("preprocessing: {band_hz: [10, 1]}", "band_hz must rise"),
        ("robot: pepper", "robot is 'pepper'"),
        ("actions: [", "line 1"),
        ("- a list", "holds no keys"),
    ],
)
def test_a_bad_config_is_named_with_its_cause(teachbmi, tmp_path, content, expected):
    (tmp_path / "lab.yaml").write_text(content)
    message = refusal(teachbmi("run", "--config", "lab.yaml"))
    assert "lab.yaml" in message
    assert expected in message


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (("--config", "absent.yaml"), "absent.yaml"),
        (("--subject", "absent.fif"), "absent.fif"),
        (("--model", "absent.npz"), "absent.npz"),
        (("--task", "diamnod"), "Did you mean diamond?"),
        (("--policy", "bays"), "Did you mean bayes?"),
        (("--decoder", "pcalda"), "Did you mean pca-lda?"),
        (("--actions", "-1"), "actions is"),
        (("--set", "speed"), "KEY=VALUE"),
        (("--subject", "person", "--speed", "2"), "real time"),
        (("--hardware", "real", "--subject", "synthetic", "--speed", "2"), "only runs at 1"),
        (("--nodes", "polcy"), "Did you mean policy?"),
        (("--set", "experiment.free_goal=true"), "Choose grid"),
        (("--set", "recorder.reserve_mb=1e12"), "Free some room"),
    ],
)
def test_a_bad_flag_is_refused(teachbmi, tmp_path, flags, expected):
    assert expected in refusal(teachbmi("run", *flags))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("kind", "stored", "flags"),
    [
        (Decoder, "model.npz", ()),
        (Decoder, "model.npz", ("--robot", "cursor", "--set", "imagery.enabled=true")),
        (Detector, "arena/model.npz", ("--robot", "epuck")),
    ],
)
def test_a_saved_model_at_chance_is_refused(teachbmi, tmp_path, kind, stored, flags):
    model = kind.load(STORED / stored)
    estimate = replace(model.estimate, balanced_accuracy=0.51, above_chance=False)
    replace(model, estimate=estimate).save("weak.npz")
    message = refusal(teachbmi("run", "--model", "weak.npz", *flags))
    assert "weak.npz is at chance (51%" in message
    assert "Train a better one" in message
    assert [path.name for path in tmp_path.iterdir()] == ["weak.npz"]


def test_an_output_folder_in_use_is_left_alone(teachbmi, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "in use" in refusal(teachbmi("run", "--out", tmp_path))
    assert "not a writable folder" in refusal(teachbmi("run", "--out", "notes.txt/bag"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["mcap", "sqlite3"])
def test_replay_of_a_bag_without_eeg_says_so(teachbmi, data, name):
    message = refusal(teachbmi("replay", data / "formats" / "rosbag2" / name / "talker"))
    assert "holds no EEG" in message
    assert "/topic" in message


def test_replay_of_what_is_no_bag_says_so(teachbmi, tmp_path):
    assert "There is no bag" in refusal(teachbmi("replay", "absent"))
    assert "is not a bag" in refusal(teachbmi("replay", tmp_path))
    (tmp_path / "junk.mcap").write_bytes(b"junk" * 100)
    assert "breaks off before any EEG" in refusal(teachbmi("replay", tmp_path))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_config_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = "# µV\r\nRobot: CURSOR\r\npolicy: random\r\nspeed: 2,5\r\nsubject:\r\n  errp_uv: 3\r\n"
    (tmp_path / "lab.yaml").write_bytes(text.encode(encoding))
    config = load_config(tmp_path / "lab.yaml", {"subject.errp_uv": "4", "seed": None})
    assert config.given() == {
        "robot": "cursor",
        "policy.name": "random",
        "speed": 2.5,
        "subject.errp_uv": 4.0,
    }


def test_every_key_is_described():
    assert [key for key, (_, text) in describe(Config).items() if not text] == []
