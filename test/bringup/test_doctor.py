import json

import pytest
from support.arena import detector
from support.gtec import Gtec

pytestmark = pytest.mark.graph


def test_a_sound_install_passes(teachbmi, tmp_path):
    result = teachbmi("doctor", "--out", tmp_path, "--json")
    assert result.json["ok"]
    assert {"Libraries", "ROS 2", "Robot"} <= {check["what"] for check in result.json["checks"]}


def test_a_missing_amplifier_and_arm_each_get_their_mend(teachbmi, tmp_path):
    result = teachbmi("doctor", "--hardware", "real", "--out", tmp_path, "--json")
    failed = {c["what"]: c["message"] for c in json.loads(result.stdout)["checks"] if not c["ok"]}
    assert result.returncode == 1
    assert failed.keys() == {"EEG stream", "Robot"}
    assert "Start" in failed["EEG stream"]
    assert list(tmp_path.iterdir()) == []


def test_the_arenas_model_is_read_and_the_checks_go_on(teachbmi, tmp_path):
    detector().save(tmp_path / "model.npz")
    config = tmp_path / "config.yaml"
    config.write_text(f"robot: epuck\nsubject: person\ndecoder.model: {tmp_path / 'model.npz'}")
    result = teachbmi("doctor", "--config", config, "--out", tmp_path / "bag", "--json")
    assert result.returncode == 1, result.stderr
    assert [c["what"] for c in json.loads(result.stdout)["checks"] if not c["ok"]] == ["EEG stream"]


def test_a_channel_that_only_imagery_needs_is_missed(teachbmi, tmp_path):
    with Gtec(n_channels=3, labels=("Fz", "C3", "Cz")) as amplifier:
        keys = [f"eeg.stream={amplifier.stream}", "imagery.channels=[C3, Cz, C4]"]
        flags = ["--imagery", "--task", "grid", "--subject", "person", "--out", tmp_path]
        result = teachbmi("doctor", *flags, "--set", keys[0], "--set", keys[1], "--json")
    failed = {c["what"]: c["message"] for c in json.loads(result.stdout)["checks"] if not c["ok"]}
    assert "C4" in failed["EEG channels"]
