import math

import numpy as np
import pytest

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.steps.judges import FallibleJudge
from teachbmi_ros.paradigms.steps.offline import Simulation, teach
from teachbmi_ros.paradigms.steps.offline_summary import summarise
from teachbmi_ros.paradigms.steps.policies.bayes import Bayes
from teachbmi_ros.paradigms.steps.policies.policy_matching import PolicyMatching
from teachbmi_ros.paradigms.steps.policies.q_learning import QLearning
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Diamond, Grid, Line

LEFT, RIGHT = 0, 1


def simulate(task, accuracy, runs, actions, **policy):
    simulation = Simulation(task, PolicySettings(**policy), accuracy, actions)
    return summarise(list(simulation.runs(runs)), actions)


@pytest.mark.parametrize(
    ("name", "fewest", "most"), [("random", 1.8, 2.8), ("q-learning", 10.5, 14), ("bayes", 25, 31)]
)
@pytest.mark.slow
def test_reaches_on_the_diamond_with_the_papers_accuracy(name, fewest, most):
    assert fewest <= simulate(Diamond(), 0.74, 200, 100, name=name).right_goals <= most


def test_q_learning_follows_the_papers_update_and_exploration():
    policy = QLearning(Line())
    policy.observe(4, RIGHT, Assessment(-1.0))
    policy.observe(3, RIGHT, Assessment(1.0))
    assert policy.action_values()[[4, 3], RIGHT] == pytest.approx([0.1, 0.1 * (-1 + 0.4 * 0.1)])
    policy.act(4)
    assert policy.epsilon == pytest.approx(0.95)
    for _ in range(200):
        policy.act(4)
    assert policy.epsilon == 0.2


def test_q_learning_declares_only_a_tap_that_was_often_rewarded():
    summary = simulate(Grid(3, 3), 1.0, 5, 300, name="q-learning")
    assert summary.right_goals > 3
    assert summary.wrong_goals == 0


def test_policy_matching_follows_the_thesis_equations():
    policy = PolicyMatching(Line(3))
    policy.observe(1, RIGHT, Assessment(math.log(0.2 / 0.8)))
    chosen = 1 / (1 + np.exp(np.array([2, 0, -2]) / 0.3))
    likelihood = 0.8 * chosen + 0.2 * (1 - chosen)
    assert policy.belief() == pytest.approx(likelihood / likelihood.sum())


def test_bayes_weighs_goals_by_the_likelihood_ratio_up_to_its_lapse_rate():
    policy = Bayes(Line(3))
    policy.observe(1, RIGHT, Assessment(math.log(3)))
    assert policy.belief()[0] / policy.belief()[2] == pytest.approx(3, rel=0.03)
    policy.observe(1, LEFT, Assessment(1e6))
    assert policy.belief().min() > 0.005


@pytest.mark.parametrize("policy_class", [Bayes, PolicyMatching, QLearning])
def test_an_invalid_assessment_teaches_nothing(policy_class):
    policy = policy_class(Grid())
    before = policy.action_values()
    policy.observe(12, LEFT, Assessment(5.0, reason="blink"))
    assert np.array_equal(policy.action_values(), before)


@pytest.mark.slow
def test_bayes_is_right_at_least_as_often_as_its_confidence_says():
    hasty, careful = (simulate(Grid(), 0.75, 25, 400, confidence=level) for level in (0.8, 0.98))
    assert 0.8 <= hasty.share_right < 0.95
    assert careful.share_right >= 0.98
    assert hasty.actions_per_goal < careful.actions_per_goal


def test_bayes_follows_a_change_of_goal_after_any_amount_of_evidence():
    task = Diamond()
    policy, run, judge = Bayes(task), Run(task, 0), FallibleJudge(0.8, seed=1)
    teach(policy, run, judge, 500)
    run.goal = next(tip for tip in task.run_goals if tip not in (run.goal, run.state))
    teach(policy, run, judge, 50)
    assert policy.belief().argmax() == run.goal


def test_bayes_recovers_when_the_goal_changes_in_mid_reach():
    task, right = Grid(), []
    for seed in range(30):
        policy, run = Bayes(task, seed=seed), Run(task, 100 + seed, goals=(0,))
        judge = FallibleJudge(0.85, seed=200 + seed)
        run.state = 12
        teach(policy, run, judge, 3)
        run.goal = 24
        right.append(teach(policy, run, judge, 60).reached[0].right)
    assert np.mean(right) >= 0.9


def test_a_judge_at_chance_gets_no_goal_declared():
    assert simulate(Grid(), 0.5, 3, 400).runs_without_goal == 3


class Absent(FallibleJudge):
    def assess(self, is_error):
        return super().assess(False)


class Unrelated(FallibleJudge):
    def assess(self, is_error):
        return super().assess(self._rng.random() < 0.5)


@pytest.mark.parametrize("judge_class", [Absent, Unrelated])
@pytest.mark.slow
def test_bayes_waits_while_errors_go_unnoticed_and_then_goes_on(judge_class):
    wrong, later = 0, []
    for seed in range(10):
        policy, run = Bayes(Grid(), seed=seed), Run(Grid(), 100 + seed)
        attentive = FallibleJudge(0.9, seed=200 + seed)
        before = teach(policy, run, attentive, 40)
        n_before = len(run.reached)
        during = teach(policy, run, judge_class(0.9, seed=300 + seed), 150)
        n_during = len(run.reached)
        after = teach(policy, run, attentive, 100)
        assert before.notices == []
        assert "no goal is declared" in during.notices[0][1]
        assert "again" in (during.notices + after.notices)[-1][1]
        wrong += sum(not reach.right for reach in run.reached[n_before:n_during])
        later += [reach.right for reach in run.reached[n_during:]]
    assert wrong <= 20  # A posterior over the goals alone gives 80 or more.
    assert len(later) >= 50
    assert np.mean(later) >= 0.95
