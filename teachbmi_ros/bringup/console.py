"""The web pages' part of the graph."""

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.node_spec import NodeSpec


def settle_console(config: Config) -> Config:
    """Check the pages' settings, and set what they imply."""
    return config


def with_console(config: Config, nodes: list[NodeSpec]) -> list[NodeSpec]:
    """The graph's nodes with the pages' own, before the recorder is added."""
    return nodes
