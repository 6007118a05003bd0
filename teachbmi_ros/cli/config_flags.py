"""The flags with which `run`, `feedback` and `doctor` set the configuration."""

import argparse
from collections.abc import Mapping
from typing import TYPE_CHECKING

from teachbmi_ros import built_in
from teachbmi_ros.bringup.arguments import CONFIG_KEYS
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_keys

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config

_VALUES = {
    "robot": ("NAME", "wam (default), epuck, cursor, external, or an installed one"),
    "hardware": ("MODE", "sim (default), real, or auto to fall back to simulation"),
    "task": ("T", "line, diamond (default), grid, arena (the e-puck's default), or a task file"),
    "policy": ("P", "bayes (default), self-calibrating, q-learning, ...; see docs/policies.md"),
    "decoder": ("D", "decoder to calibrate (default: auto); see docs/decoders.md"),
    "model": ("FILE", "a saved model, which skips calibration"),
    "subject": ("S", "synthetic (default), person, keyboard, or a recording of labelled trials"),
    "order": ("O", "of a recording's trials: shuffled (default), or recorded, each used once"),
    "actions": ("M", "control actions in a run, without calibration (default: 100)"),
    "runs": ("R", "control runs (default: 1)"),
    "speed": ("X", "times faster than real time, in simulation (default: 1)"),
    "seed": ("K", "seed of every random choice (default: 0)"),
    "out": ("DIR", "folder for the bag (default: a new one under runs/)"),
    "markers": ("STREAM", "the LSL stream on which another program marks its events"),
    "nodes": ("A,B", "the nodes that this host runs (default: all)"),
    "namespace": ("NS", "ROS namespace"),
}
_SWITCHES = {
    **{name: text for name, (_, text) in built_in.SWITCHES.items()},
    "console": "serve the operator's console, and print its address",
    "open_network": "let DDS and LSL use the network, which they then trust",
}


def add_config_flags(
    parser: argparse.ArgumentParser,
    keys: Mapping[str, str] = CONFIG_KEYS,
    reworded: Mapping[str, str] | None = None,
) -> None:
    """A flag for each name in `keys`. `reworded` holds the help of those that differ here."""
    parser.set_defaults(config_keys=keys)
    parser.add_argument("--config", metavar="FILE", help="YAML settings; flags take precedence")
    for name, (metavar, text) in _VALUES.items():
        if name in keys:
            parser.add_argument(f"--{name}", metavar=metavar, help=(reworded or {}).get(name, text))
    for name, text in _SWITCHES.items():
        if name in keys:
            flag = f"--{name.replace('_', '-')}"
            parser.add_argument(flag, action="store_const", const=True, help=text)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any config key, such as calibration.max_blocks=2",
    )
    add_reading_flags(parser, taken=keys)


def config_from(arguments: argparse.Namespace) -> "Config":
    from teachbmi_ros.bringup.config import load_config
    from teachbmi_ros.common.errors import InputError
    from teachbmi_ros.common.yamlfiles import parse_yaml

    overrides = {}
    for assignment in arguments.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment} has no value. Write it as KEY=VALUE.")
        is_list = value.startswith("[")
        overrides[key] = (
            parse_yaml(f"list: {value}".encode(), "--set")["list"] if is_list else value
        )
    flags = {key: getattr(arguments, name) for name, key in arguments.config_keys.items()}
    overrides |= {key: value for key, value in flags.items() if value is not None}
    reading = reading_keys(arguments)
    config = load_config(arguments.config, overrides | reading)
    if reading and not (config.subject.is_recording or config.decoder.reuse):
        setting = next(iter(reading)).removeprefix("files.")
        raise InputError(
            f"{config.files.how_to_set(setting)} says how a recording is read, and this run "
            "reads none. Name one with --subject, or use --set eeg.KEY=VALUE for a live stream."
        )
    return config
