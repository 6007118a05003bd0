"""Runs the named benchmarks, or all of them, one after another. Keep the machine idle."""

import os
import subprocess
import sys
from pathlib import Path

import psutil

HERE = Path(__file__).parent


def main(names: list[str]) -> int:
    scripts = {
        path.stem: path
        for path in sorted(HERE.glob("*.py"))
        if path.name != Path(__file__).name and '__name__ == "__main__"' in path.read_text()
    }
    if unknown := set(names) - scripts.keys():
        sys.exit(f"No benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(scripts)}.")
    print(f"# Benchmarks on {len(os.sched_getaffinity(0))} cores")
    failed = []
    for name in names or scripts:
        print(f"\n## {name}", flush=True)
        psutil.cpu_times_percent()
        if subprocess.run([sys.executable, scripts[name]], check=False).returncode:
            failed.append(name)
        if (stolen := psutil.cpu_times_percent().steal) >= 1:
            print(f"\nOther guests of this virtual machine's host took {stolen:.0f}% of its time.")
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
