"""The flags that say how recordings are read: one for each `files` key of the config."""

import argparse
from collections.abc import Container
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from teachbmi_ros.eeg.files.settings import FileReading

# Spelled out, for `--help` must not wait for pydantic. A test holds it to the settings.
_FLAGS = {
    "stream": ("NAME", "the EEG stream of an XDF file, by name, source id or number"),
    "eeg_channels": ("A,B", "the channels that are EEG, by name, number or range such as 2-9"),
    "montage": ("A,B", "names for the EEG channels, in order"),
    "eog": ("A,B", "eye channels"),
    "exclude": ("A,B", "channels to leave out"),
    "unit": ("U", "of the stored numbers: uV, mV, V, nV, or a count's size such as '0.1 uV'"),
    "rate_hz": ("HZ", "the sampling rate"),
    "time_column": ("NAME", "a table's column of time stamps, or none"),
    "time_unit": ("U", "of those stamps: s, ms, us, ns or samples"),
    "trigger": ("A,B", "channels whose levels are event codes"),
    "trigger_mask": ("BITS", "the trigger's bits that count, such as 0xFF"),
    "markers": ("A,B", "the marker streams, channels or columns to take events from"),
    "marker_field": ("NAME", "the JSON field, column or marker channel that names an event"),
    "event_pattern": ("REGEX", "keep the markers that match, named by the groups in brackets"),
    "events_file": ("FILE", "a table of events, or of a label for each; {name} is the recording's"),
    "marker_offset_s": ("S", "added to the times of a marker stream or events file"),
    "bad_spans": ("REGEX", "the annotations that mark bad signal, or none"),
}


def add_reading_flags(
    parser: argparse.ArgumentParser, *, with_config: bool = False, taken: Container[str] = ()
) -> None:
    """`with_config` adds `--config` to a command that has no other use for one.

    The names in `taken` mean something else to the command, and are left to `--set files.KEY`.
    """
    flags = {name: about for name, about in _FLAGS.items() if name not in taken}
    parser.set_defaults(reading_flags=tuple(flags))
    group = parser.add_argument_group(
        "reading recordings", "By default as each file declares, which `teachbmi info` shows."
    )
    for name, (metavar, text) in flags.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
    if with_config:
        group.add_argument("--config", type=Path, metavar="FILE", help="a config with `files` keys")


def reading_keys(arguments: argparse.Namespace) -> dict[str, str]:
    """The config keys that the flags set."""
    names = arguments.reading_flags
    values = {name.removeprefix("eeg_"): getattr(arguments, name) for name in names}
    return {f"files.{key}": value for key, value in values.items() if value is not None}


def reading_from(arguments: argparse.Namespace) -> "FileReading":
    """The flags, on top of the `files` keys of `--config`."""
    from teachbmi_ros.eeg.files.settings import FileReading

    if not (arguments.config or reading_keys(arguments)):
        return FileReading()
    from teachbmi_ros.bringup.config import load_config  # Slow to import.

    return load_config(arguments.config, reading_keys(arguments)).files
