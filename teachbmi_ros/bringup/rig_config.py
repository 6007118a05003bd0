"""Writes a lab's first config, from the stream that its amplifier sends."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.eeg.live.lsl import configure_lsl
from teachbmi_ros.eeg.live.suggestion import Suggestion, suggest_settings

_HEADING = "# Written by teachbmi doctor from the stream that it found. See docs/amplifier.md.\n"


def write_rig_config(config: Config, path: Path) -> list[Suggestion]:
    """Save the keys that `config` sets, with those that the stream calls for.

    Returns the keys that were added.
    Raises InputError, and writes nothing, if the stream leaves a choice open.
    """
    configure_lsl(open_network=config.network.open)
    given = config.given()
    suggestions = suggest_settings(config.eeg, config.preprocessing.mains_hz)
    added = [one for one in suggestions if given.get(one.key) != one.value]
    config = config.changed({one.key: one.value for one in added})
    # A bag's folder serves once.
    keys = {key: value for key, value in config.given().items() if key != "out"}
    write_atomically(path, _as_yaml(keys, {one.key: one.why for one in added}).encode())
    return added


def _as_yaml(keys: Mapping[str, Any], reasons: Mapping[str, str]) -> str:
    text, open_section = _HEADING, ""
    for key in sorted(keys, key=lambda key: key.split(".")[0] if "." in key else ""):
        section, _, name = key.partition(".") if "." in key else ("", "", key)
        indent = "  " if section else ""
        if section != open_section:
            text, open_section = f"{text}{section}:\n", section
        if key in reasons:  # A stream's labels may hold line breaks.
            reason = "".join(letter if letter.isprintable() else " " for letter in reasons[key])
            text += f"{indent}# {reason[0].upper()}{reason[1:]}.\n"
        # In the brackets of a list, any value takes one line and no document marker.
        value = yaml.safe_dump([keys[key]], default_flow_style=True, width=2**20).strip()[1:-1]
        text += f"{indent}{name}: {value}\n"
    return text
