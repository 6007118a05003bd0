"""`teachbmi simulate` on one core, on two, and on a local Dask cluster of two workers."""

import time

from common import print_table, teachbmi
from distributed import LocalCluster

WORK = ("--task", "grid", "--policy", "self-calibrating", "--actions", 200, "--runs", 64)


def timed(*flags: object) -> tuple[float, object]:
    started = time.perf_counter()
    result = teachbmi("simulate", *WORK, *flags)
    return time.perf_counter() - started, result


if __name__ == "__main__":
    ways = {"`--jobs 1`": timed("--jobs", 1), "`--jobs 2`": timed("--jobs", 2)}
    local = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **local) as cluster:
        ways["`--cluster`, 2 workers"] = timed("--cluster", cluster.scheduler_address)
    alone_s, expected = ways["`--jobs 1`"]
    rows = [
        (way, f"{time_s:.1f} s", f"{alone_s / time_s:.2f} x", "yes" if result == expected else "NO")
        for way, (time_s, result) in ways.items()
    ]
    title = f"`teachbmi simulate {' '.join(map(str, WORK))}`, synthetic subject"
    print_table(title, ("Way", "Time", "Speed-up", "Identical"), rows)
