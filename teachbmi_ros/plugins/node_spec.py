"""The description of one process of the graph."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class NodeSpec:
    name: str
    records: tuple[str, ...] = ()
    """Its topics that belong in the bag."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Beside the configuration, which every node is given."""
    essential: bool = True
    """The experiment waits for an essential node, and the run ends if one dies."""
    respawn: bool = False
    """Start it again if it is killed."""
    module: str = ""
    """Its file in a folder `nodes`, if it is not called as the node is."""
    remaps: Mapping[str, str] = field(default_factory=dict)
    if_killed: Callable[[], None] = lambda: None
    """What the node could not do on its way out, such as stopping a robot's wheels."""
