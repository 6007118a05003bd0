"""Parses the command line, runs one command, and turns failures into exit statuses."""

import argparse
import importlib
import logging
import os
import sys
import warnings
from collections.abc import Sequence

from teachbmi_ros import __version__
from teachbmi_ros.cli.output import spell_out_unencodable
from teachbmi_ros.common.discovery import command_modules
from teachbmi_ros.common.errors import InputError, RunFault

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="teachbmi", description="Teach a robot by watching it.")
    parser.add_argument("--version", action="version", version=f"teachbmi_ros {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, path in command_modules().items():
        module = importlib.import_module(path)
        description = module.__doc__ or ""
        command = subparsers.add_parser(
            name.replace("_", "-"),
            help=description.partition("\n")[0],
            description=description,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run_command=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    spell_out_unencodable()
    arguments = build_parser().parse_args(argv)
    logging.basicConfig(format="%(levelname)s: %(message)s")
    # The matrices here are small: BLAS threads only fight over cores, and change the last digits.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    try:
        with warnings.catch_warnings():
            if not sys.warnoptions:  # NumPy's warnings name its internals; ours are logged.
                warnings.simplefilter("ignore", RuntimeWarning)
            status = int(arguments.run_command(arguments) or 0)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (InputError, RunFault) as error:
        print(f"teachbmi: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        return _INTERRUPTED
