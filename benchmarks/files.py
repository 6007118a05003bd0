"""Time and memory of reading a CSV recording, at a usual size and at ten times that.

Each file is read in a fresh process. Time is processor time, and memory is the rise of the peak
resident size, both without the imports. pandas, which only parses the numbers, is the yardstick.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import print_table

SFREQ = 256
USUAL_S = 600
MOST_TIMES_THE_SIZE = 3
MOST_TIMES_AS_LONG = 13
# Short rows are the hard case: a stamp and the fitting of the clock weigh the same in any row.
SHAPES = {"16 channels, Unix time": (16, "%.3f", 1.7e9), "4 channels, short rows": (4, "%.1f", 0)}


def write(path: Path, duration_s: int, n_channels: int, spelling: str, start_s: float) -> None:
    import numpy as np

    noise_uv = np.random.default_rng(0).normal(0, 20, (4 * SFREQ, n_channels))
    rests = [",".join(spelling % value for value in row) + ",0\n" for row in noise_uv]
    rests[0] = rests[0].removesuffix("0\n") + "1\n"
    with path.open("w") as file:
        file.write(f"time,{','.join(f'E{n}' for n in range(n_channels))},marker\n")
        for row in range(duration_s * SFREQ):
            file.write(f"{start_s + row / SFREQ:.3f},{rests[row % len(rests)]}")


def measure(reader: str, path: str) -> dict[str, float]:
    import pandas as pd

    import teachbmi_ros.eeg.files.tables.recording  # noqa: F401
    from teachbmi_ros.eeg.files.reader import read_recording

    before_kib, before_s = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    n_samples = len(pd.read_csv(path)) if reader == "pandas" else read_recording(path).n_samples
    time_s = time.process_time() - before_s
    n_bytes = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before_kib)
    return {"time_s": time_s, "bytes": n_bytes, "samples": n_samples}


def in_a_process(*words: object) -> dict[str, float]:
    command = [sys.executable, __file__, *map(str, words)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> int:
    rows, is_met = [], True
    for shape, form in SHAPES.items():
        usual_s = 0.0
        for factor in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, "run.csv"), factor * USUAL_S, *form)
                size = path.stat().st_size
                ours, peer = in_a_process("ours", path), in_a_process("pandas", path)
            usual_s = usual_s or ours["time_s"]
            ratios = (
                ours["time_s"] / usual_s,
                ours["time_s"] / peer["time_s"],
                ours["bytes"] / size,
                peer["bytes"] / size,
            )
            rows.append((shape, f"{size / 1e6:.0f} MB", *(f"{ratio:.1f}" for ratio in ratios)))
            is_met &= ours["samples"] == peer["samples"] and ratios[0] <= MOST_TIMES_AS_LONG
            is_met &= factor == 1 or ratios[2] <= MOST_TIMES_THE_SIZE
    header = ("Table", "Size", "Time / usual", "Time / pandas", "Memory / size", "pandas' memory")
    print_table(f"Reading 10 and 100 minutes of noise at {SFREQ} Hz from CSV", header, rows)
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(print(json.dumps(measure(*sys.argv[1:]))) if sys.argv[1:] else main())
