"""Measure the overhead camera's lens, and write it as a camera_info YAML file.

Show the chessboard of `teachbmi markers` in all parts of the frame, tilted in several directions.
"""

import argparse
import logging
import sys
from pathlib import Path

from teachbmi_ros.cli.output import add_json_flag, print_result
from teachbmi_ros.common.errors import InputError

_ENOUGH_COVERAGE = 0.6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="a camera such as /dev/video0, a video, pictures, or a folder of pictures",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.yaml", help="a new file")
    parser.add_argument("--config", metavar="FILE", help="YAML settings, for camera.size_px")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.bringup.config import load_config
    from teachbmi_ros.robots.epuck.vision.lens_calibration import calibrate_lens
    from teachbmi_ros.vision.lens import write_lens

    out = arguments.out.expanduser()
    if out.exists():
        raise InputError(f"{out} exists, and would be lost. Choose another name, or remove it.")
    size_px = load_config(arguments.config, {}).camera.size_px
    fit = calibrate_lens(
        arguments.sources, size_px, lambda count: print(f"View {count}", file=sys.stderr)
    )
    write_lens(out, fit.lens)
    if fit.coverage < _ENOUGH_COVERAGE:
        logging.getLogger(__name__).warning(
            "The views span %.0f%% of the frame. Add some near its corners.", 100 * fit.coverage
        )
    result = {"views": fit.views, "error_px": fit.error_px, "coverage": fit.coverage}
    text = f"Wrote {out} from {fit.views} views, which it fits within {fit.error_px:.2f} pixels."
    print_result(arguments, result, f"{text} Name it as camera.calibration.")
