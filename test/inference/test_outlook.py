import numpy as np
import pytest
from support.made_up import made_up

from teachbmi_ros import Bayes, Grid, SelfCalibrating
from teachbmi_ros.inference.outlook import Outlook
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import teach
from teachbmi_ros.teaching.protocol import Run


@pytest.mark.parametrize("height", [0.7, 2.0])
@pytest.mark.slow
def test_the_outlook_is_near_what_follows(height):
    policy, run = SelfCalibrating(Grid()), Run(Grid(), 0)
    judge = RecordedJudge(made_up(height=height), seed=0)
    before = len(teach(policy, run, judge, 120).reached)
    told = policy.outlook().actions_per_goal
    taken = 300 / (len(teach(policy, run, judge, 300).reached) - before)
    assert abs(np.log(told / taken)) < np.log(1.5)


def test_a_calibration_gives_one_before_control():
    policy = Bayes(Grid())
    assert policy.outlook() is None
    assert str(policy.outlook(0.8)).startswith("Expect about")
    assert policy.outlook(0.58).is_too_weak


def test_a_weak_signal_is_offered_a_smaller_task_only_if_that_would_serve():
    assert "a choice among 4 takes about" in str(Outlook(0.5, 25, 0.98))
    assert "Check the electrodes" in str(Outlook(0.1, 25, 0.98))
