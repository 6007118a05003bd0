import numpy as np
import pytest

from teachbmi_ros.robots.arm.joint_feedback import JointFeedback


@pytest.fixture
def feedback():
    return JointFeedback(["a", "b"], 0.3, now=lambda: 0.0)


@pytest.mark.parametrize("offset_s", [-900.0, 0.0, 37.5])
def test_a_drifting_foreign_clock_is_mapped_within_a_millisecond(feedback, offset_s):
    true_s = 1000 + np.arange(0, 60, 0.01)
    delays_s = 0.0002 + np.random.default_rng(0).exponential(0.003, len(true_s))
    for time_s, delay_s in zip(true_s, delays_s, strict=True):
        feedback.add(["b", "a"], [2, 1], time_s * (1 - 50e-6) + offset_s, time_s + delay_s)
    mapped_s = [sample.time_s for sample in feedback.samples]
    assert mapped_s == pytest.approx(true_s[-len(mapped_s) :], abs=0.001, rel=0)
    assert list(feedback.samples[-1].pose) == [1, 2]
    assert feedback.clock_steps == 0


@pytest.mark.parametrize("step_s", [-2.0, 2.0])
def test_a_step_of_the_controllers_clock_is_counted_and_followed(feedback, step_s):
    feedback.add(["a", "b"], [0, 0], 50.0, 100.0)
    feedback.add(["a", "b"], [0, 0], 50.01 + step_s, 100.01)
    assert feedback.clock_steps == 1
    assert feedback.samples[-1].time_s == pytest.approx(100.01)


def test_states_without_stamps_take_their_time_of_arrival(feedback):
    for received_s in (100.0, 100.01):
        feedback.add(["a", "b"], [0, 0], 0.0, received_s)
    assert [sample.time_s for sample in feedback.samples] == [100.0, 100.01]
    assert feedback.offset_s is None


def test_states_from_a_queue_are_not_taken_for_fresh(feedback):
    feedback.add(["a", "b"], [0, 0], 50.0, 100.0)
    assert feedback.problem("/states", 100.0) is None
    feedback.add(["a", "b"], [0, 0], 50.01, 101.0)
    assert "come late" in feedback.problem("/states", 101.0)


@pytest.mark.parametrize(
    ("names", "positions", "stamp_s", "words"),
    [
        (["q1", "q2"], [0, 0], 51.0, "lack a, b (found: q1, q2)"),
        (["a", "b"], [], 51.0, "lack a, b"),
        (["a", "b"], [0, np.nan], 51.0, "not numbers"),
        (["a", "b"], [0, 0], 50.0, "repeat one time stamp"),
    ],
)
def test_unusable_states_do_not_feed_the_watchdog(names, positions, stamp_s, words):
    steady_s = [0.0]
    feedback = JointFeedback(["a", "b"], 0.3, now=lambda: steady_s[0])
    feedback.add(["a", "b"], [0, 0], 50.0, 100.0)
    steady_s[0] = 1.0
    feedback.add(names, positions, stamp_s, 101.0)
    assert words in feedback.problem("/states", 101.0)
