"""Play a recording as a live LSL stream, with its events as a marker stream."""

import argparse
import sys
from pathlib import Path

from teachbmi_ros.cli.output import warn_of
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a bag")
    parser.add_argument("--name", help="name of the EEG stream (default: the file's)")
    parser.add_argument(
        "--speed", type=float, default=1.0, metavar="X", help="times real time (default: 1)"
    )
    parser.add_argument("--loop", action="store_true", help="start again at the end, until Ctrl-C")
    parser.add_argument("--wait", action="store_true", help="start when a reader has connected")
    parser.add_argument(
        "--open-network", action="store_true", help="let other machines find the streams"
    )
    add_reading_flags(parser, with_config=True)


def run(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    from teachbmi_ros.eeg.files.reader import read_recording
    from teachbmi_ros.eeg.live.lsl import configure_lsl
    from teachbmi_ros.sim.playback import Playback

    configure_lsl(open_network=arguments.open_network)
    recording = read_recording(arguments.file, reading_from(arguments))
    warn_of(recording.notes, f"{recording.source}: ")
    name = arguments.name or arguments.file.resolve().stem
    playback = Playback(recording, name, speed=arguments.speed)
    print(f'Playing "{name}" and "{playback.marker_name}". Ctrl-C stops.', file=sys.stderr)
    if arguments.wait:
        playback.wait_for_reader()
    total = None if arguments.loop else recording.n_samples
    with tqdm(total=total, unit=" samples", disable=None) as progress:
        for n_samples in playback.play(loop=arguments.loop):
            progress.update(n_samples)
