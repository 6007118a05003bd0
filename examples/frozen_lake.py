"""Learns Gymnasium's FrozenLake from a person's ErrPs, by policy shaping (Griffith 2013)."""

import argparse
import sys
from collections.abc import Callable

import gymnasium
import numpy as np
from scipy.special import softmax

from teachbmi_ros import Assessment, Feedback, FeedbackWrapper, InputError

DISCOUNT, TEMPERATURE = 0.95, 0.01
CALIBRATION_ERROR_RATE = 0.25

Outcome = tuple[int, float, bool]
"""The next state, the lake's reward, and whether the episode ended there."""


class Sparse:
    """Q-learning from the lake's own reward, with Boltzmann exploration.

    If `optimistic`, it expects the most of an untried action, and so seeks those out.
    """

    def __init__(self, lake: gymnasium.Env, optimistic: bool = False) -> None:
        self.q = np.full((lake.observation_space.n, lake.action_space.n), float(optimistic))
        self._steps: dict[tuple[int, int], Outcome] = {}

    def preferences(self, state: int) -> np.ndarray:
        """The logarithm of each action's probability, but for a constant."""
        return self.q[state] / TEMPERATURE

    def learn(self, state: int, action: int, outcome: Outcome, verdict: Assessment) -> None:
        after, reward, ended = self._steps[state, action] = outcome
        self.q[state, action] = reward if ended else reward + DISCOUNT * self.q[after].max()

    def end_episode(self) -> None:
        """Replay all steps until the values settle, so that one reward is enough."""
        states, actions = np.array(list(self._steps)).T
        after, rewards, ended = map(np.array, zip(*self._steps.values(), strict=True))
        for _ in range(len(self.q)):
            targets = rewards + DISCOUNT * np.where(ended, 0, self.q[after].max(axis=1))
            if np.array_equal(targets, self.q[states, actions]):
                break
            self.q[states, actions] = targets


class PolicyShaping(Sparse):
    """Multiplies that policy by each action's odds of being right, by the person's verdicts.

    Griffith counts verdicts of one fixed consistency. Here each brings its own likelihood ratio.
    """

    def __init__(self, lake: gymnasium.Env, optimistic: bool = False) -> None:
        super().__init__(lake, optimistic)
        self.log_odds = np.zeros_like(self.q)

    def preferences(self, state: int) -> np.ndarray:
        return super().preferences(state) + self.log_odds[state]

    def learn(self, state: int, action: int, outcome: Outcome, verdict: Assessment) -> None:
        super().learn(state, action, outcome, verdict)
        if verdict.valid:
            self.log_odds[state, action] -= verdict.log_likelihood_ratio


class Tamer:
    """Takes the action with the best mean human reward, and ignores the lake's (Knox 2009)."""

    def __init__(self, lake: gymnasium.Env) -> None:
        self._sums, self._counts = np.zeros((2, lake.observation_space.n, lake.action_space.n))

    def preferences(self, state: int) -> np.ndarray:
        means = self._sums[state] / np.maximum(self._counts[state], 1)
        return np.where(means == means.max(), 0.0, -np.inf)

    def learn(self, state: int, action: int, outcome: Outcome, verdict: Assessment) -> None:
        if verdict.valid:
            self._sums[state, action] += 1 - 2 * verdict.p_error
            self._counts[state, action] += 1

    def end_episode(self) -> None:
        pass


Learner = Sparse | Tamer
LEARNERS: dict[str, Callable[[gymnasium.Env], Learner]] = {
    "shaping": PolicyShaping,
    "optimistic-shaping": lambda lake: PolicyShaping(lake, optimistic=True),
    "tamer": Tamer,
    "sparse": Sparse,
    "optimistic-sparse": lambda lake: Sparse(lake, optimistic=True),
}


def make_lake(render_mode: str | None = None) -> gymnasium.Env:
    return gymnasium.make("FrozenLake8x8-v1", is_slippery=False, render_mode=render_mode)


