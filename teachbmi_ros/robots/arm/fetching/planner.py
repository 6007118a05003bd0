"""Plans and checks every motion in a scene. The hand points down, and grasps from above."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.fetching import FetchTimes, Scene, TableObject
from teachbmi_ros.robots.arm.fetching.hand import Hand, with_open_hand
from teachbmi_ros.robots.arm.fetching.table import Table
from teachbmi_ros.robots.arm.kinematics import rotations
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.motion import Leg, Motion, along
from teachbmi_ros.robots.arm.paths import (
    MISS_M,
    RESET_SHARE,
    SLOW_JOINT_SHARE,
    PathRefused,
    Planner,
)
from teachbmi_ros.robots.arm.settings import ArmSettings, Box, Point, parse_box

GRIP_DEPTH_M = 0.025
"""How far below an object's top the tool holds it."""

_DOWN, _UP = np.array([0.0, 0.0, -1.0]), np.array([0.0, 0.0, 1.0])
# Fingertips reach this far beyond the tool.
_TIPS_M = 0.02
_SPARE_M, _DART_DROP_M, _RELEASE_M = 0.02, 0.16, 0.002
# The way back must not begin within the second in which the person reacts to the dart.
_SHOWN_S, _LEAST_DWELL_S = 1.1, 0.1
_GRIP_S = 0.6
_TURNS_RAD = np.radians([0, 45, -45, 90, -90])
_WRIST_ANGLES = 91
_ASKEW, _NEARLY_DOWN = 0.01, 0.95

T = TypeVar("T")


@dataclass(frozen=True)
class Fetch:
    """The motions for one object. Those from `reach` to `leave` follow one another."""

    propose: Motion
    call_off: Motion
    reach: Motion
    descend: Motion
    lift: Motion
    carry: Motion
    leave: Motion


@dataclass(frozen=True)
class Plan:
    scene: Scene
    rest: Floats
    hover_m: float
    """Above this height over the table, an empty hand clears every object."""
    fetches: tuple[Fetch, ...]

    def times(self) -> FetchTimes:
        def seconds(*names: str, more_s: float = 0.0) -> tuple[float, ...]:
            return tuple(
                more_s + sum(getattr(fetch, name).duration_s for name in names)
                for fetch in self.fetches
            )

        deliver_s = seconds("descend", "lift", "carry", "leave", more_s=2 * _GRIP_S)
        return FetchTimes(seconds("propose"), seconds("reach"), deliver_s, seconds("call_off"))


