import mne
import numpy as np
import pytest
from support.eeg_files import save
from support.graph import start_run

from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject

pytestmark = pytest.mark.graph

ERRP_UV = 20


def earlier_recording(path):
    subject = SyntheticSubject(SubjectSettings(errp_uv=ERRP_UV), seed=5)
    onsets_s, is_error = 3 + 2 * np.arange(200), np.arange(200) % 5 == 0
    for onset_s, label in zip(onsets_s, is_error, strict=True):
        subject.respond(round(onset_s * subject.sfreq), bool(label))
    data_v = 1e-6 * subject.timeline.read(round((onsets_s[-1] + 2) * subject.sfreq))
    info = mne.create_info(list(subject.channels), subject.sfreq, "eeg")
    raw = mne.io.RawArray(data_v, info, verbose="error")
    raw.set_annotations(mne.Annotations(onsets_s, 0, np.where(is_error, "error", "correct")))
    return save(raw, path)


def test_a_live_calibration_reuses_an_earlier_recording_and_finds_the_shift(tmp_path):
    keys = {
        "decoder__reuse": f"[{earlier_recording(tmp_path / 'monday-raw.fif')}]",
        "subject__errp_uv": ERRP_UV,
        "subject__latency_s": 0.08,
    }
    with start_run(tmp_path, "--robot", "cursor", "--actions", 3, "--speed", 30, **keys) as process:
        assert process.wait() == 0, process.stderr
    assert process.json["calibration_trials"] < 100
    shift_s = Decoder.load(tmp_path / "bag" / "model.npz").latency_shift_s
    assert shift_s == pytest.approx(0.08, abs=0.025)
    assert f"latency shift {1000 * shift_s:+.0f} ms" in process.stderr
