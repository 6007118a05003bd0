"""The Gymnasium wrapper, and the example that learns through it."""

import re
import runpy
import subprocess
import sys
import time
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from teachbmi_ros import Assessment, Feedback, FeedbackWrapper, InputError

ROOT = Path(__file__).parents[2]
CLEAR = {
    "subject.errp_uv": 40,
    "subject.lapse_rate": 0,
    "subject.blinks_per_minute": 0,
    "decoder.name": "shrinkage-lda",
    "calibration.check_every": 0,
}
WRONG, RIGHT = 0, 1


class Counter(gymnasium.Env):
    """Counts up on 1 and down on 0, in one array, and pays 10 for each step."""

    action_space = gymnasium.spaces.Discrete(2)
    observation_space = gymnasium.spaces.Box(-1000, 1000, (1,), int)

    def __init__(self, info=dict):
        self._info = info

    def reset(self, *, seed=None, options=None):
        self._count = np.zeros(1, int)
        return self._count, {}

    def step(self, action):
        self._count += 1 if action == RIGHT else -1
        return self._count, 10.0, False, False, self._info()


def went_down(before, _action, after):
    return after[0] < before[0]


def wrapped(person, env=None, **options):
    env = FeedbackWrapper(env or Counter(), person, **{"is_error": went_down} | options)
    env.reset()
    return env


@pytest.fixture(scope="module")
def person():
    """Calibrated through the wrapper."""
    with Feedback(subject="synthetic", realtime=False, settings=CLEAR) as person:
        env = wrapped(person)
        env.calibrating = True
        for action in [RIGHT, RIGHT, WRONG] * 15:
            env.step(action)
        person.train()
        yield person


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(ROOT / "examples" / "frozen_lake.py"))


def test_info_holds_the_verdict_and_not_the_truth_and_trains_nothing(person):
    env, actions = wrapped(person), [RIGHT, WRONG, WRONG, RIGHT] * 2
    steps = [env.step(action) for action in actions]
    assert [info["assessment"].is_error for *_, info in steps] == [a == WRONG for a in actions]
    assert {reward for _, reward, *_ in steps} == {10.0}
    assert steps[0][-1].keys() == {"assessment", "environment_reward"}
    assert person.train().trials == 45


@pytest.mark.parametrize(("kind", "base"), [("person", 0), ("sum", 10)])
def test_the_verdict_is_the_reward_if_asked(person, kind, base):
    env = wrapped(person, reward=kind)
    _, for_right, *_, info = env.step(RIGHT)
    assert for_right - base == pytest.approx(1 - 2 * info["assessment"].p_error)
    assert env.step(WRONG)[1] - base < -0.5 < 0.5 < for_right - base
    assert info["environment_reward"] == 10


def test_an_invalid_assessment_is_no_reward():
    with Feedback(subject="synthetic", realtime=False) as uncalibrated:
        _, reward, *_, info = wrapped(uncalibrated, reward="person").step(WRONG)
    assert (reward, info["assessment"].valid) == (0, False)


def test_what_cannot_work_is_refused(person):
    with pytest.raises(InputError, match="environment, person, sum"):
        wrapped(person, reward=True)
    with pytest.raises(InputError, match="pause_s"):
        wrapped(person, pause_s=-1)
    env = wrapped(person, is_error=None)
    with pytest.raises(InputError, match="must be told"):
        env.step(RIGHT)
    env.calibrating = True
    with pytest.raises(InputError, match="is_error"):
        env.step(RIGHT)


def test_without_gymnasium_the_name_loads_and_says_what_to_install():
    code = (
        "import sys; sys.modules['gymnasium'] = None\n"
        "from teachbmi_ros import FeedbackWrapper\n"
        "FeedbackWrapper(None, None)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install gymnasium" in result.stderr.splitlines()[-1]


@pytest.mark.graph
def test_a_live_stream_is_judged_at_the_onset_that_the_environment_gives(person, tmp_path):
    person.save(tmp_path / "model.npz")
    with Feedback(subject="synthetic", model=tmp_path / "model.npz", settings=CLEAR) as live:
        env = wrapped(live)
        verdicts = [env.step(action)[-1]["assessment"] for action in (WRONG, RIGHT, WRONG)]
        stale = wrapped(live, Counter(lambda: {"onset_s": time.time() - 60}))
        assert not stale.step(WRONG)[-1]["assessment"].valid
    assert [(v.reason, v.is_error) for v in verdicts] == [("", True), ("", False), ("", True)]


def test_a_recording_answers_until_its_trials_are_used_up(data, caplog):
    settings = {"subject.order": "recorded", "decoder.name": "pca-lda"}
    recording = data / "errp" / "speller" / "S02-epo.fif"
    with Feedback(subject=recording, realtime=False, settings=settings) as recorded:
        env = wrapped(recorded)
        reasons = [env.step(WRONG)[-1]["assessment"].reason for _ in range(130)]
    used_up = ["used up" in reason for reason in reasons]
    assert used_up == sorted(used_up)
    assert 0 < sum(used_up) < 100
    assert caplog.text.count("no longer assessed") == 1


def test_the_person_counts_as_wrong_what_does_not_shorten_the_way(example):
    wrong = example["wrong_moves"](example["make_lake"]())
    left, down, right, up = range(4)
    assert wrong[0, [left, down, right, up]].tolist() == [True, False, False, True]
    assert wrong[11, down], "a hole lies below"


def test_shaping_multiplies_likelihood_ratios_and_tamer_averages_rewards(example):
    lake, outcome = example["make_lake"](), (0, 0.0, False)
    shaping, tamer = example["PolicyShaping"](lake), example["Tamer"](lake)
    for learner in (shaping, tamer):
        for action, ratio in ((1, -1.0), (1, -1.0), (2, -1.5), (3, 2.0)):
            learner.learn(0, action, outcome, Assessment(ratio))
    assert shaping.preferences(0).tolist() == [0, 2, 1.5, -2]
    assert np.isfinite(tamer.preferences(0)).tolist() == [False, False, True, False]


@pytest.mark.parametrize("learner", ["shaping", "tamer"])
def test_a_clear_person_teaches_the_lake(example, person, learner):
    assert example["teach"](example["watched_lake"](person), learner, 200, 0)


@pytest.mark.slow
def test_the_example_solves_the_lake_in_half_the_sparse_rewards_actions(example, errp_file, capsys):
    example["main"](["--subject", str(errp_file), "--calibration", "100"])
    count = int(re.fullmatch(r"Solved in (\d+) actions.\n", capsys.readouterr().out)[1])
    example["main"](["--learner", "sparse", "--actions", str(2 * count)])
    assert capsys.readouterr().out.startswith("Not solved")


@pytest.mark.slow
def test_the_example_runs_as_it_is(example, capsys):
    example["main"]([])
    assert capsys.readouterr().out.startswith("Solved")


def test_the_manuals_example_says_why_it_has_no_verdict(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/gymnasium.md").read_text(), re.S)[1], {})
    assert "model" in capsys.readouterr().out
