import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.made_up import LAYOUT, made_up

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import teach
from teachbmi_ros.paradigms.steps.policies.bhattacharyya import Bhattacharyya
from teachbmi_ros.paradigms.steps.policies.self_calibrating import SelfCalibrating
from teachbmi_ros.paradigms.steps.policies.signals.features import Features
from teachbmi_ros.paradigms.steps.policies.signals.labelled_gaussians import LabelledGaussians
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.policy import digest
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.tasks import Diamond, Grid, Line

BOTH = pytest.mark.parametrize("policy_class", [SelfCalibrating, Bhattacharyya])


def session(policy, trials, actions, seed=0, run=None):
    run = run or Run(policy.task, 1000 + seed)
    return teach(policy, run, RecordedJudge(trials, seed=2000 + seed), actions)


def right_and_wrong(reached):
    right = sum(reach.right for reach in reached)
    return right, len(reached) - right


@pytest.mark.parametrize("latency_s", [-0.15, 0.0, 0.15])
@pytest.mark.slow
def test_it_finds_goals_on_an_early_or_late_errp(latency_s):
    subject = SubjectSettings(errp_uv=11, latency_s=latency_s)
    trials = synthetic_trials(subject, 300, seed=1, error_rate=0.45)
    right, wrong = right_and_wrong(session(SelfCalibrating(Grid()), trials, 220).reached)
    assert right >= 6
    assert wrong == 0


@pytest.mark.parametrize("height", [2.0, -2.0])
@pytest.mark.parametrize("n_channels", [1, 64])
@pytest.mark.slow
def test_it_needs_no_known_sign_shape_or_channel(height, n_channels):
    layout = EpochLayout(tuple(f"E{n}" for n in range(n_channels)), 64.0, 0.0, 52)
    # As on a scalp, the channels share most of their background.
    source = made_up(height=height, layout=replace(layout, channels=("source",)))
    sensors = made_up(height=0, layout=layout, seed=1)
    trials = replace(sensors, data_uv=source.data_uv + 0.5 * sensors.data_uv)
    right, wrong = right_and_wrong(session(SelfCalibrating(Grid()), trials, 100).reached)
    assert right >= 3
    assert wrong == 0


@pytest.mark.parametrize("height", [1.5, -1.5])
def test_it_is_right_when_each_of_many_channels_adds_to_the_separation(height):
    layout = EpochLayout(tuple(f"E{n}" for n in range(64)), 64.0, 0.0, 52)
    outcome = session(SelfCalibrating(Grid()), made_up(height=height, layout=layout), 100)
    right, wrong = right_and_wrong(outcome.reached)
    assert right >= 8
    assert wrong == 0


@pytest.mark.slow
def test_a_very_clear_errp_does_not_make_it_rule_out_the_true_goal():
    trials = synthetic_trials(SubjectSettings(errp_uv=100), 200, seed=1, error_rate=0.5)
    lowest = []
    for seed in range(20):
        policy, run = SelfCalibrating(Grid(), seed=seed), Run(Grid(), 1000 + seed)
        judge, beliefs = RecordedJudge(trials, seed=2000 + seed), []
        while not teach(policy, run, judge, 1).reached and run.actions < 40:
            beliefs.append(policy.belief()[run.goal])
        lowest.append(min(beliefs))
    assert sum(belief < 0.001 for belief in lowest) <= 1


@pytest.mark.slow
def test_it_learns_how_often_a_person_with_a_clear_errp_misjudges():
    clear = made_up(height=4)
    misjudged = np.random.default_rng(1).random(len(clear)) < 0.15
    trials = replace(clear, is_error=clear.is_error ^ misjudged)
    outcomes = [session(SelfCalibrating(Grid(), seed=seed), trials, 300, seed) for seed in range(6)]
    right, wrong = right_and_wrong([reach for each in outcomes for reach in each.reached])
    assert right >= 50
    assert wrong <= 2


def test_it_can_reach_any_confidence():
    assert session(SelfCalibrating(Grid(), confidence=0.9999), made_up(), 100).reached[0].right


