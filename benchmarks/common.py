"""What the benchmarks share: the real recordings, the command, and Markdown tables."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

# It takes effect only in a script that imports this before NumPy.
os.environ.setdefault("OMP_NUM_THREADS", "1")

DATA = Path(os.environ.get("TEACHBMI_DATA", Path(__file__).parents[2] / "shared" / "data"))
ERRP_FILE = DATA / "errp" / "grizou-s4-epo.fif"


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
