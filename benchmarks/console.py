"""What an open console adds to the decision latency, and what its node costs.

One real-time run of the simulated arm, in which the page is opened and closed by turns. The
browser runs on the same machine and, being headless, draws the arm without a GPU.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.browser import chromium, open_page, printed_address
from support.graph import start_run

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import read_session

TASK = "size: [5, 5]\ndeclares_goal: true\ninterval_s: [1.0, 1.2]\n"
# The node goes on listening for a while after the last page has closed.
UNWATCHED_S = 11

Spans = dict[str, list[tuple[float, float]]]


def take_turns(folder: Path, rounds: int, block_s: float) -> tuple[Spans, dict[str, float]]:
    """When the page was closed and when open, and the node's CPU seconds in each."""
    (task := folder / "task.yaml").write_text(TASK)
    spans: Spans = defaultdict(list)
    cpu_s: dict[str, float] = defaultdict(float)
    flags = ["--task", task, "--policy", "self-calibrating", "--actions", 10**5, "--console"]
    with start_run(folder, *flags, console__port=0) as run, chromium() as browser:
        address, node = printed_address(lambda: run.stderr), run.node("console")

        def measure(condition: str) -> None:
            started_s, used_s = time.time(), sum(node.cpu_times()[:2])
            time.sleep(block_s)
            spans[condition].append((started_s, time.time()))
            cpu_s[condition] += sum(node.cpu_times()[:2]) - used_s

        for index in range(rounds):
            print(f"Round {index + 1} of {rounds}", file=sys.stderr)
            page = open_page(browser, address, (1440, 900))
            for selector in ("#arm canvas", ".verdict[title]"):
                page.wait_for_selector(selector)
            measure("open")
            page.close()
            time.sleep(UNWATCHED_S)
            measure("closed")
    return spans, cpu_s


def latencies_ms(bag: Path, spans: Spans) -> dict[str, np.ndarray]:
    """From the time of each epoch's last sample to the arrival of its assessment at a node."""
    session = read_session(bag)
    window_s = session.preprocessing.window_s[1]
    found = defaultdict(list)
    for raw, assessment in session.messages_of("teachbmi_msgs/msg/Assessment"):
        last_s = seconds(assessment.header.stamp) + window_s
        for condition, blocks in spans.items():
            if any(start_s < last_s < stop_s for start_s, stop_s in blocks):
                found[condition].append((raw.time_s - last_s) * 1e3)
    return {condition: np.array(values) for condition, values in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--block-s", type=float, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        spans, cpu_s = take_turns(Path(folder), arguments.rounds, arguments.block_s)
        found = latencies_ms(Path(folder, "bag"), spans)
    print_table(
        "Decision latency (simulated subject and arm)",
        ("Page", "Actions", "Mean", "Median", "95th percentile", "Node's share of a core"),
        [
            (
                condition,
                len(values := found[condition]),
                *(f"{ms:.1f} ms" for ms in (values.mean(), *np.percentile(values, (50, 95)))),
                f"{cpu_s[condition] / (arguments.rounds * arguments.block_s):.1%}",
            )
            for condition in ("closed", "open")
        ],
    )
    rng = np.random.default_rng(0)
    means = {key: rng.choice(each, (2000, len(each))).mean(axis=1) for key, each in found.items()}
    low, high = np.percentile(means["open"] / means["closed"] - 1, (2.5, 97.5))
    added = found["open"].mean() / found["closed"].mean() - 1
    print(f"\nAn open page adds {added:+.0%} to the mean (95% interval {low:+.0%} to {high:+.0%}).")


if __name__ == "__main__":
    main()
