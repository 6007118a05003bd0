"""Runs the named benchmarks, or all of them. Keep the machine idle."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

HERE = Path(__file__).parent
CORES = len(os.sched_getaffinity(0))
# These start no node and read no wall clock, so each needs only a core of its own. Longest first.
SIDE_BY_SIDE = (
    "people",
    "policies",
    "objects",
    "continuous",
    "decoders",
    "imagery",
    "electrodes",
    "reuse",
    "arm_servos",
    "grasping",
    "lake",
)


def passes(script: Path) -> bool:
    """Prints the script's tables in one piece, when it has ended."""
    print(f"Running {script.stem}", file=sys.stderr, flush=True)
    started_s, before = time.monotonic(), psutil.cpu_times()
    done = subprocess.run([sys.executable, script], stdout=subprocess.PIPE, text=True, check=False)
    elapsed_s = time.monotonic() - started_s
    text = f"\n## {script.stem} ({elapsed_s / 60:.1f} minutes)\n{done.stdout}"
    stolen = (psutil.cpu_times().steal - before.steal) / (elapsed_s * psutil.cpu_count())
    if stolen >= 0.01:
        text += f"\nOther guests of this virtual machine's host took {stolen:.0%} of its time.\n"
    print(text, end="", flush=True)
    return done.returncode == 0


def main(names: list[str]) -> int:
    scripts = {
        path.stem: path
        for path in sorted(HERE.glob("*.py"))
        if path.name != Path(__file__).name and '__name__ == "__main__"' in path.read_text()
    }
    if unknown := set(names) - scripts.keys():
        sys.exit(f"No benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(scripts)}.")
    names = names or list(scripts)
    together = [name for name in SIDE_BY_SIDE if name in names]
    # `faults` times nothing, so the machine may still settle during it.
    alone = sorted((name for name in names if name not in together), key="faults".__ne__)
    print(f"# Benchmarks on {CORES} cores", flush=True)
    with ThreadPoolExecutor(CORES) as pool:
        passed = list(pool.map(passes, map(scripts.get, together)))
    passed += [passes(scripts[name]) for name in alone]
    if failed := [name for name, ok in zip(together + alone, passed, strict=True) if not ok]:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
