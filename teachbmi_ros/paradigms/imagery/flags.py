"""The flags with which `adapt` and `select-tasks` turn files into imagery trials."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from teachbmi_ros.cli.output import add_json_flag, split_names, warn_of
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_from

if TYPE_CHECKING:
    from teachbmi_ros.paradigms.imagery.decoding.trials import ImageryTrials
    from teachbmi_ros.paradigms.imagery.settings import ImagerySettings


def add_imagery_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="recordings, or .npz covariances")
    add("--tasks", nargs="+", metavar="NAME", help="keep only these tasks (default: all)")
    add_json_flag(parser)
    add = parser.add_argument_group("recordings").add_argument
    add(
        "--events",
        action="append",
        default=[],
        metavar="RULE",
        help="the events that cue tasks: T1=left,T2=right; add @R04,R08 for only the files with "
        "that in their name, and repeat the flag for the others",
    )
    add("--channels", nargs="+", metavar="NAME", help="default: all; of over 24, the central rows")
    add("--window", nargs=2, metavar=("START", "END"), help="seconds from the cue (default: 0.5 3)")
    add("--band", nargs=2, metavar=("LOW", "HIGH"), help="band-pass in Hz (default: 8 30)")
    add("--reject-uv", metavar="UV", help="drop larger trials (default: 200)")
    add_reading_flags(parser, with_config=True)


def load(
    arguments: argparse.Namespace, **more_settings: str | None
) -> tuple["ImageryTrials", "ImagerySettings"]:
    from teachbmi_ros.common.settings import parse_settings
    from teachbmi_ros.paradigms.imagery.decoding.trials import load_imagery
    from teachbmi_ros.paradigms.imagery.settings import ImagerySettings

    given = {
        "channels": split_names(arguments.channels) or None,
        "window_s": arguments.window,
        "band_hz": arguments.band,
        "reject_uv": arguments.reject_uv,
    }
    settings = parse_settings(ImagerySettings, given | more_settings, "The arguments")
    tasks = split_names(arguments.tasks)
    trials = load_imagery(
        arguments.files,
        settings,
        events=arguments.events,
        tasks=tasks,
        reading=reading_from(arguments),
    )
    warn_of(trials.notes)
    return trials, settings
