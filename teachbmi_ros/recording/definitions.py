"""Message definitions in the form that MCAP embeds, so that a bag explains itself."""

import re
from functools import cache
from typing import Any

from teachbmi_ros.common.resources import share_path

_FIELD_TYPE = re.compile(r"^[ \t]*(?:(\w+)/)?([A-Z]\w*)(?:\[[^\]]*\])?[ \t]+\w", re.MULTILINE)


def full_definition(message_type: str) -> str:
    """The text of `package/msg/Name`, followed by that of every type it uses."""
    package, _, name = message_type.split("/")
    wanted = [(package, name)]
    sections: list[str] = []
    for package, name in wanted:
        text = share_path(f"msg/{name}.msg", package).read_text(encoding="utf-8")
        heading = f"{'=' * 80}\nMSG: {package}/{name}\n" if sections else ""
        sections.append(heading + text)
        for used_package, used_name in _FIELD_TYPE.findall(text):
            if (used := (used_package or package, used_name)) not in wanted:
                wanted.append(used)
    return "\n".join(sections)


@cache
def standard_types() -> Any:
    """rosbags' store of Jazzy's messages, whether they are installed or not."""
    from rosbags.typesys import Stores, get_typestore  # Every node imports this module.

    return get_typestore(Stores.ROS2_JAZZY)
