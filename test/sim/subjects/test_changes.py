import numpy as np
import pytest
from support.made_up_trials import bump_trials

from teachbmi_ros import Grid, PolicySettings, Simulation
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.changes import ChangingTrials, Fading, SignalChange
from teachbmi_ros.sim.subjects.synthetic import SFREQ, SyntheticSubject

TRIALS = bump_trials()
ERRP_UV = TRIALS.data_uv[TRIALS.is_error].mean(0) - TRIALS.data_uv[~TRIALS.is_error].mean(0)


@pytest.mark.parametrize(("errors_in_ten", "size"), [(1, 1.0), (4, 0.75)])
def test_an_errp_fades_as_errors_grow_common(errors_in_ten, size):
    fading = Fading(0.25)
    sizes = [fading.next_size(index * errors_in_ten % 10 < errors_in_ten) for index in range(300)]
    assert np.mean(sizes[200:]) == pytest.approx(size, abs=0.01)


def test_a_fade_shrinks_the_errp_and_leaves_the_noise():
    change, epoch = ChangingTrials(SignalChange(fade_to=0.6), TRIALS, 3), TRIALS.epoch(0)
    np.testing.assert_array_equal(change(epoch, True).data_uv, epoch.data_uv)
    np.testing.assert_array_equal(change(epoch, False).data_uv, epoch.data_uv)
    np.testing.assert_allclose(change(epoch, True).data_uv, epoch.data_uv - 0.4 * ERRP_UV)


def test_a_trial_comes_later_and_larger():
    change = ChangingTrials(SignalChange(latency_s=4 / 64, gain=1.4), TRIALS, 1)
    changed = change(TRIALS.epoch(0), True).data_uv
    np.testing.assert_allclose(changed[:, 4:], 1.4 * TRIALS.data_uv[0, :, :-4], atol=1e-9)


def test_a_simulation_changes_control_and_not_calibration():
    trials, inverted = bump_trials(200, height_uv=60), SignalChange(gain=-1)
    policy = PolicySettings(name="random")
    run = Simulation(
        Grid(), policy, trials, 30, decoder="shrinkage-lda", calibration_trials=50, _change=inverted
    ).run(0)
    assert run.verdicts[1, 0] > 5 * run.verdicts[1, 1]


def synthetic_errp(**settings):
    """At FCz, for the last of 30 errors."""
    settings = SubjectSettings(jitter_s=0, lapse_rate=0, change_over_s=30, **settings)
    eeg = []
    for is_error in (True, False):
        subject = SyntheticSubject(settings, seed=0)
        for index in range(30):
            subject.respond(512 * index, is_error)
        eeg.append(subject.timeline.read(512 * 30)[subject.channels.index("FCz"), -512:])
    return eeg[0] - eeg[1]


def test_the_synthetic_subject_drifts_tires_and_fades():
    usual = synthetic_errp()
    later_s = (synthetic_errp(drift_s=0.1).argmax() - usual.argmax()) / SFREQ
    assert later_s == pytest.approx(0.1, abs=0.005)
    np.testing.assert_allclose(synthetic_errp(drift_gain=1.4), 1.4 * usual, atol=1e-9)
    np.testing.assert_allclose(synthetic_errp(fatigue=0.4), 0.6 * usual, atol=1e-9)
    assert 0.3 < synthetic_errp(fading=0.25).max() / usual.max() < 0.5
