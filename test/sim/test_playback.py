import subprocess
import sys
import time
import uuid

import numpy as np
import pylsl
import pytest
from support import eeg_files as files

from teachbmi_ros.eeg.live.lsl import configure_lsl

SPEED = 20


def connect(name):
    (found,) = pylsl.resolve_byprop("name", name, timeout=60)
    inlet = pylsl.StreamInlet(found)
    inlet.info(30)
    return inlet


@pytest.mark.graph
def test_play_sends_every_sample_and_marker_at_its_time(tmp_path):
    configure_lsl()
    raw = files.make_raw(channels=("Fcz.", "Cz", "VEOG"))
    raw.annotations.append(10.0, 0.0, "boundary")
    path, name = files.save(raw, tmp_path / "a-raw.fif"), uuid.uuid4().hex
    command = ["play", str(path), "--name", name, "--speed", str(SPEED), "--wait"]
    with subprocess.Popen([sys.executable, "-m", "teachbmi_ros", *command]) as player:
        try:
            markers, eeg = connect(f"{name}-markers"), connect(name)
            info = eeg.info()
            markers.open_stream(30)
            eeg.open_stream(30)
            samples, stamps_s, events, deadline = [], [], [], time.monotonic() + 60
            while (len(samples) < raw.n_times or len(events) < 12) and time.monotonic() < deadline:
                rows, stamps = eeg.pull_chunk(0.05)
                assert not stamps or stamps[-1] <= pylsl.local_clock()
                samples += rows
                stamps_s += stamps
                events += zip(*markers.pull_chunk(), strict=True)
            assert player.wait(30) == 0
        finally:
            player.kill()
    assert (info.nominal_srate(), info.get_channel_labels()) == (128, ["FCz", "Cz", "VEOG"])
    assert info.get_channel_types() == ["EEG", "EEG", "EOG"]
    np.testing.assert_allclose(np.transpose(samples), files.signal_uv(), atol=1e-4)
    assert [event for (event,), _ in events] == [("correct", "error")[c - 1] for c in files.CODES]
    assert [stamp_s for _, stamp_s in events] == [stamps_s[onset] for onset in files.ONSETS]
    steps = np.diff(stamps_s) * SPEED * files.SFREQ
    assert list(np.flatnonzero(~np.isclose(steps, 1, atol=1e-3))) == [1279]


@pytest.mark.parametrize("speed", ["0", "nan", "1000"])
def test_an_impossible_speed_is_refused(speed, tmp_path, teachbmi):
    result = teachbmi("play", files.save(files.make_raw(), tmp_path / "a.fif"), "--speed", speed)
    assert result.returncode == 2
    assert "Give 0.1 to 100" in result.stderr
