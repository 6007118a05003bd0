"""Show a recording's channels, rate, length and events.

It also says what was lost, dropped or assumed in reading the file.
"""

import argparse
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a recording, a bag or a folder of them"
    )
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.eeg.files.reader import read_recordings
    from teachbmi_ros.eeg.files.summary import summarise

    print_result(arguments, *summarise(read_recordings(arguments.files)))
