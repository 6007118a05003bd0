import json

import pytest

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
