"""ROS's remapping rules, `[node:]from:=to`, for code that runs without ROS."""

import re
from collections.abc import Iterable

_NAME = r"(?:~/|/)?(?!__)[A-Za-z_]\w*(?:/[A-Za-z_]\w*)*"
_RULE = re.compile(rf"(?:(\w+):)?(ros(?:topic|service)://)?({_NAME}):=({_NAME})", re.ASCII)


def is_rule(text: str) -> bool:
    """Whether it renames a topic or a service. Nodes find each other by name, so theirs stay."""
    return bool(_RULE.fullmatch(text))


def topic_renames(rules: Iterable[str], namespace: str, node: str) -> dict[str, str]:
    """The new full name of each topic that this node remaps, by its old full name."""
    renames: dict[str, str] = {}
    for rule in filter(None, map(_RULE.fullmatch, rules)):
        only_node, scheme, old, new = rule.groups()
        if only_node in (None, node) and scheme != "rosservice://":
            # The first rule that matches wins.
            renames.setdefault(full_name(old, namespace, node), full_name(new, namespace, node))
    return renames


def full_name(topic: str, namespace: str, node: str = "") -> str:
    if topic.startswith("/"):
        return topic
    return "/" + "/".join(filter(None, [namespace.strip("/"), topic.replace("~", node)]))
