"""The description of one process of the graph."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class NodeSpec:
    """One node of a run, which `teachbmi run` and `ros2 launch` start as a process.

    Parameters
    ----------
    name : str
        The name that the node gives itself, and under which it reports its health.
    records : tuple of str
        Its topics that belong in the bag, as relative names.
    parameters : mapping
        ROS parameters of its own. Every node is also given the run's settings.
    essential : bool
        Whether the experiment waits for it, and the run ends if it dies.
    respawn : bool
        Whether it is started again if a signal kills it.
    module : str
        What `python -m` runs, such as `my_lab.gantry`. Within this package, the name of a file
        in a folder `nodes`; by default that is `name`.
    remaps : mapping
        Topics to rename, from the node's own name for each to the graph's.
    if_killed : callable
        Called after a signal has killed it, to do what it could not, such as stopping wheels.

    Examples
    --------
    >>> NodeSpec("gantry_driver", records=("gantry/joint_states",), module="my_lab.gantry").name
    'gantry_driver'
    """

    name: str
    records: tuple[str, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    essential: bool = True
    respawn: bool = False
    module: str = ""
    remaps: Mapping[str, str] = field(default_factory=dict)
    if_killed: Callable[[], None] = lambda: None


def with_parameters(node: NodeSpec, **parameters: Any) -> NodeSpec:
    return replace(node, parameters={**node.parameters, **parameters})
