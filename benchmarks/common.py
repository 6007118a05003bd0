"""What the benchmarks share: the real recordings, the command, and Markdown tables."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

# It takes effect only in a script that imports this before NumPy.
os.environ.setdefault("OMP_NUM_THREADS", "1")

DATA = Path(os.environ.get("TEACHBMI_DATA", Path(__file__).parents[2] / "shared" / "data"))
ERRP_FILE = DATA / "errp" / "grizou-s4-epo.fif"
# The speller's people with over 70 errors; the other two have too few for a closed loop.
SPELLER_FILES = {
    name: DATA / "errp" / "speller" / f"{name}-epo.fif"
    for name in ("S02", "S12", "S20", "S23", "S24", "S26")
}


def teachbmi(*arguments: object) -> Any:
    """The JSON result of a command."""
    command = [sys.executable, "-m", "teachbmi_ros", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(command[2:])} failed:\n{done.stderr}")
    return json.loads(done.stdout)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header)):
        print(f"| {' | '.join(row)} |")
    for cells in rows:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def run_sections(*sections: Callable[[], None]) -> None:
    """Those that the command line names, or all of them."""
    by_name = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"There is no section {unknown.pop()}. Choose from: {', '.join(by_name)}.")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
