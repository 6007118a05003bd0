from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster
from sklearn.metrics import balanced_accuracy_score

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.files.trials import load_trials
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import Simulation, teach
from teachbmi_ros.paradigms.steps.offline_summary import summarise
from teachbmi_ros.paradigms.steps.policies.bayes import Bayes
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Grid

POLICIES = ["random", "q-learning", "policy-matching", "bhattacharyya", "bayes", "self-calibrating"]


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_runs_on_a_task_file(teachbmi, tmp_path, policy):
    task = tmp_path / "small.yaml"
    task.write_text(
        "size: [2, 2, 2]\nwalls: [[[0, 0, 0], [1, 0, 0]]]\ngoals: [[0, 0], [1, 0], [1, 1, 1]]"
    )
    flags = ["--task", task, "--policy", policy, "--accuracy", 0.95, "--runs", 1, "--actions", 120]
    (run,) = teachbmi("simulate", *flags, "--json").json["runs"]
    actions = [reach["action"] for reach in run["reached"]]
    assert actions == sorted(set(actions))
    assert 1 <= actions[0] <= actions[-1] <= 120
    assert run["reached"][0]["right"] or policy == "random"
    if policy in ("bayes", "self-calibrating"):
        assert all(reach["right"] for reach in run["reached"])


@pytest.mark.slow
def test_the_result_depends_on_the_seed_and_not_on_the_jobs(teachbmi):
    flags = [
        "--task",
        "grid",
        "--policy",
        "self-calibrating",
        "--runs",
        2,
        "--actions",
        80,
        "--json",
    ]
    alone = teachbmi("simulate", *flags).json
    assert any(run["reached"] for run in alone["runs"])
    assert teachbmi("simulate", *flags, "--jobs", 2).json == alone
    assert teachbmi("simulate", *flags, "--seed", 1).json != alone


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_result(teachbmi):
    flags = ("simulate", "--task", "grid", "--accuracy", 0.8, "--runs", 6, "--json")
    local = {"threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=0, **local) as cluster:
        on_cluster = (*flags, "--cluster", cluster.scheduler_address)
        assert "has no workers" in teachbmi(*on_cluster).stderr
        cluster.scale(1)
        cluster.wait_for_workers(1, timeout=120)
        assert teachbmi(*on_cluster).json == teachbmi(*flags).json
        assert cluster.scheduler.n_tasks > 0


def test_a_cluster_of_one_thread_is_said_to_go_unused(teachbmi, caplog):
    local = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, **local) as cluster:
        flags = ("--accuracy", 0.8, "--runs", 2, "--cluster", cluster.scheduler_address)
        assert teachbmi("simulate", *flags).returncode == 0
        assert cluster.scheduler.n_tasks == 0
    assert "runs the batch on this machine" in caplog.text


def test_a_bad_cluster_address_is_refused(teachbmi):
    refusal = teachbmi("simulate", "--accuracy", 0.8, "--cluster", "nonsense://127.0.0.1")
    assert refusal.returncode == 2
    assert "no Dask scheduler" in refusal.stderr


def test_the_summary_says_who_judged(teachbmi):
    text = teachbmi("simulate", "--accuracy", 0.74, "--runs", 3).stdout
    assert "bayes on diamond: 3 runs of 100 actions, with a simulated judge" in text
    assert "Reaches a run" in text


