"""Grasps in pybullet when objects stand off their stated places, and the planned seconds."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import print_table, run_sections

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.arm.presets import REAL_ARMS, preset

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.paradigms.objects.scenes import DEFAULT_LAYOUT
from teachbmi_ros.robots.arm.fetching.checks import planner_for
from teachbmi_ros.robots.arm.fetching.fetcher import is_grasped
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.fetching.world import TableWorld
from teachbmi_ros.robots.arm.motion import Motion

SCENE, SETTINGS = DEFAULT_LAYOUT.scene, FetchingSettings()
TRIALS, OFFSETS_M = 24, (0.0, 0.01, 0.02, 0.04)
APART_M = 0.02


def follow(world: TableWorld, *motions: Motion) -> None:
    for motion in motions:
        times_s = np.linspace(0, motion.duration_s, 61)
        world.follow(world.time_s, times_s, *motion.waypoints(times_s))
        while world.moving:
            world.step()


def outcomes(kind: str) -> list[list[object]]:
    arm, hand = load_with_hand(preset(kind), SETTINGS)
    planner, draws = planner_for(preset(kind), SETTINGS), np.random.default_rng(0)
    world = TableWorld(arm, hand, planner.table, SETTINGS.force_n)
    handover_m = planner.table.to_arm((*SCENE.handover_m, 0))

    def grip(gap_m: float) -> float:
        world.grip(hand.position(gap_m), world.time_s)
        while world.moving:
            world.step()
        return hand.gap_m(float(np.mean(world.fingers())))

    rows = []
    for offset_m in OFFSETS_M:
        counts = {"delivered": 0, "noticed": 0, "unnoticed": 0}
        for trial in range(TRIALS):
            width_m, angle = draws.uniform((hand.narrowest_m, 0), (hand.widest_m, 2 * np.pi))
            thing = replace(SCENE.objects[trial % 4], diameter_m=width_m)
            plan = planner.lay_out(replace(SCENE, objects=(thing,)))
            x_m, y_m = thing.position_m + offset_m * np.array([np.cos(angle), np.sin(angle)])
            follow(world, planner.approach(world.state()[0], plan))
            world.lay_out(replace(SCENE, objects=(replace(thing, position_m=(x_m, y_m)),)))
            fetch = plan.fetches[0]
            follow(world, fetch.reach, fetch.descend)
            held = is_grasped(grip(0), width_m)
            follow(world, fetch.lift, fetch.carry)
            held &= is_grasped(hand.gap_m(float(np.mean(world.fingers()))), width_m)
            grip(hand.open_m)
            follow(world, fetch.leave)
            away_m = world.object_poses()[0][0] - handover_m
            stands = np.hypot(*away_m[:2]) < 0.06 and abs(away_m[2] - thing.height_m / 2) < 0.002
            counts["noticed" if not held else "delivered" if stands else "unnoticed"] += 1
        rows.append([kind.replace("sim", "wam"), f"{offset_m * 100:g} cm", *counts.values()])
    return rows


def grasps() -> None:
    print_table(
        f"{TRIALS} fetches each, of any width that the hand takes",
        ("Arm", "Off its place by", "Delivered upright", "Missed, noticed", "Failed, unnoticed"),
        [row for kind in ("sim", "panda") for row in outcomes(kind)],
    )


def seconds() -> None:
    rows = []
    for kind in ("sim", "panda", "barrett", "franka"):
        planner = planner_for(preset(kind), SETTINGS)
        if kind in REAL_ARMS:
            config = load_config(share_path(f"config/{REAL_ARMS[kind]}.yaml"), {})
            planner = planner_for(config.arm.for_hardware(), config.fetching)
        plan, times_s = planner.lay_out(SCENE), np.arange(0, 2, 0.005)
        darts_m = np.array([planner.chain.tool_m(f.reach.poses(times_s)) for f in plan.fetches])
        plain_s = []
        for index, dart_m in enumerate(darts_m):
            onset = np.argmax(np.linalg.norm(dart_m - dart_m[0], axis=1) >= preset(kind).onset_m)
            others_m = np.delete(darts_m, index, axis=0).reshape(-1, 3)
            apart_m = np.linalg.norm(dart_m[:, None] - others_m, axis=-1).min(axis=1)
            plain_s.append(times_s[np.argmax(apart_m >= APART_M)] - times_s[onset])
        times = plan.times()
        spans = (times.propose_s, times.reach_s, times.deliver_s)
        texts = [f"{min(each):.1f} to {max(each):.1f}" for each in spans]
        rows.append(
            [kind.replace("sim", "wam"), *texts, f"{min(plain_s):.2f} to {max(plain_s):.2f}"]
        )
    print_table(
        "Planned seconds for the default four objects",
        ("Arm", "Proposal", "Start of a fetch", "Delivery", "Onset to 2 cm from any other dart"),
        rows,
    )


if __name__ == "__main__":
    run_sections(seconds, grasps)
