"""Estimate where on a screen a person looked, from their frontal EEG.

It calibrates on the part of the recording in which the eyes followed a cursor.
"""

import argparse
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_from
from teachbmi_ros.common.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", type=Path, metavar="FILE", help="a continuous recording or a bag")
    add("--cursor", type=Path, required=True, metavar="FILE.csv", help="rows of time_s, x and y")
    add("--video", type=Path, metavar="FILE", help="from a camera on the head, to let it move")
    add(
        "--video-start",
        type=float,
        default=0.0,
        metavar="S",
        help="seconds from the first EEG sample to the first frame (default: 0)",
    )
    add("--out", type=Path, metavar="FILE.csv", help="write the gaze here; nothing is overwritten")
    add_json_flag(parser)
    add_reading_flags(parser, with_config=True)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.analysis.gaze.files import read_cursor, write_gaze
    from teachbmi_ros.analysis.gaze.head_motion import track_screen
    from teachbmi_ros.analysis.gaze.regression import estimate_gaze
    from teachbmi_ros.eeg.files.reader import read_recording

    if arguments.out and arguments.out.exists():
        raise InputError(f"{arguments.out} exists, and nothing is overwritten. Choose a new name.")
    cursor = read_cursor(arguments.cursor)
    recording = read_recording(arguments.recording, reading_from(arguments))
    screen = track_screen(arguments.video, arguments.video_start) if arguments.video else None
    gaze = estimate_gaze(recording, cursor, screen)
    errors = {"Held-out error": gaze.error, "Without the video": gaze.uncorrected_error}
    if screen is None:
        del errors["Without the video"]
    lines = [f"{'Channels':<20}{', '.join(gaze.channels)}"] + [
        f"{name:<20}{x:.1%} of the width, {y:.1%} of the height (RMS)"
        for name, (x, y) in (errors | {"Always the middle": gaze.cursor_spread}).items()
    ]
    if recording.breaks:
        lines.append("The EEG has gaps. Times count its samples, so a gap takes none.")
    if arguments.out:
        write_gaze(gaze, arguments.out)
        lines.append(f"Wrote {arguments.out}")
    keys = ("channels", "error", "uncorrected_error", "cursor_spread")
    print_result(arguments, {key: getattr(gaze, key) for key in keys}, "\n".join(lines))
