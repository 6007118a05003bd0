import mne
import numpy as np
import pytest
from support.graph import start_run
from support.made_up_trials import bump_trials

from teachbmi_ros import load_trials
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.session import read_session

pytestmark = pytest.mark.graph


def save_epochs(path):
    """Short and filtered already, with a signal that all 8 channels share."""
    trials = bump_trials(80, 8, height_uv=60)
    data_v = 1e-6 * (trials.data_uv + trials.data_uv[:, -1:])[:, :, :39]
    info = mne.create_info(list(trials.layout.channels), 64, "eeg")
    events = np.c_[100 * np.arange(80), np.zeros(80, int), 1 + trials.is_error]
    mne.EpochsArray(data_v, info, events, event_id={"correct": 1, "error": 2}).save(path)
    return load_trials(path)


def test_the_live_epochs_are_the_recordings_trials_in_order_until_they_run_out(tmp_path):
    trials = save_epochs(tmp_path / "person-epo.fif")
    flags = ("--robot", "cursor", "--task", "grid", "--policy", "random", "--order", "recorded")
    flags += ("--subject", tmp_path / "person-epo.fif", "--decoder", "shrinkage-lda")
    keys = {"calibration__max_blocks": 1, "calibration__block_trials": 30}
    with start_run(tmp_path, *flags, "--speed", 40, "--runs", 2, **keys) as process:
        assert process.wait() == 0, process.stderr
    (run,) = process.json["runs"]
    assert 10 <= run["actions"] < 50
    assert (process.json["used_up"], process.json["reused_trials"]) == ("error", False)
    session = read_session(tmp_path / "bag")
    sent = session.messages_of("teachbmi_msgs/msg/Assessment")
    epochs = [messages.assessment(message).epoch for _, message in sent]
    assert {epoch.layout for epoch in epochs} == {trials.layout}
    # A causal filter gives nothing at the onset itself.
    live = np.array([epoch.data_uv[:, 1:] for epoch in epochs])
    errors_uv = (live[:, np.newaxis] - trials.data_uv[:, :, 1:]).std(axis=(2, 3))
    # The subject and the decoder may round an onset midway between two samples differently.
    first = next(iter(session.chunks()))
    onsets = np.array([trial.onset_s - first.start_s for trial in session.trials]) / first.period_s
    is_midway = abs(onsets % 1 - 0.5) < 0.1
    assert all(errors_uv.min(axis=1) < np.where(is_midway, 0.3, 0.1) * trials.data_uv.std())
    dealt = errors_uv.argmin(axis=1).tolist()
    assert dealt[:30] == [*range(30)]
    assert len(set(dealt)) == len(dealt) == 30 + run["actions"]