class FetchPlanner(Planner):
    """Collisions are checked with the hand open, against the scene that was last laid out."""

    def __init__(self, arm: ArmModel, hand: Hand, settings: ArmSettings, table_m: Point) -> None:
        super().__init__(with_open_hand(arm, hand), settings)
        self.hand, self.table = hand, Table(table_m, settings.facing_rad)
        self._posture = arm.posture
        self._boxes: list[Box] = []

    def lay_out(self, scene: Scene) -> Plan:
        """Raises `InputError` for the first object that cannot be proposed or fetched."""
        _check_numbers(scene)
        for thing in scene.objects:
            self._check_size(thing)
        tallest_m = max(thing.height_m for thing in scene.objects)
        hover_m = tallest_m + _TIPS_M + self._settings.clearance_m + _SPARE_M
        depth_m = float(np.mean([thing.position_m[1] for thing in scene.objects]))
        self.single_out(scene, None)
        try:
            rest = self._rest(self.table.to_arm((0, depth_m, hover_m + _DART_DROP_M)))
        except PathRefused as refusal:
            raise InputError(
                f"The arm cannot wait above the objects: {refusal}. Move them, or the table with "
                "fetching.table_m."
            ) from None
        fetches = []
        for index, thing in enumerate(scene.objects):
            try:
                fetches.append(self._fetch(scene, index, rest, hover_m))
            except PathRefused as refusal:
                x_m, y_m = thing.position_m
                raise InputError(
                    f"The arm cannot fetch {thing.name} at ({x_m:.2f}, {y_m:.2f}) m: {refusal}. "
                    "Move the objects or the handover, or the table with fetching.table_m."
                ) from None
        self.single_out(scene, None)
        return Plan(scene, rest, hover_m, tuple(fetches))

    def single_out(self, scene: Scene, index: int | None) -> None:
        """Keep away from all of the scene but the object of this index, if there is one."""
        for box in self._boxes:
            self.limits.collisions.remove(box.name)
        self._boxes = self.table.surroundings(scene) + [
            self.table.box(f"object {number + 1} ({thing.name})", thing, thing.position_m)
            for number, thing in enumerate(scene.objects)
            if number != index
        ]
        for box in self._boxes:
            self.limits.collisions.place(box)

    def rise(self, pose: Floats, plan: Plan) -> Motion | None:
        """Straight up from among the objects, if the hand is there."""
        knots = self._rising(pose, self.table.middle_m[2] + plan.hover_m)
        return None if knots is None else self._checked([self._slow(knots)])

    def approach(self, pose: Floats, plan: Plan) -> Motion:
        """Slowly to rest from a pose clear of the objects; if need be, by way of the posture."""

        def through(way: list[Floats]) -> Motion:
            pairs = itertools.pairwise([pose, *way, plan.rest])
            return self._checked([self._slow(np.array(pair)) for pair in pairs])

        return _first_possible(through, [[], [self._posture]])

    def put_back(self, pose: Floats, plan: Plan, index: int) -> Motion:
        """With the object in the hand, from anywhere on its way to where it stood."""
        grasp, high = plan.fetches[index].descend.end, plan.fetches[index].lift.end
        high_m, tool_m = self.chain.tool_m(np.array([high, pose]))
        paths = []
        if np.linalg.norm((tool_m - high_m)[:2]) > self._settings.arrival_m:
            if (rising := self._rising(pose, high_m[2])) is not None:
                paths.append(rising)
            paths.append(self._line(paths[-1][-1] if paths else pose, high))
            pose = high
        paths.append(self._line(pose, self.chain.nudge(grasp, self._above(grasp, _RELEASE_M))))
        return self._loaded([self._slow(knots) for knots in paths], plan.scene.objects[index])

    def _fetch(self, scene: Scene, index: int, rest: Floats, hover_m: float) -> Fetch:
        thing, settings = scene.objects[index], self._settings
        grip_m = thing.height_m - GRIP_DEPTH_M
        high_m = max(hover_m, hover_m - _TIPS_M + grip_m)

        def pose(near: Floats, where_m: tuple[float, float], z_m: float, turn: float) -> Floats:
            axes = rotations(_UP, np.array(turn)) @ self.chain.tool_axes(rest)
            return self._solve(near, self.table.to_arm((*where_m, z_m)), axes)

        def brisk(start: Floats, end: Floats) -> Leg:
            speed_m_s = settings.max_speed_m_s * RESET_SHARE
            return self._paced(self._line(start, end), speed_m_s, RESET_SHARE)

        self.single_out(scene, None)
        above = pose(rest, thing.position_m, hover_m, 0)
        dart, back = (
            self._paced(self._line(rest, above), settings.max_speed_m_s, 1),
            brisk(above, rest),
        )
        reach, call_off = self._checked([dart]), self._checked([back])
        dwell = Leg(np.array([above, above]), max(_LEAST_DWELL_S, _SHOWN_S - dart.duration_s))
        self.single_out(scene, index)

        def pick(turn: float) -> tuple[Motion, Motion]:
            turned = pose(above, thing.position_m, hover_m, turn)
            grasp = pose(turned, thing.position_m, grip_m, turn)
            high = pose(turned, thing.position_m, high_m, turn)
            legs = [brisk(above, turned)] if turn else []
            descend = self._checked([*legs, self._slow(self._line(turned, grasp), RESET_SHARE)])
            return descend, self._loaded([brisk(grasp, high)], thing)

        descend, lift = _first_possible(pick, _TURNS_RAD.tolist())

        def put(turn: float) -> tuple[Motion, Motion]:
            over = pose(rest, scene.handover_m, high_m, turn)
            low = pose(over, scene.handover_m, grip_m + _RELEASE_M, turn)
            lowering = self._slow(self._line(over, low), RESET_SHARE)
            carry = self._loaded([brisk(lift.end, over), lowering], thing)
            return carry, self._checked([brisk(low, over), brisk(over, rest)])

        try:
            carry, leave = _first_possible(put, _TURNS_RAD.tolist())
        except PathRefused as refusal:
            raise PathRefused(f"at the handover or on the way there, {refusal}") from None
        return Fetch(Motion((dart, dwell, back)), call_off, reach, descend, lift, carry, leave)

    def _check_size(self, thing: TableObject) -> None:
        hand = self.hand
        if not hand.narrowest_m <= thing.diameter_m <= hand.widest_m + MISS_M:
            raise InputError(
                f"{thing.name} is {thing.diameter_m * 100:.1f} cm wide, but the hand takes "
                f"{hand.narrowest_m * 100:.1f} to {hand.widest_m * 100:.1f} cm. Use another object."
            )
        lowest_m = GRIP_DEPTH_M + _TIPS_M + self._settings.clearance_m
        if thing.height_m < lowest_m - MISS_M:
            raise InputError(
                f"{thing.name} is {thing.height_m * 100:.1f} cm high, so the fingers would come "
                f"within arm.clearance_m of the table. It needs {lowest_m * 100:.1f} cm or more."
            )

    def _rest(self, point_m: Floats) -> Floats:
        """The fingers close along the table's depth, as objects mostly stand side by side."""
        near = self.chain.solve(point_m, self._posture, _DOWN)
        y_axis = self.table.to_arm((0, 1, 0)) - self.table.middle_m
        # The last joint alone turns the hand, and keeps as much room as it can on both sides.
        low, high = max(self.chain.lower[-1], -math.pi), min(self.chain.upper[-1], math.pi)
        turned = np.tile(near, (_WRIST_ANGLES, 1))
        turned[:, -1] = np.linspace(low, high, _WRIST_ANGLES)
        cosines = self.chain.tool_axes(turned)[..., 1] @ y_axis
        best = (np.abs(cosines) - 0.01 * np.abs(turned[:, -1] - (low + high) / 2)).argmax()
        near, y_axis = turned[best], y_axis * np.sign(cosines[best])
        rest = self._solve(near, point_m, np.column_stack([np.cross(y_axis, _DOWN), y_axis, _DOWN]))
        if fault := self.limits.violation(np.array([[rest, rest]])):
            raise PathRefused(fault[1])
        return rest

    def _solve(self, near: Floats, point_m: Floats, axes: Floats) -> Floats:
        pose = self.chain.orient(near, point_m, axes)
        miss_m = np.linalg.norm(self.chain.tool_m(pose) - point_m)
        if not (miss_m <= MISS_M and np.abs(self.chain.tool_axes(pose) - axes).max() <= _ASKEW):
            raise PathRefused("it is out of reach with the hand pointing down")
        return pose

    def _lines(self, starts: Floats, ends: Floats) -> Floats:
        """Between the ends the hand is kept upright, as it would otherwise tip what it holds."""
        knots = super()._lines(starts, ends)
        inner = knots[:, 1:-1]
        y_axes = self.chain.tool_axes(inner)[..., 1] * (1, 1, 0)
        y_axes /= np.linalg.norm(y_axes, axis=-1, keepdims=True)
        down = np.broadcast_to(_DOWN, y_axes.shape)
        axes = np.stack([np.cross(y_axes, down), y_axes, down], axis=-1)
        knots[:, 1:-1] = self.chain.orient(inner, self.chain.tool_m(inner), axes)
        return knots

    def _rising(self, pose: Floats, z_m: float) -> Floats | None:
        below_m = z_m - self.chain.tool_m(pose)[2]
        if below_m < self._settings.onset_m or self.chain.tool_axes(pose)[2, 2] > -_NEARLY_DOWN:
            return None
        axes = self.chain.tool_axes(pose)
        return self._line(pose, self._solve(pose, self._above(pose, below_m), axes))

    def _above(self, pose: Floats, height_m: float) -> Floats:
        return np.asarray(self.chain.tool_m(pose) + _UP * height_m)

    def _slow(self, knots: Floats, joint_share: float = SLOW_JOINT_SHARE) -> Leg:
        return self._paced(knots, self._settings.slow_speed_m_s, joint_share)

    def _loaded(self, legs: list[Leg], thing: TableObject) -> Motion:
        """The object, too, keeps the clearance to all that rises above the table."""
        phases = np.linspace(0, 1, 65)
        tool_m = self.chain.tool_m(np.concatenate([along(leg.knots, phases) for leg in legs]))
        radius_m = thing.diameter_m / 2
        low_m = tool_m - (radius_m, radius_m, thing.height_m - GRIP_DEPTH_M)
        high_m = tool_m + np.array([radius_m, radius_m, GRIP_DEPTH_M])
        for box in [*self._boxes, *map(parse_box, self._settings.obstacles)]:
            if box.high_m[2] > self.table.middle_m[2] + _RELEASE_M:
                apart_m = np.maximum(0, np.maximum(box.low_m - high_m, low_m - box.high_m))
                if np.linalg.norm(apart_m, axis=1).min() < self._settings.clearance_m:
                    raise PathRefused(f"{thing.name} would come too near to {box.name}")
        return self._checked(legs)


def _first_possible(plan: Callable[..., T], choices: list) -> T:
    """If every choice is refused, the first one's reason is given."""
    refusals = []
    for choice in choices:
        try:
            return plan(choice)
        except PathRefused as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _check_numbers(scene: Scene) -> None:
    numbers = [*scene.table_m, *scene.handover_m, *scene.eyes_m]
    for thing in scene.objects:
        numbers += [*thing.position_m, thing.diameter_m, thing.height_m]
    if not scene.objects or not np.isfinite(numbers).all() or min(scene.table_m) <= 0:
        raise InputError("A scene needs an object, a table, and finite numbers. Check its source.")
