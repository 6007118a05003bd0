"""Real ErrPs. benchmarks/people.py has every person, and enough runs for figures."""

import pytest

from teachbmi_ros import Grid, PolicySettings, Simulation, load_trials
from teachbmi_ros.sim.subjects.changes import SignalChange

pytestmark = pytest.mark.slow


def right_and_wrong(simulation, runs):
    reached = [reach.right for outcome in simulation.runs(runs) for reach in outcome.reached]
    return sum(reached) / runs, reached.count(False) / runs


@pytest.mark.parametrize("policy", ["bayes", "self-calibrating"])
@pytest.mark.parametrize("person", ["S23", "S24"])
def test_people_whose_scores_shift_reach_goals_in_recorded_order(data, person, policy):
    trials = load_trials(data / "errp" / "speller" / f"{person}-epo.fif")
    simulation = Simulation(
        Grid(), PolicySettings(name=policy), trials, 400, calibration_trials=100, order="recorded"
    )
    right, wrong = right_and_wrong(simulation, 3)
    assert right >= 3
    assert wrong < 1


@pytest.mark.parametrize("change", [SignalChange(latency_s=0.0625), SignalChange(gain=1.4)])
def test_bayes_follows_a_response_that_changes_after_calibration(errp_file, change):
    trials = load_trials(errp_file)
    simulation = Simulation(Grid(), PolicySettings(name="bayes"), trials, 400, _change=change)
    right, wrong = right_and_wrong(simulation, 2)
    assert right >= 15
    assert wrong <= 1.5
