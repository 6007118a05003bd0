"""Keeps our nodes away from a controller of another ROS 2 distribution.

Jazzy's discovery traffic can crash a Humble node (ros2/rmw_fastrtps, reports 733 and 797), so no
node can go and look: the config must say.
"""

import logging
import os
import sys
import time
from functools import cache

from teachbmi_ros.common.errors import InputError

_log = logging.getLogger(__name__)
_WHEELS_DISTRO = "jazzy"
_TIME_TO_CANCEL_S = 10


@cache  # A config is checked more than once.
def check_distro(backend: str, controller_distro: str) -> None:
    """Call it before any node starts. At a terminal, a warning leaves time for Ctrl-C."""
    ours, theirs = os.environ.get("ROS_DISTRO") or _WHEELS_DISTRO, controller_distro.strip().lower()
    advice = (
        f"Build the controller on {ours} as docs/first-run.md says, and set "
        f"arm.controller_distro to {ours}."
    )
    if theirs and theirs != ours:
        raise InputError(
            f"arm.controller_distro is {theirs}, but our nodes run on {ours}. Merely starting them "
            f"can crash the process that holds the arm up. {advice}"
        )
    if theirs or backend != "barrett" or ours == "humble":
        return
    _log.warning(
        "Barrett's container has ROS 2 humble. If it is running, merely starting our nodes on %s "
        "can crash wam_node, which holds the arm up. %s",
        ours,
        advice,
    )
    if sys.stderr.isatty():
        _log.warning("Nothing has started yet. Press Ctrl-C within %d s to end.", _TIME_TO_CANCEL_S)
        time.sleep(_TIME_TO_CANCEL_S)
