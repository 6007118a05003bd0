import numpy as np
import pytest
from scipy import signal
from support.arena import AHEAD, ARENA, FAR_RIGHT, LEFT, MIDDLE, RIGHT, trail_along

from teachbmi_ros.paradigms.arena.sim.watcher import Watcher
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SyntheticSubject

REST = (0, 0, 2)
QUIET = SubjectSettings(errp_uv=0, lapse_rate=0, blinks_per_minute=0)


def errors_s(goal, *legs, seed=0):
    """When the watcher saw an error, by its ErrP's P3 at FCz."""
    traces = []
    for errp_uv in (0, 10):
        brain = SyntheticSubject(QUIET.model_copy(update={"errp_uv": errp_uv}), seed=0)
        watcher = Watcher(ARENA, trail_along(REST, *legs, REST), brain, 0.0, seed)
        watcher.want(goal, since_s=0)
        watcher.watch()
        traces.append(brain.timeline.read(256 * 14)[CHANNELS.index("FCz")])
    return (signal.find_peaks(traces[1] - traces[0], height=5)[0] / 256 - 0.34).tolist()


@pytest.mark.parametrize(
    ("goal", "legs", "expected_s"),
    [
        pytest.param(RIGHT, [(0.1, 0, 4)], [], id="drives to it"),
        pytest.param(AHEAD, [(0, 1, 1.56), (0.1, 0, 4)], [], id="turns to it"),
        pytest.param(LEFT, [(0.1, 0, 2)], [2], id="drives away"),
        pytest.param(AHEAD, [(0, -1, 1)], [2], id="turns away"),
        pytest.param(AHEAD, [(0, 1, 3)], [3.9], id="turns past it"),
        pytest.param(RIGHT, [(0.1, 0, 6)], [6.7], id="drives past it"),
        pytest.param(FAR_RIGHT, [(0.1, 0, 4)], [6], id="stops on another"),
        pytest.param(MIDDLE, [(0, 1, 1)], [2], id="leaves it"),
        pytest.param(-1, [(0.1, 0, 4)], [], id="rests"),
    ],
)
def test_the_watcher_counts_as_errors_what_the_paper_asked_for(goal, legs, expected_s):
    assert errors_s(goal, *legs) == pytest.approx(expected_s, abs=0.25)


def test_a_smooth_turn_is_noticed_at_a_different_point_each_time():
    noticed_s = [errors_s(FAR_RIGHT, (0.1, 0, 1), (0.1, 0.6, 2), seed=n)[0] for n in range(5)]
    assert 3 < min(noticed_s) < max(noticed_s) - 0.15 < 4


def responses(**settings):
    plain, changed = (SyntheticSubject(QUIET.model_copy(update=s), seed=0) for s in ({}, settings))
    delays_s = []
    for onset in range(0, 512 * 60, 512):
        plain.respond(onset, True)
        delays_s.append(changed.respond(onset, True))
    difference = changed.timeline.read(512 * 60) - plain.timeline.read(512 * 60)
    return difference[CHANNELS.index("FCz")].reshape(60, 512), np.array(delays_s)


def test_the_theta_burst_has_power_at_4_to_8_hz_and_averages_out():
    bursts, _ = responses(theta_uv=10)
    frequencies_hz, power = signal.periodogram(bursts, 256)
    assert power[:, np.abs(frequencies_hz - 6) <= 2.5].sum() > 0.95 * power.sum()
    assert np.abs(bursts).max() == pytest.approx(10, rel=0.05)
    assert np.abs(bursts.mean(axis=0)).max() < 3


def test_the_errp_follows_the_moment_of_noticing():
    waves, delays_s = responses(errp_uv=10, noticing_s=0.2)
    assert delays_s.mean() == pytest.approx(0.2, abs=0.05)
    assert delays_s.std() > 0.08
    assert waves.argmax(axis=1) / 256 - 0.34 == pytest.approx(delays_s, abs=0.08)
