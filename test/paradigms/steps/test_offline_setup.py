import numpy as np
import pytest
from support import eeg_files as files

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import linear_decoder
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.steps.judges import SyntheticJudge
from teachbmi_ros.paradigms.steps.offline import Simulation
from teachbmi_ros.paradigms.steps.offline_setup import with_eeg
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.tasks import Grid


def set_up(keys):
    config = parse_config(keys, "the test")
    plain = Simulation(Grid(), config.policy, config.subject, preprocessing=config.preprocessing)
    return with_eeg(plain, config.subject, config.decoder, config.calibration, 100)


def recording(path, seed, channels=files.CHANNELS):
    data_uv = files.signal_uv(seed, channels)
    return str(files.save(files.make_raw(data_uv, channels), path))


def test_reused_trials_are_cut_from_the_subjects_channels(tmp_path):
    wider = (*files.CHANNELS, "Pz")
    earlier = [recording(tmp_path / f"{seed}-raw.fif", seed, wider) for seed in (1, 2)]
    today = recording(tmp_path / "today-raw.fif", 0)
    simulation = set_up(
        {"subject": today, "decoder.reuse": earlier, "preprocessing.reference": "average"}
    )
    assert simulation.earlier.layout == simulation.subject.layout
    np.testing.assert_allclose(simulation.earlier.data_uv.sum(axis=1), 0, atol=1e-9)


def test_a_reused_recording_without_the_subjects_channels_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match=r"old-raw\.fif has no channel"):
        set_up({"decoder.reuse": [recording(tmp_path / "old-raw.fif", 1)]})


def test_a_saved_model_takes_this_labs_mains(tmp_path):
    layout = synthetic_trials(SubjectSettings(), 5, seed=0).layout
    weights = np.zeros((len(layout.channels), layout.n_times))
    linear_decoder(weights, 0.0, layout).save(tmp_path / "model.npz")
    keys = {"decoder.model": str(tmp_path / "model.npz"), "preprocessing.mains_hz": 60}
    assert set_up(keys).preprocessing.mains_hz == 60


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_synthetic_subject_hums_at_the_mains_frequency(mains_hz):
    subject = SubjectSettings(blinks_per_minute=0)
    wide = Preprocessing(band_hz=(1, 100), rate_hz=256, mains_hz=mains_hz, reference="none")
    judged = SyntheticJudge(subject, wide, seed=0).calibration([False] * 20)
    drawn = synthetic_trials(subject, 20, seed=0, preprocessing=wide)
    for trials in (judged, drawn):
        spectrum = np.abs(np.fft.rfft(trials.data_uv, 256)).mean(axis=(0, 1))
        assert spectrum[45:65].max() < 2.5 * spectrum[40]
