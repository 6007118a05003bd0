"""Judges an emulator's true poses, one for each millisecond, by the limits of its config."""

import numpy as np
from support.arm.plants import STEP_S

from teachbmi_ros.robots.arm.collisions import Collisions
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.settings import parse_box

_ROUNDING_RAD = 1e-9


def peak_speed_m_s(poses, settings):
    """Of the tool or of any joint's centre."""
    chain = load_arm(settings).chain
    points_m = chain.points_m(poses[:, : len(chain.names)])
    return float(np.linalg.norm(np.diff(points_m, axis=0), axis=-1).max() / STEP_S)


def broken_limits(poses, settings):
    """An arm may start beyond a limit, as the folded WAM does, but go no further."""
    arm = load_arm(settings)
    chain, poses = arm.chain, poses[:, : len(arm.chain.names)]
    points_m = chain.points_m(poses)
    moving_m = points_m[:, np.ptp(points_m, axis=0).max(axis=-1) > 1e-6]
    collisions = Collisions(arm, settings.clearance_m)
    for obstacle in settings.obstacles:
        collisions.place(parse_box(obstacle))
    lower = np.minimum(chain.lower, poses[0] - _ROUNDING_RAD)
    upper = np.maximum(chain.upper, poses[0] + _ROUNDING_RAD)
    broken = {
        "joint range": ((poses < lower) | (poses > upper)).any(),
        "joint speed": (np.abs(np.diff(poses, axis=0)) > chain.max_speeds * STEP_S).any(),
        "workspace": (
            (moving_m < settings.workspace_min_m) | (moving_m > settings.workspace_max_m)
        ).any(),
        "speed cap": peak_speed_m_s(poses, settings) > settings.max_speed_m_s,
        "clearance": collisions.first_contact(poses[::10], may_leave=True),
    }
    return [name for name, is_broken in broken.items() if is_broken]