def test_a_subject_without_errps_is_refused(teachbmi, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("subject: {errp_uv: 0}\ndecoder: {name: shrinkage-lda}\nruns: 3")
    result = teachbmi("simulate", "--config", config, "--calibration-trials", 100)
    assert result.returncode == 2
    assert "at chance" in result.stderr


def test_a_saved_model_replaces_calibration(teachbmi, tmp_path):
    trials = synthetic_trials(SubjectSettings(errp_uv=16), 200, seed=0)
    train_decoder("shrinkage-lda", trials).save(tmp_path / "model.npz")
    config = tmp_path / "config.yaml"
    config.write_text(f"subject: {{errp_uv: 16}}\ndecoder: {{model: {tmp_path / 'model.npz'}}}")
    result = teachbmi("simulate", "--config", config, "--runs", 1, "--json").json
    assert result["calibration_trials"] == 0
    assert result["summary"]["right_goals"] > 20


@pytest.mark.slow
def test_an_adaptive_decoder_learns_from_confirmed_goals():
    before, later = (
        synthetic_trials(
            SubjectSettings(errp_uv=20, latency_s=latency_s), 400, seed=seed, error_rate=0.4
        )
        for seed, latency_s in enumerate((0.0, 0.065))
    )
    adaptive = train_decoder("adaptive-lda", before)
    verdicts = adaptive.log_likelihood_ratios(later.data_uv, later.layout) > 0
    unadapted = balanced_accuracy_score(later.is_error, verdicts)
    outcome = teach(Bayes(Grid()), Run(Grid(), 1), RecordedJudge(later, seed=0), 600, adaptive)
    assert summarise([outcome], 600).balanced_accuracy > unadapted + 0.03


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--policy", "bays"], "Did you mean bayes"),
        (["--subject", "missing.fif"], "missing.fif"),
        (["--decoder", "lda"], "no decoder lda"),
        (["--calibration-trials", 0], "Calibrate on more"),
        (["--calibration-trials", 8], "Calibrate on more"),
    ],
)
def test_bad_input_gets_one_message(teachbmi, flags, cause):
    result = teachbmi("simulate", *flags, "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr


def test_calibration_and_control_never_share_a_real_trial(errp_file):
    judge = RecordedJudge(load_trials(errp_file), seed=0)
    calibration = {epoch.tobytes() for epoch in judge.calibration([True] * 300).data_uv}
    control = [judge.assess(True).epoch.data_uv.tobytes() for _ in range(60)]
    assert (len(set(control)), judge.pool.reused) == (60, False)
    control += [judge.assess(True).epoch.data_uv.tobytes() for _ in range(100)]
    assert judge.pool.reused
    assert calibration.isdisjoint(control)


def test_a_calibration_longer_than_the_recording_is_refused(teachbmi, errp_file):
    result = teachbmi("simulate", "--subject", errp_file, "--calibration-trials", 1800)
    assert result.returncode == 2
    assert "Calibrate on fewer trials" in result.stderr


def test_bayes_reaches_a_goal_in_21_actions_on_real_errps(teachbmi, errp_file):
    flags = ["--task", "grid", "--subject", errp_file, "--runs", 12, "--actions", 400, "--json"]
    result = teachbmi("simulate", *flags).json
    assert result["calibration_trials"] == 400
    assert result["summary"]["actions_per_goal"] <= 21
    assert result["summary"]["share_right"] >= 0.97


def test_self_calibrating_needs_no_calibration_on_real_errps(teachbmi, errp_file):
    flags = ["--task", "grid", "--subject", errp_file, "--runs", 12, "--actions", 400, "--json"]
    summary = teachbmi("simulate", "--policy", "self-calibrating", *flags).json["summary"]
    assert summary["first_goal_actions"] <= 60
    assert summary["right_goals"] >= 16
    assert summary["share_right"] >= 0.98


def test_bhattacharyya_is_seldom_wrong_on_real_errps(teachbmi, errp_file):
    flags = ["--task", "grid", "--subject", errp_file, "--runs", 3, "--actions", 300, "--json"]
    summary = teachbmi("simulate", "--policy", "bhattacharyya", *flags).json["summary"]
    assert summary["right_goals"] >= 7
    assert summary["share_right"] >= 0.9


@pytest.mark.parametrize("name", ["bayes", "self-calibrating"])
def test_shuffled_labels_give_no_goal(errp_file, name):
    trials = load_trials(errp_file)
    shuffled = replace(trials, is_error=np.random.default_rng(0).permutation(trials.is_error))
    outcomes = Simulation(Grid(), PolicySettings(name=name), shuffled, actions=400).runs(3)
    assert [outcome.reached for outcome in outcomes] == [[]] * 3
