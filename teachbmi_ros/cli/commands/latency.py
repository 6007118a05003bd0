"""Measure the rig's onset latency and jitter from a photodiode or a trigger.

Start it, then start a run on the same amplifier. It prints the eeg.onset_offset_s to apply.
"""

import argparse
from contextlib import suppress
from itertools import islice
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, integer_from, print_result

_WAIT_FOR_RUN_S = 300.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sensor",
        metavar="SENSOR",
        help="the amplifier's channel that sees each action, or its app's trigger stream",
    )
    parser.add_argument("--config", type=Path, metavar="FILE", help="the run's config file")
    parser.add_argument(
        "--onsets",
        type=integer_from(5),
        default=30,
        metavar="N",
        help="how many to measure, unless the run or Ctrl-C ends it sooner (default: 30)",
    )
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    from teachbmi_ros.bringup.config import load_config
    from teachbmi_ros.eeg.live.latency import summarise
    from teachbmi_ros.eeg.live.latency_probe import LatencyProbe
    from teachbmi_ros.eeg.live.lsl import configure_lsl

    config = load_config(arguments.config, {})
    configure_lsl(open_network=config.network.open)
    probe = LatencyProbe(config.eeg, arguments.sensor)
    measured = islice(probe.delays_s(_WAIT_FOR_RUN_S), arguments.onsets)
    delays_s: list[float | None] = []
    with suppress(KeyboardInterrupt):
        for delay_s in tqdm(
            measured, "Onsets of a run", arguments.onsets, unit="onset", disable=None
        ):
            delays_s.append(delay_s)
    latency = summarise(delays_s, arguments.sensor)
    result = {
        "onset_offset_s": latency.offset_s,
        "jitter_s": latency.jitter_s,
        "delays_s": delays_s,
    }
    text = (
        f"Latency {latency.offset_s * 1e3:.1f} ms, jitter {latency.jitter_s * 1e3:.1f} ms "
        f"({min(latency.delays_s) * 1e3:.1f} to {max(latency.delays_s) * 1e3:.1f} ms), "
        f"from {len(latency.delays_s)} of {latency.n_onsets} onsets.\n"
        f"Put this in your config:\n\neeg:\n  onset_offset_s: {latency.offset_s:.4f}"
    )
    print_result(arguments, result, text)
