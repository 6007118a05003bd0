"""`doctor --write-config`."""

import json

import numpy as np
import pytest
from support import vendor_apps as apps
from support.vendor_apps import App, Stream, noise_uv

from teachbmi_ros.bringup.config import Config, load_config
from teachbmi_ros.bringup.rig_config import write_rig_config
from teachbmi_ros.common.errors import InputError

pytestmark = [pytest.mark.graph, pytest.mark.real_time]


def test_doctor_writes_a_config_that_passes_and_never_overwrites_it(teachbmi, tmp_path):
    path = tmp_path / "rig.yaml"
    flags = ["--robot", "cursor", "--write-config", path, "--out", tmp_path / "bag"]
    with apps.eego():
        result = teachbmi("doctor", *flags)
    assert result.returncode == 0, result.stdout
    assert "unit = V: inferred" in result.stdout
    assert "ok    EEG quality: all 32 channels are good" in result.stdout
    config, written = load_config(path, {}), path.read_text()
    assert (config.robot, config.subject.source, config.out) == ("cursor", "person", "")
    assert (config.eeg.stream, config.eeg.unit) == ("eegoSports 000650", "V")
    assert config.eeg.exclude == tuple(f"Ch{n}" for n in range(32, 56))

    again = teachbmi("doctor", *flags, "--json")
    assert again.returncode == 2
    assert "exists already" in json.loads(again.stdout)["checks"][-1]["message"]
    assert path.read_text() == written


def test_odd_names_stay_text_and_the_hum_sets_the_mains(tmp_path):
    name, labels = "amp: #1 [\N{GREEK SMALL LETTER MU}]", ["yes", "a,\nrobot: wam", "010", "it's"]

    def values(samples):
        hum_uv = 20 * np.sin(2 * np.pi * 60 * samples / 250)
        return (noise_uv(samples, 5) + hum_uv[:, np.newaxis]) * [0, 1, 0, 1, 1]

    channels = [{"label": label} for label in ["Status", *labels]]
    with App(250, 10, [Stream(name, "EEG", 5, 250, "", values, channels)]):
        write_rig_config(Config(), tmp_path / "rig.yaml")
    assert load_config(tmp_path / "rig.yaml", {}).given() == {
        "eeg.stream": name,
        "eeg.channels": ["2-5"],
        "eeg.montage": labels,
        "eeg.exclude": [labels[1]],
        "preprocessing.mains_hz": 60,
    }


def test_nothing_is_written_while_two_streams_could_be_the_eeg(tmp_path):
    with apps.openbci(daisy=False), pytest.raises(InputError, match=r"set eeg\.stream"):
        write_rig_config(Config(), tmp_path / "rig.yaml")
    assert list(tmp_path.iterdir()) == []
