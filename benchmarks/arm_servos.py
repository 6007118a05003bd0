"""Each preset's speed, stops and faults on its emulated servo, without ROS.

The clock is simulated, so the figures do not depend on the computer, and hold no message's delay.
"""

import sys
from pathlib import Path

import numpy as np
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.arm.bench import MIDDLE, TASK, Bench
from support.arm.emulator import EMULATORS
from support.arm.limits import broken_limits, peak_speed_m_s
from support.arm.plants import STEP_S
from support.arm.presets import REAL_ARMS, preset
from support.arm.rig import REST_M_S

CORNERS = (0, 4, 20, 24)
FAULTS = ("stop", "killed driver", "frozen driver", "jammed arm", "silent controller")
RUNS_OF_A_FAULT, SNAGS = 5, 10


def peak_m_s(kind: str, *benches: Bench) -> str:
    return f"{max(peak_speed_m_s(np.array(each.poses), preset(kind)) for each in benches):.2f}"


def broken(kind: str, *benches: Bench) -> str:
    names = {name for each in benches for name in broken_limits(np.array(each.poses), preset(kind))}
    return ", ".join(sorted(names)) or "none"


def spread_ms(times_s: list[float]) -> str:
    return f"{np.median(times_s) * 1e3:.0f} / {max(times_s) * 1e3:.0f}"


def without_faults(kind: str) -> dict[str, str]:
    bench = Bench(kind, EMULATORS[kind].home).place(MIDDLE).finish()
    figures, misses_m = {"From home to the task (s)": f"{len(bench.poses) * STEP_S:.0f}"}, []
    for state in (MIDDLE, *CORNERS):
        for action in TASK.allowed_actions(state):
            if bench.control.state != state:
                bench.place(state).finish()
            misses_m.append(bench.act(action).finish().miss_m(bench.control.state))
    return figures | {
        "An action (s)": f"{bench.planner.move_s:.2f}",
        f"Peak speed in {len(misses_m)} actions (m/s)": peak_m_s(kind, bench),
        "Worst miss of a cell (mm)": f"{max(misses_m) * 1e3:.1f}",
        "Limits broken without a fault": broken(kind, bench),
    }


def under_way(kind: str, rng: np.random.Generator) -> Bench:
    state = int(rng.integers(len(TASK.cells)))
    bench = Bench(kind, Bench(kind).planner.poses[state]).place(state).finish()
    bench.act(int(rng.choice(TASK.allowed_actions(state))))
    return bench.run(rng.uniform(0.2, 0.8) * bench.planner.move_s)


def inflict(fault: str, bench: Bench, rng: np.random.Generator) -> None:
    if fault == "stop":
        bench.control.halt(bench.now())
    elif fault == "killed driver":
        bench.run(1.0, driver_runs=False)
    elif fault == "frozen driver":
        bench.run(rng.uniform(0.02, 0.5), driver_runs=False)
    elif fault == "silent controller":
        bench.supervise(rng.uniform(0.1, 1), states_come=False)
    else:
        bench.plant.blocked = True
        while bench.control.progress:
            bench.supervise(0.1)
        bench.supervise(rng.uniform(0.3, 1)).plant.blocked = False


def with_faults(kind: str) -> dict[str, str]:
    rng, benches = np.random.default_rng(0), []
    rests_s: dict[str, list[float]] = {fault: [] for fault in FAULTS}
    for fault in FAULTS * RUNS_OF_A_FAULT:
        benches.append(bench := under_way(kind, rng))
        first = len(bench.poses)
        inflict(fault, bench, rng)
        bench.supervise(1.0)
        moving = np.flatnonzero(bench.speeds_m_s()[first:] > REST_M_S)
        rests_s[fault].append(STEP_S * moving.max(initial=0))
        # As after a new arming, the arm goes on from wherever the fault left it.
        if bench.control.state is None:
            bench.place(min(range(len(TASK.cells)), key=bench.miss_m)).finish()
    snagged = [under_way(kind, rng).snag(rng.uniform(0, 0.2)) for _ in range(SNAGS)]
    return {
        "A halt to rest, median / worst (ms)": spread_ms(rests_s["stop"]),
        "The driver's death to rest (ms)": spread_ms(rests_s["killed driver"]),
        f"Peak speed in {len(benches)} runs with a fault (m/s)": peak_m_s(kind, *benches),
        "Limits broken in those": broken(kind, *benches),
        f"Peak speed after {SNAGS} snags of up to 0.2 s (m/s)": peak_m_s(kind, *snagged),
    }


def main() -> None:
    figures = [without_faults(kind) | with_faults(kind) for kind in REAL_ARMS]
    rows = [[name, *(column[name] for column in figures)] for name in figures[0]]
    print_table("Emulated servos, in task grid", ["", *REAL_ARMS], rows)
    if any(set(cells) != {"none"} for name, *cells in rows if name.startswith("Limits broken")):
        sys.exit("An arm broke a limit.")


if __name__ == "__main__":
    main()