def test_noise_gives_no_goal_no_decoder_and_a_notice():
    policy = SelfCalibrating(Grid())
    outcome = session(policy, made_up(height=0), 300)
    assert outcome.reached == []
    assert policy.export() == {}
    assert ["No ErrP shows" in text for _, text in outcome.notices] == [True]


def test_it_teaches_a_task_with_resets():
    assert len(session(SelfCalibrating(Diamond()), made_up(), 100).reached) >= 20


def test_what_it_learned_is_an_ordinary_decoder():
    policy, unseen = SelfCalibrating(Grid()), made_up(height=1.0, seed=1)
    policy.preprocessing = Preprocessing(mains_hz=60)
    session(policy, made_up(height=1.0), 200)
    decoder = Decoder.from_bytes(policy.export()["learned-model.npz"], "the export")
    ratios = decoder.log_likelihood_ratios(unseen.data_uv, LAYOUT)
    assert np.mean((ratios > 0) == unseen.is_error) > 0.78
    own = policy.interpret(Assessment(epoch=unseen.epoch(0)))
    assert ratios[0] == pytest.approx(own.log_likelihood_ratio)
    assert decoder.preprocessing.mains_hz == 60
    assert decoder.error_wave.data_uv.max() == pytest.approx(1.0, abs=0.4)


@pytest.mark.slow
def test_a_warm_start_shortens_the_first_reach():
    earlier, today = SelfCalibrating(Grid()), made_up(height=1.0, seed=1)
    session(earlier, made_up(height=1.0), 200)

    def first_goal(model):
        policies = [SelfCalibrating(Grid(), warm_start=model, seed=seed) for seed in range(24)]
        outcomes = [session(policy, today, 60, seed) for seed, policy in enumerate(policies)]
        return np.mean([each.reached[0].action if each.reached else 60 for each in outcomes])

    assert first_goal(earlier.decoder()) < 0.8 * first_goal(None)


def test_a_warm_start_from_other_channels_is_reported():
    earlier = SelfCalibrating(Grid())
    session(earlier, made_up(layout=replace(LAYOUT, channels=("A", "B"))), 60)
    outcome = session(SelfCalibrating(Grid(), warm_start=earlier.decoder()), made_up(), 5)
    assert ["is not used" in text for _, text in outcome.notices] == [True]


@pytest.mark.slow
def test_it_follows_a_slow_drift_without_starting_afresh():
    policy, run = SelfCalibrating(Grid()), Run(Grid(), 0)
    for seed, peak_s in enumerate(np.linspace(0.36, 0.5, 15)):
        before = len(run.reached)
        assert session(policy, made_up(peak_s, seed=seed), 80, seed, run).notices == []
    assert right_and_wrong(run.reached[before:])[0] >= 4
    assert right_and_wrong(run.reached)[1] <= 1


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (replace(made_up(), data_uv=3 * made_up().data_uv), "background became much stronger"),
        (made_up(peak_s=0.62, seed=1), "errors no longer look"),
    ],
)
def test_it_notices_an_abrupt_change_and_recovers(changed, cause):
    policy, run = SelfCalibrating(Grid()), Run(Grid(), 0)
    session(policy, made_up(), 100, run=run)
    notices = session(policy, changed, 150, 1, run).notices
    (action,) = [action for action, text in notices if cause in text]
    right, wrong = right_and_wrong([reach for reach in run.reached if reach.action > action])
    assert right >= 4
    assert wrong == 0


def test_its_memory_does_not_grow():
    policy, run, sizes = SelfCalibrating(Grid()), Run(Grid(), 0), []
    for actions in (50, 500):
        session(policy, made_up(), actions, run=run)
        sizes.append(len(pickle.dumps(policy)))
    assert sizes[1] < 1.02 * sizes[0]


@BOTH
def test_a_symmetric_task_is_reported(policy_class):
    assert "too symmetric" in policy_class(Line()).take_notices()[0]
    assert policy_class(Grid()).take_notices() == []


