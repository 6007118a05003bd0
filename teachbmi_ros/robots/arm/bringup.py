"""The arm's part of the graph."""

import logging
import os
import sys
from functools import cache

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.processes import run_probe
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.distro import check_distro
from teachbmi_ros.robots.arm.fetching.checks import planner_for
from teachbmi_ros.robots.arm.model import BARRETT_JOINTS, load_arm
from teachbmi_ros.robots.arm.paths import Planner
from teachbmi_ros.robots.arm.planner import ArmPlanner, PathRefused
from teachbmi_ros.safety.interlock import check_real_time
from teachbmi_ros.teaching.tasks import Task

_log = logging.getLogger(__name__)


def check_arm(config: Config, task: Task | None) -> None:
    """Refuse, before any node starts, what the arm cannot carry out. With no task it fetches."""
    settings, simulated = config.arm, config.hardware == "sim"
    if config.hardware == "real":
        check_real_time(config.speed, "arm")
        settings = settings.for_hardware()
    arm = load_arm(settings)
    is_barrett = settings.backend == "barrett" and not simulated
    if is_barrett and len(arm.chain.names) != len(BARRETT_JOINTS):
        raise InputError(
            f"{arm.urdf} has {len(arm.chain.names)} joints before {arm.chain.tool_link}, but "
            "Barrett's node takes 7. Fix arm.tool_link, or set arm.backend to ros2_control."
        )
    planner: Planner
    if task is None:
        planner = planner_for(settings, config.fetching)
    else:
        planner = ArmPlanner(arm, settings, task)
        planner.check_resets()
    if unchecked := planner.limits.collisions.unchecked:
        _warn_of_unchecked(str(arm.urdf), ", ".join(unchecked))
    if simulated and isinstance(planner, ArmPlanner):
        try:
            planner.approach(arm.home, 0)
        except PathRefused as refusal:
            raise InputError(
                f"The simulated arm cannot go from its start to the task: {refusal}. "
                "Widen the workspace, or change arm.posture_rad."
            ) from None
    if simulated:
        has_display = os.environ.get("DISPLAY") or sys.platform != "linux"
        if settings.window and not has_display:
            raise InputError("arm.window needs a display, and DISPLAY is not set. Turn it off.")
    # A rehearsal of a real arm's config joins the same ROS domain.
    if not simulated or {"backend", "controller_distro"} & config.arm.model_fields_set:
        check_distro(settings.backend, settings.controller_distro)


@cache  # A config is checked more than once.
def _warn_of_unchecked(urdf: str, links: str) -> None:
    _log.warning(
        "These links of %s are not checked for collisions, as their shapes or meshes are missing: "
        "%s. Add shapes, or source the workspace that holds the meshes.",
        urdf,
        links,
    )


def find_arm(config: Config, *, fetches: bool = False) -> str | None:
    """None if the controller, and for fetching the gripper, is usable; else cause and fix."""
    return run_probe(config, "arm_probe", "the arm", fetches=fetches)
