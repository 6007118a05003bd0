"""The graph of a replay: no driver runs, so nothing can move."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.bringup.graph import Graph
from teachbmi_ros.bringup.inclusion import as_included
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.recording.session import read_session

REPLAY_ARGUMENTS = {
    "bag": "The folder that a run recorded.",
    "decoder": "Another decoder, trained on the bag's calibration; the recorded one when empty.",
    "model": "A saved model to decode with instead.",
    "speed": "How many times faster than real time to publish; 10 when empty.",
    "namespace": "ROS namespace of the topics; replay when empty, apart from any live run.",
    "console": "true to watch it on the operator's console, which stays up until Ctrl-C.",
}


def plan_replay(values: Mapping[str, Any]) -> Graph:
    bag = Path(values["bag"]).expanduser()
    read_session(bag)
    overrides = {
        "decoder.name": values.get("decoder") or None,
        "decoder.model": values.get("model") or None,
        "speed": values.get("speed") or 10,
        "network.namespace": values.get("namespace") or "replay",
        "console.enabled": values.get("console") or None,
    }
    config = as_included(load_config(None, overrides), values)
    watched = config.console.enabled
    parameters = {"bag": str(bag), "retrains": bool(values.get("decoder")), "watched": watched}
    console = [NodeSpec("console", parameters={"live": False})] if watched else []
    return Graph(config, (NodeSpec("replay", parameters=parameters), *console))