def wrong_moves(lake: gymnasium.Env) -> np.ndarray:
    """Shape (n_states, n_actions): the moves that do not shorten the way. No learner sees it."""
    cells = lake.unwrapped.desc.ravel()
    moves = np.array([[to[0][1] for to in row.values()] for row in lake.unwrapped.P.values()])
    distances = np.where(cells == b"G", 0, np.inf)
    for _ in cells:
        distances = np.minimum(distances, distances[moves].min(axis=1) + 1)
    return distances[moves] >= distances[:, np.newaxis]


def watched_lake(person: Feedback, *, is_live: bool = False) -> FeedbackWrapper:
    lake = make_lake("human" if is_live else None)
    wrong = wrong_moves(lake)
    return FeedbackWrapper(
        lake,
        person,
        is_error=lambda state, action, _: wrong[state, action],
        pause_s=2.0 if is_live else 0.0,
    )


def calibrate(lake: FeedbackWrapper, steps: int, seed: int) -> None:
    """Head for the goal, with a wrong move now and then."""
    rng, wrong = np.random.default_rng(seed), wrong_moves(lake)
    lake.calibrating = True
    state, _ = lake.reset()
    for errs in rng.permutation(steps) < CALIBRATION_ERROR_RATE * steps:
        state, _, ended, cut, _ = lake.step(int(rng.choice(np.flatnonzero(wrong[state] == errs))))
        if ended or cut:
            state, _ = lake.reset()
    lake.calibrating = False


def is_solved(learner: Learner, lake: gymnasium.Env) -> bool:
    """Whether its best actions lead to the goal. Nobody watches this, and it learns nothing."""
    state, visited = lake.reset()[0], set()
    while state not in visited:
        visited.add(state)
        state, reward, *_ = lake.step(int(learner.preferences(state).argmax()))
        if reward > 0:
            return True
    return False


def teach(lake: gymnasium.Env, name: str, most_actions: int, seed: int) -> int | None:
    """The actions after which this learner has solved the lake, or None."""
    learner, rng, unwatched = LEARNERS[name](lake), np.random.default_rng(seed), make_lake()
    state, _ = lake.reset()
    for count in range(1, most_actions + 1):
        action = int(rng.choice(lake.action_space.n, p=softmax(learner.preferences(state))))
        after, reward, ended, cut, info = lake.step(action)
        verdict = info.get("assessment", Assessment(reason="nobody watches"))
        learner.learn(state, action, (after, reward, ended), verdict)
        state = after
        if ended or cut:
            learner.end_episode()
            if is_solved(learner, unwatched):
                return count
            state, _ = lake.reset()
    return None


def teach_with_person(flags: argparse.Namespace) -> int | None:
    """As `teach`, after a calibration whose steps count too."""
    is_live = flags.subject == "person"
    settings = {"seed": flags.seed, "calibration.check_every": 0}
    if flags.subject not in ("person", "synthetic"):
        settings["subject.order"] = "recorded"
    with Feedback(subject=flags.subject, realtime=is_live, settings=settings) as person:
        lake = watched_lake(person, is_live=is_live)
        calibrate(lake, flags.calibration, flags.seed)
        if not person.train().above_chance:
            raise InputError("The decoder is at chance. Give it a longer --calibration.")
        count = teach(lake, flags.learner, flags.actions - flags.calibration, flags.seed)
    return None if count is None else flags.calibration + count


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--learner", choices=LEARNERS, default="shaping")
    add("--subject", default="synthetic", help="synthetic (default), person, or a recording")
    add("--calibration", type=int, default=200, help="labelled steps (default: 200)")
    add("--actions", type=int, default=1200, help="the most, with calibration (default: 1200)")
    add("--seed", type=int, default=0)
    flags = parser.parse_args(arguments)
    if min(flags.calibration, flags.actions, flags.seed) < 0:
        parser.error("--calibration, --actions and --seed cannot be negative")
    if flags.learner.endswith("sparse"):
        count = teach(make_lake(), flags.learner, flags.actions, flags.seed)
    else:
        count = teach_with_person(flags)
    print(f"Solved in {count} actions." if count else f"Not solved in {flags.actions} actions.")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
