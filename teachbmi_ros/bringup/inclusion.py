"""What a launch file takes over from one that includes it: a namespace, and remappings."""

from collections.abc import Mapping
from typing import Any

from teachbmi_ros.bringup.config import Config

INHERITED = _NAMESPACE, _REMAPS = "ros_namespace", "ros_remaps"
"""The launch configurations that launch_ros keeps them in."""


def as_included(config: Config, launch_configurations: Mapping[str, Any]) -> Config:
    """With what `PushRosNamespace` and `SetRemap` have left in a launch context."""
    changes: dict[str, Any] = {}
    if pushed := (launch_configurations.get(_NAMESPACE) or "").strip("/"):
        changes["network.namespace"] = _below(pushed, config.network.namespace)
    if remaps := launch_configurations.get(_REMAPS):
        # As for any node, the including file's rules come first and so win.
        rules = [f"{old}:={new}" for old, new in remaps]
        changes["network.remaps"] = [*rules, *config.network.remaps]
    return config.changed(changes)


def _below(pushed: str, own: str) -> str:
    # A file that pushes its own argument `namespace` passes that on to ours, unasked.
    if not own or f"/{pushed}".endswith(f"/{own.lstrip('/')}"):
        return pushed
    return own if own.startswith("/") else f"{pushed}/{own}"
