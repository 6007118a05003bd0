"""What `teachbmi simulate` does for objects: the loop of steps, with the seconds counted."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.objects.choice import Fetch, Fetching, load_choice
from teachbmi_ros.paradigms.objects.figures import describe_fetches, fetch_figures
from teachbmi_ros.paradigms.steps import batch as stepwise
from teachbmi_ros.paradigms.steps.offline import Simulation
from teachbmi_ros.plugins.fetching import FetchTimes, Move, read_action
from teachbmi_ros.plugins.paradigm import SimulateFlags, Summary
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.teaching.policy import Policy
from teachbmi_ros.teaching.protocol import Reach, Run
from teachbmi_ros.teaching.registry import policy_class
from teachbmi_ros.teaching.tasks import Task


@dataclass(frozen=True)
class TimedFetch(Fetch):
    seconds: float
    """From the cue until the robot is back at rest, by its planned motions."""


class TimedFetching(Fetching):
    """Paced as a live run is, with each random interval at its mean."""

    def __init__(self, task: Task, seed: int, times: FetchTimes, epoch_s: float) -> None:
        super().__init__(task, seed)
        self._times, self._epoch_s = times, epoch_s
        self._interval_s = self._spent_s = float(np.mean(task.interval_s))

    def advance(self, action: int, declared: bool = False) -> Reach | None:
        (move, index), times = read_action(action), self._times
        if move == Move.PROPOSE:
            self._spent_s += max(self._interval_s, times.propose_s[index])
        else:
            self._spent_s += max(self._epoch_s, times.reach_s[index])
            called_off_s = times.call_off_s[index] + self._interval_s
            self._spent_s += times.deliver_s[index] if declared else called_off_s
        if not (fetch := super().advance(action, declared)):
            return None
        self.reached[-1] = TimedFetch(**vars(fetch), seconds=self._spent_s)
        self._spent_s = self._interval_s
        return self.reached[-1]


@dataclass(frozen=True, eq=False)
class FetchSimulation(Simulation):
    times: FetchTimes = field(kw_only=True)

    def _new_run(self, policy: Policy, seed: int) -> Run:
        return TimedFetching(self.task, seed, self.times, self.preprocessing.window_s[1])


def prepare(config: Config, flags: SimulateFlags) -> Simulation:
    """The simulation of the configuration's subject."""
    return stepwise.prepare(config, flags, _new_simulation(config))


def simulate(config: Config, flags: SimulateFlags) -> Summary:
    summary = stepwise.simulate(config, flags, _new_simulation(config))
    for result in [summary.result, *summary.result.get("people", [])]:
        result["summary"] |= fetch_figures(result["runs"])
    figures: dict[str, Any] = summary.result["summary"]
    lines = [f"  {line}" for line in describe_fetches(figures)]
    return Summary(summary.result, "\n".join([summary.text, *lines]))


def _new_simulation(config: Config) -> stepwise.NewSimulation:
    if config.objects.is_live:
        raise InputError(
            "simulate sees no live scene. Remove objects.topic or objects.markers, and list the "
            "objects with their positions in a task file."
        )
    task = load_choice(config)
    policy_class(config.policy.name, task)
    times = robot_of(config).check_scene(config, task.layout.scene)
    return partial(FetchSimulation, task, times=times)
