import pytest
from support.arena import CLEAR, detector

from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.scoring import detection_rates
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.sim.offline import ArenaSimulation
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.settings import PolicySettings


@pytest.mark.slow
def test_bayes_reaches_the_wanted_goals_from_eeg():
    simulation = ArenaSimulation(ArenaSettings(), CLEAR, seed=2, detector=detector())
    moves = simulation.steer(0, PolicySettings(), moves=60, goals=3)
    assert [move.right for move in moves if move.reached] == [True] * 3


def test_without_errps_the_wanted_goal_stays_secret():
    deaf = SubjectSettings(errp_uv=0)
    simulation = ArenaSimulation(ArenaSettings(), deaf, seed=2, detector=detector())
    moves = simulation.steer(0, PolicySettings(confidence=0.6), moves=60, goals=6)
    rights = [move.right for move in moves if move.reached]
    assert len(rights) == 6
    assert sum(rights) <= 1


@pytest.mark.slow
def test_a_button_calibration_stops_early_and_detects_sharp_turns():
    simulation = ArenaSimulation(ArenaSettings(calibration="button"), CLEAR, seed=4)
    rounds = CalibrationSettings(error_rate=0.5, block_trials=40, max_blocks=5)
    assert simulation.calibrate(Recipe(), rounds).estimate.trials <= 40
    rates = detection_rates(simulation.turns(1, trials=40, error_rate=0.5))
    assert rates["hit_rate"] > 0.85
    assert rates["false_alarm_rate"] < 0.3
    assert 0.5 < rates["delay_s"] < 1.1


def test_simulate_runs_both_policies_with_a_detector_of_a_given_accuracy(teachbmi):
    flags = ("simulate", "--task", "arena", "--accuracy", 0.9, "--runs", 1, "--actions", 50)
    ours, papers = (
        teachbmi(*flags, "--policy", name, "--json").json["runs"][0]["reached"]
        for name in ("bayes", "policy-matching")
    )
    assert sum(reach["right"] for reach in ours) > sum(reach["right"] for reach in papers) > 0


def test_simulate_scores_a_saved_model_on_smooth_and_sharp_turns(teachbmi, tmp_path):
    detector().save(tmp_path / "model.npz")
    (tmp_path / "turns.yaml").write_text(
        f"arena: {{protocol: turns}}\nsubject: {{errp_uv: 35}}\n"
        f"decoder: {{model: {tmp_path / 'model.npz'}}}\n"
    )
    flags = ("--task", "arena", "--runs", 2, "--actions", 20, "--config", tmp_path / "turns.yaml")
    result = teachbmi("simulate", *flags, "--json").json
    assert len(result["p_error"]) == 40
    for rates in (result["turns"]["sharp"], result["turns"]["smooth"]):
        assert rates["hit_rate"] > 0.6 > rates["false_alarm_rate"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("simulate", "--policy", "q-learning"), "bayes or policy-matching"),
        (("simulate", "--decoder", "xdawn"), "auto or theta-time-svm"),
        (("simulate", "--subject", __file__), "no EEG between its trials"),
        (("run", "--robot", "wam"), "epuck or cursor"),
        (("run", "--robot", "epuck", "--set", "arena.speed_m_s=1"), "epuck.max_speed_m_s"),
        (("run", "--robot", "cursor", "--model", __file__), "not a teachbmi continuous model"),
    ],
)
def test_what_the_arena_cannot_do_is_refused(teachbmi, flags, message):
    result = teachbmi(*flags, "--task", "arena")
    assert result.returncode == 2
    assert message in result.stderr
