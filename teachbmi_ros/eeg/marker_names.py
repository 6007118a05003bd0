"""The event that one marker stands for, judged alike in a file and in a live stream."""

import ast
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from teachbmi_ros.eeg.reading import Reading


def code_name(value: float) -> str:
    """`2` for 2.0."""
    return f"{value:.0f}" if value == round(value) else f"{value:.7g}"


def event_name(marker: str, reading: Reading) -> str:
    """The name that the reading's JSON field and pattern give a marker; empty if it is no event.

    >>> event_name('{"trial": 7, "outcome": "error"}', Reading(marker_field="outcome"))
    'error'
    >>> event_name("trial 7: code 2", Reading(event_pattern=r"code (\\d+)"))
    '2'
    """
    name = marker.strip()
    if reading.marker_field and (fields := json_fields(name)):
        name = fields.get(reading.marker_field, "")
    if not reading.event_pattern:
        return name
    match = re.search(reading.event_pattern, name)
    return "/".join(filter(None, match.groups())) or match[0] if match else ""


def json_fields(marker: str) -> dict[str, str]:
    """The values of a JSON object as text, under dotted keys; empty for any other marker."""
    # A script may as well send `str` of a dict, which has other quotes.
    for parse in (json.loads, ast.literal_eval) if marker.startswith("{") else ():
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if isinstance(values := parse(marker), dict):
                return _flat(values, "")
    return {}


def marker_channel(labels: Sequence[str], reading: Reading) -> int | None:
    """The position of the marker stream's channel that `marker_field` names, if it names one."""
    for spellings in (labels, [str(number) for number in range(1, len(labels) + 1)]):
        keys = [label.casefold() for label in spellings]
        if reading.marker_field and reading.marker_field.casefold() in keys:
            return keys.index(reading.marker_field.casefold())
    return None


def _flat(values: dict[str, Any], prefix: str) -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = value if isinstance(value, str) else json.dumps(value)
    return flat
