"""Show a recording's channels, rate, length and events.

It also shows each choice that was made in reading it, and what was lost or dropped.
"""

import argparse
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a recording, a bag or a folder of them"
    )
    add_json_flag(parser)
    add_reading_flags(parser, with_config=True)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.eeg.files.reader import describe_recordings
    from teachbmi_ros.eeg.files.summary import summarise

    recordings = describe_recordings(arguments.files, reading_from(arguments))
    print_result(arguments, *summarise(recordings))
