"""Onset error, stop latency and time to rest, against emulators of both controllers.

It starts ROS nodes on loopback, and needs what the tests need to build Barrett's stand-ins.
"""

import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.arm.plants import crossing_s, speeds_m_s, tool_m
from support.arm.rig import ArmRig

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.teaching.tasks import Grid

BACKENDS = ("barrett", "ros2_control")
NODES = (
    *("wam_driver", "experiment", "policy", "errp_decoder"),
    *("eeg_acquisition", "subject", "recorder", "teachbmi_ros"),
)
ACTIONS, STOPS, KILLS, MIDDLE = 30, 10, 4, 12
TASK = Grid()
RNG = np.random.default_rng(0)


@contextmanager
def rig_for(backend: str, *, heartbeat: bool = True) -> Iterator[ArmRig]:
    with (
        tempfile.TemporaryDirectory() as folder,
        ArmRig(backend, Path(folder), heartbeat=heartbeat) as rig,
    ):
        yield rig


def wander(rig: ArmRig, clock: GraphClock, count: int) -> list[float]:
    """Random actions, numbered from 1. Returns the times before which none had started."""
    state, starts_s = MIDDLE, []
    assert rig.step(state).success
    for trial in range(1, count + 1):
        action = int(RNG.choice(TASK.allowed_actions(state)))
        starts_s.append(clock.now_s() + 0.06 * clock.speed)
        result = rig.step(state, action, trial, starts_s[-1])
        assert result.success, result.reason
        state = TASK.next_state(state, action)
    rig.wait(lambda: count in rig.onsets_s)
    return starts_s


def under_way(rig: ArmRig, *, action: bool = False) -> None:
    """Returns early in an action, or in a placement that would take seconds."""
    rig.arm()
    assert rig.step(MIDDLE).success
    rig.send(MIDDLE, 1) if action else rig.send(0)
    rig.wait_for_speed(0.2 if action else 0.1)
    rig.truth(time.time(), time.time() + RNG.uniform(0, 0.1))


def spread_ms(values_s: list[float], digits: int = 0) -> str:
    return f"{np.median(values_s) * 1e3:.{digits}f} / {np.max(values_s) * 1e3:.{digits}f}"


def driver_figures(backend: str) -> dict[str, str]:
    with rig_for(backend) as rig:
        rig.start_emulator("--near-task", "--clock-offset-s", 37)
        rig.start_driver()
        rig.arm()
        starts_s, truth = wander(rig, GraphClock(), ACTIONS), rig.truth()
        errors_s = [
            abs(rig.onsets_s[trial][0] - crossing_s(truth["time_s"], truth["pose"], start_s))
            for trial, start_s in enumerate(starts_s, 1)
        ]
        held_s, stopped_s, deaf_s, killed_s = [], [], [], []
        for _ in range(STOPS):
            under_way(rig, action=True)
            asked_s = time.time()
            rig.call("robot/stop")
            stopped_s.append(rig.time_to_rest_s(asked_s, 0.6))
            rows = rig.truth(asked_s - 0.002)
            held_s.append(rows["time_s"][rows["holds"] > rows["holds"][0]][0] - asked_s)
        for _ in range(KILLS):
            under_way(rig)
            phase, rig.phase = rig.phase, None
            deaf_s.append(rig.time_to_rest_s(time.time()))
            rig.phase = phase
            under_way(rig)
            killed_s.append(rig.time_to_rest_s(rig.kill(rig.driver)))
            rig.start_driver()
    return {
        f"Onset error, {ACTIONS} actions (ms)": spread_ms(errors_s, 2),
        "Peak tool speed in those (m/s)": f"{speeds_m_s(truth['pose']).max():.2f}",
        f"`robot/stop` to the hold command, {STOPS} stops (ms)": spread_ms(held_s),
        "`robot/stop` to rest (ms)": spread_ms(stopped_s),
        f"Heartbeat lost to rest, {KILLS} times (ms)": spread_ms(deaf_s),
        f"Lone driver killed to rest, {KILLS} times (ms)": spread_ms(killed_s),
    }


def rest_after_kill_s(backend: str, node: str) -> float:
    """The kill comes on the long way from home, which would not end by itself."""
    with rig_for(backend, heartbeat=False) as rig:
        rig.start_emulator()
        run = psutil.Process(rig.start_run({}, "--task", "grid", "--out", rig.folder / "bag").pid)
        rig.wait(lambda: rig.health and "not armed" in rig.health.message, 120)
        family = [run, *run.children()]
        # On a busy machine the nodes' start may cause a hold, which the operator clears.
        while rig.speed_m_s() <= 0.12:
            rig.arm()
            rig.wait(lambda: rig.speed_m_s() > 0.12 or rig.health.message != "armed", 120)
        (victim,) = [p for p in family if p.cmdline()[2].rpartition(".")[2] == node]
        rest_s = rig.time_to_rest_s(rig.kill(victim, signal.SIGKILL), 1.5)
        assert tool_m(rig.truth()["pose"][-1])[0] < 0.5, "the arm went all the way"
        psutil.wait_procs(family, 30)
    return rest_s


def rest_after_kill_ms(backend: str, node: str) -> str:
    """On an overloaded machine a run may never get under way. That is said, and tried again."""
    for _ in range(3):
        try:
            return f"{rest_after_kill_s(backend, node) * 1e3:.0f}"
        except TimeoutError as error:
            print(f"No measurement for {node} on {backend}: {error}", file=sys.stderr)
    return "not measured"


def simulator_costs(speed: float = 30.0, count: int = 200) -> list[tuple[str, str]]:
    clock = GraphClock(speed, time.time())
    parameters = {"speed": speed, "clock_origin_s": clock.origin_s}
    with rig_for("sim") as rig:
        rig.start_node("arm_simulator", parameters)
        rig.start_driver(**parameters)
        rig.wait_for_health("armed")
        processes = [psutil.Process(process.pid) for process in rig.processes]
        before_s = [sum(process.cpu_times()[:2]) for process in processes]
        wander(rig, clock, count)
        used_s = np.array([sum(process.cpu_times()[:2]) for process in processes]) - before_s
    names = ("arm_simulator", "wam_driver")
    return [(name, f"{each / count * 1e3:.0f}") for name, each in zip(names, used_s, strict=True)]


def main() -> None:
    parts = sys.argv[1:] or ["driver", "kill", "simulator"]
    if "driver" in parts:
        figures = [driver_figures(backend) for backend in BACKENDS]
        rows = [[name, *(column[name] for column in figures)] for name in figures[0]]
        print_table("Emulated arm: median / worst", ["", *BACKENDS], rows)
    if "kill" in parts:
        kills = (
            [node, *(rest_after_kill_ms(backend, node) for backend in BACKENDS)] for node in NODES
        )
        print_table("`kill -9` in `teachbmi run` to rest (ms)", ["Process", *BACKENDS], kills)
    if "simulator" in parts:
        print_table("Simulation at speed 30", ["Node", "CPU ms an action"], simulator_costs())


if __name__ == "__main__":
    main()
