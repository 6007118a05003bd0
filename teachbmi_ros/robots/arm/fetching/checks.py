"""Tries a scene before any node starts."""

from functools import lru_cache
from typing import TYPE_CHECKING

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.fetching import FetchTimes, Scene
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.planner import FetchPlanner
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.paths import PathRefused
from teachbmi_ros.robots.arm.settings import ArmSettings

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config


def planner_for(settings: ArmSettings, fetching: FetchingSettings) -> FetchPlanner:
    return FetchPlanner(*load_with_hand(settings, fetching), settings, fetching.table_m)


def check_scene(config: "Config", scene: Scene) -> FetchTimes:
    is_real = config.hardware == "real"
    settings = config.arm.for_hardware() if is_real else config.arm
    return _times(settings, config.fetching, scene, is_real)


@lru_cache(maxsize=8)  # A config is checked more than once.
def _times(
    settings: ArmSettings, fetching: FetchingSettings, scene: Scene, is_real: bool
) -> FetchTimes:
    arm, hand = load_with_hand(settings, fetching)
    planner = FetchPlanner(arm, hand, settings, fetching.table_m)
    plan = planner.lay_out(scene)
    if not is_real:
        try:
            planner.approach(arm.home, plan)
        except PathRefused as refusal:
            raise InputError(
                f"The simulated arm cannot go from its start to the table: {refusal}. "
                "Widen the workspace, or change arm.posture_rad."
            ) from None
    return plan.times()
