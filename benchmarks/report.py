"""How long the report of a 30-minute bag takes, from the command's start to its end.

The bag is simulated, with the messages of a run in real time: 40 of EEG a second, and 50 others.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.taught_bag import write_taught_bag

DURATION_S, TRIALS, CALIBRATION_TRIALS = 1800, 560, 300
CONFIG = {"task": "diamond", "actions": TRIALS - CALIBRATION_TRIALS, "policy": {"name": "bayes"}}


def measure(bag: Path, *flags: str) -> list[str]:
    out, started_s = bag.with_suffix(".html"), time.perf_counter()
    command = [sys.executable, "-m", "teachbmi_ros", "report", str(bag), "--out", str(out), *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command[2:])} failed.")
    seconds = usage.ru_utime + usage.ru_stime, time.perf_counter() - started_s
    return [f"{value:.1f}" for value in (*seconds, out.stat().st_size / 1e6)]


def main() -> None:
    pace = {"interval_s": DURATION_S / TRIALS, "chunk": 6, "statuses": 50 * DURATION_S}
    with tempfile.TemporaryDirectory() as folder:
        whole, calibration = Path(folder, "whole"), Path(folder, "calibration")
        write_taught_bag(whole, CONFIG, calibration=CALIBRATION_TRIALS, **pace)
        write_taught_bag(calibration, CONFIG, calibration=TRIALS, control=False, **pace)
        cases = {
            "Calibration and control": (whole,),
            "Calibration only, so cross-validated": (calibration,),
            "Calibration and control, `--sources`": (whole, "--sources"),
        }
        print_table(
            f"Report of 30 minutes: 16 channels at 256 Hz, {TRIALS} trials, simulated",
            ("Bag", "CPU (s)", "Wall (s)", "Page (MB)"),
            ([name, *measure(*arguments)] for name, arguments in cases.items()),
        )


if __name__ == "__main__":
    main()