@BOTH
def test_absent_or_degenerate_epochs_teach_nothing(policy_class):
    policy = policy_class(Grid())
    good = made_up().epoch(0)
    broken = [Epoch(np.full((2, 17), value), LAYOUT) for value in (0.0, np.nan)]
    useless = [Assessment(), Assessment(reason="blink", epoch=good)]
    for assessment in useless + [Assessment(epoch=epoch) for epoch in broken]:
        assert not digest(policy, 12, policy.act(12), assessment).assessment.valid
    for _ in range(12):
        assert not digest(policy, 12, policy.act(12), Assessment(epoch=good)).declared
    assert policy.belief() == pytest.approx(np.full(25, 1 / 25))


@BOTH
def test_asking_for_a_verdict_or_a_picture_changes_nothing(policy_class):
    trials, beliefs = made_up(), []
    for curious in (False, True):
        policy = policy_class(Grid(), seed=3)
        for index in range(30):
            if curious:
                policy.interpret(Assessment(epoch=trials.epoch(index + 100)))
                policy.action_values()
                policy.export()
            policy.observe(12, policy.act(12), Assessment(epoch=trials.epoch(index)))
        beliefs.append(policy.belief())
    assert np.array_equal(*beliefs)


def test_features_are_those_of_grizou_on_any_cap():
    layout = EpochLayout(("Oz", "EEG CZ", "Fp1", "FCz", "AUX"), 64.0, 0.0, 52)
    features = Features.choose(layout, most_channels=2, window_s=(0.2, 0.7), rate_hz=32)
    assert features.channels == ["EEG CZ", "FCz"]
    assert features.times_s[[0, -1]] == pytest.approx([0.2, 0.7], abs=0.025)
    with pytest.raises(InputError, match="too little of the ErrP"):
        Features.choose(
            replace(layout, n_times=8), most_channels=2, window_s=(0.2, 0.7), rate_hz=32
        )


def test_the_overlap_is_the_bhattacharyya_coefficient_of_the_last_250_trials():
    rng = np.random.default_rng(0)
    is_error = rng.random(300) < 0.4
    trials = rng.standard_normal((300, 3)) * [1, 2, 3] + is_error[:, None]
    models = LabelledGaussians(2, 3)
    for trial, label in zip(trials, is_error, strict=True):
        models.add(trial, np.array([label, rng.random() < 0.5]))
    classes = [trials[50:][is_error[50:] == label] for label in (False, True)]
    samples = [np.cov(each.T, bias=True) for each in classes]
    one, other = (0.5 * each + 0.5 * each.trace() / 3 * np.eye(3) for each in samples)
    gap, pooled, det = classes[0].mean(0) - classes[1].mean(0), (one + other) / 2, np.linalg.det
    distance = gap @ np.linalg.solve(pooled, gap) / 8
    distance += np.log(det(pooled) / np.sqrt(det(one) * det(other))) / 2
    assert models.overlaps()[0] == pytest.approx(np.exp(-distance)) != models.overlaps()[1]
    models.transfer_labels(0)
    assert models.overlaps() == pytest.approx([np.exp(-distance)] * 2)


@pytest.mark.parametrize("planner", ["uncertainty", "random", "epsilon-greedy"])
def test_bhattacharyya_finds_its_first_goal_on_a_clear_signal(planner):
    outcome = session(Bhattacharyya(Grid(3, 3), planner=planner), made_up(), 200)
    assert outcome.reached[0].right


def test_a_class_of_more_power_is_not_penalised_for_the_directions_that_filtering_emptied():
    rng = np.random.default_rng(0)
    is_error = np.arange(400) % 2 == 0
    trials = np.zeros((400, 34))
    trials[:, :4] = rng.standard_normal((400, 4)) * (1 + 0.4 * is_error[:, None])
    trials[is_error, 0] += 2
    models = LabelledGaussians(1, 34)
    for trial, label in zip(trials[:200], is_error[:200], strict=True):
        models.add(trial, np.array([label]))
    verdicts = np.array([models.log_densities(trial).argmax() for trial in trials[200:]])
    assert verdicts[is_error[200:]].mean() > 0.75
    assert verdicts[~is_error[200:]].mean() < 0.25
