"""A clear synthetic subject in the arena, and trails along given commands."""

from functools import cache

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.sim.offline import ArenaSimulation
from teachbmi_ros.paradigms.arena.trail import Trail, advanced
from teachbmi_ros.sim.settings import SubjectSettings

ARENA = build_arena(ArenaSettings())
MIDDLE, RIGHT, FAR_RIGHT, LEFT, AHEAD, BEHIND = 12, 13, 14, 11, 7, 17
"""Goals, as one sees them from the arena's near side."""
CLEAR = SubjectSettings(errp_uv=35, lapse_rate=0, blinks_per_minute=0)


@cache
def marked():
    return ArenaSimulation(ArenaSettings(), CLEAR, seed=1).mark(60, 0.5)


@cache
def detector():
    return marked().train(Recipe())


def trail_along(*legs, start=(0.0, 0.0, 0.0)):
    """Each leg is (speed_m_s, turn_rad_s, duration_s). The first pose is at time 0."""
    trail, pose = Trail(), Pose(*start)
    trail.add(0.0, pose)
    for speed_m_s, turn_rad_s, duration_s in legs:
        for _ in range(round(duration_s / HOP_S)):
            pose = advanced(pose, speed_m_s, turn_rad_s, HOP_S)
            trail.add(trail.newest_s + HOP_S, pose)
    return trail
