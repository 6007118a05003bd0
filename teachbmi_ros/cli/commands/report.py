"""Write one self-contained HTML report on bags or EEG files.

For tests across people and conditions, list the recordings in a --design table.
"""

import argparse
from functools import partial
from pathlib import Path

from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_keys
from teachbmi_ros.common.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recordings", nargs="*", type=Path, metavar="DIR", help="bags, EEG files or folders of them"
    )
    add("--out", type=Path, required=True, metavar="FILE.html", help="the report")
    add(
        "--design",
        type=Path,
        metavar="FILE.csv",
        help="instead of DIR: a table with the columns recording, person and condition",
    )
    add("--sources", action="store_true", help="add the ICA filter and sLORETA, which are slow")
    add = parser.add_argument_group("for EEG files; a bag carries its own settings").add_argument
    add("--error", metavar="EVENT", help="the event of error (or target) trials")
    add("--correct", metavar="EVENT", help="the event of correct (or non-target) trials")
    add("--config", type=Path, metavar="FILE", help="preprocessing and decoder, as for run")
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.analysis.report.design import find_sources, read_design
    from teachbmi_ros.bringup.config import load_config

    if bool(arguments.recordings) == bool(arguments.design):
        raise InputError("Name the recordings either as DIR... or in the table of --design.")
    sources = (
        read_design(arguments.design) if arguments.design else find_sources(arguments.recordings)
    )
    events = {"subject.error_event": arguments.error, "subject.correct_event": arguments.correct}
    config = load_config(arguments.config, events | reading_keys(arguments))

    from tqdm import tqdm

    from teachbmi_ros.analysis.report.build import write_report
    from teachbmi_ros.analysis.report.reading import FileSettings

    names = config.subject.error_event, config.subject.correct_event
    write_report(
        sources,
        arguments.out.expanduser(),
        settings=FileSettings(*names, config.decoder.choice, config.preprocessing, config.files),
        locate_sources=arguments.sources,
        progress=partial(
            tqdm, unit="recording", leave=False, disable=None if len(sources) < 2 else False
        ),
    )
    print(f"Wrote {arguments.out}")
