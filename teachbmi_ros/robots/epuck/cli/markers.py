"""Write the overhead camera's markers to scale, as a PDF to print.

The pages hold the e-puck's marker, the four corners of an arena or a table, and a chessboard for
calibrate-lens.
"""

import argparse
from pathlib import Path

from teachbmi_ros.common.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf", help="where to")
    parser.add_argument("--config", metavar="FILE", help="YAML settings, for camera.marker_m")
    parser.add_argument("--objects", action="store_true", help="add twelve markers for objects")


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.bringup.config import load_config
    from teachbmi_ros.common.storage import write_atomically
    from teachbmi_ros.robots.epuck.vision.sheet import sheet_pdf

    if arguments.out.suffix.lower() != ".pdf":
        raise InputError(f"{arguments.out} would hold a PDF. Give a name that ends in .pdf.")
    marker_m = load_config(arguments.config, {}).camera.marker_m
    content = sheet_pdf(marker_m, with_objects=arguments.objects)
    write_atomically(arguments.out.expanduser(), content)
    print(f"Wrote {arguments.out}. Print it at actual size, on matt paper.")
