"""Carries out the steps in a scene, each as a series of motions and grips."""

from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.fetching import BAD_SCENE, MISSED, Move, Scene
from teachbmi_ros.robots.arm.control import ArmControl, ArmFault
from teachbmi_ros.robots.arm.fetching.gripper import THERE_M, Gripper
from teachbmi_ros.robots.arm.fetching.planner import GRIP_DEPTH_M, FetchPlanner, Plan
from teachbmi_ros.robots.arm.motion import Motion
from teachbmi_ros.safety.interlock import Watchdog

# The states of the arm's control. Above object i it is _ABOVE + i.
_AT_REST, _ON_THE_WAY, _ABOVE = 0, 1, 2
_SCENE_WAIT_S = 3.0
# Fingers that stop this much wider than the object have met something else.
_TOO_WIDE_M = 0.015

Routine = Generator[None, None, Any]
"""It yields whenever it waits. That of a step returns why it failed, or nothing."""


def is_grasped(gap_m: float, width_m: float) -> bool:
    return width_m / 2 < gap_m < width_m + _TOO_WIDE_M


class Fetcher:
    """Only a step that is under way ever commands the gripper, so a hold leaves it as it is.

    `go` starts a motion: it takes the motion, the state at its end, and whether it has an onset.
    `on_laid_out` is called when the arm rests above a scene that is to be set up anew.
    """

    def __init__(
        self,
        planner: FetchPlanner,
        control: ArmControl[FetchPlanner],
        gripper: Gripper,
        go: Callable[[Motion, int, bool], None],
        on_laid_out: Callable[[Scene], None],
    ) -> None:
        self._planner, self._control, self._gripper = planner, control, gripper
        self._go, self._on_laid_out = go, on_laid_out
        self.offered: tuple[Scene, int] | None = None
        """The latest scene, and its number."""
        self._plan: Plan | None = None
        self._number: int | None = None
        """Of the plan's scene, for as long as the objects stand as that says."""
        self._touched: int | None = None
        """The number of the last scene in which an object was grasped."""
        self._held: int | None = None
        self._knows_hand = False
        self._moved: dict[int, Floats] = {}
        self._routine: Routine | None = None
        # Planning takes longer than a driver may leave its heartbeat and its stop unattended.
        self._thinker, self._thinking = ThreadPoolExecutor(1), Future[Plan]()
        self._thinking.cancel()

    @property
    def busy(self) -> bool:
        return self._routine is not None

    def place(self, number: int) -> None:
        self._routine = self._place(number)

    def begin(self, number: int, move: Move, index: int) -> None:
        self._routine = self._step(number, move, index)

    def halt(self) -> None:
        self._routine = None

    def go_on(self) -> str | None:
        """When the step has ended: why it failed, or "". Raises `ArmFault` and `PathRefused`."""
        if self._routine is not None:
            try:
                next(self._routine)
            except StopIteration as end:
                self._routine = None
                return str(end.value or "")
        return None

    def moved_objects(self, pose: Floats) -> dict[int, Floats]:
        """The centres, in the arm's frame, of those that are not where the scene has them."""
        if self._held is not None and self._plan:
            below_m = self._plan.scene.objects[self._held].height_m / 2 - GRIP_DEPTH_M
            self._moved[self._held] = self._planner.chain.tool_m(pose) - np.array([0, 0, below_m])
        return self._moved

    def _place(self, number: int) -> Routine:
        waiting = Watchdog(_SCENE_WAIT_S)
        waiting.feed()
        while self.offered is None or self.offered[1] != number:
            if waiting.expired:
                return f"scene {number} has not come on the topic scene"
            yield
        scene = self.offered[0]
        if not self._knows_hand:
            self._check_hand_is_empty()
        while not self._thinking.done():
            yield
        if self._plan is not None:
            yield from self._withdraw(self._plan)
        if self._plan is None or self._plan.scene != scene:
            self._plan = self._number = None
            self._thinking = self._thinker.submit(self._planner.lay_out, scene)
            while not self._thinking.done():
                yield
            try:
                self._plan = self._thinking.result()
            except InputError as refusal:
                return f"{BAD_SCENE}. {refusal}"
            if self._control.state is not None:
                self._control.state = _ON_THE_WAY
        plan = self._plan
        yield from self._open()
        if self._control.state != _AT_REST:
            if rising := self._planner.rise(self._control.still_pose(), plan):
                yield from self._move(rising)
            self._planner.single_out(scene, None)
            yield from self._move(
                self._planner.approach(self._control.still_pose(), plan), _AT_REST
            )
        self._planner.single_out(scene, None)
        if number not in (self._number, self._touched):
            self._number, self._moved = number, {}
            self._on_laid_out(scene)
        return ""

    def _withdraw(self, plan: Plan) -> Routine:
        """Undo a step that was called off or cut short, in the scene in which it began."""
        state = self._control.state
        if state is not None and state >= _ABOVE:
            yield from self._move(plan.fetches[state - _ABOVE].call_off, _AT_REST)
        elif state != _AT_REST:
            # Meanwhile somebody may have opened the hand, and taken the object.
            if self._held is not None and self._is_half_closed():
                pose = self._control.still_pose()
                yield from self._move(self._planner.put_back(pose, plan, self._held))
            yield from self._open()
            if rising := self._planner.rise(self._control.still_pose(), plan):
                yield from self._move(rising)

    def _step(self, number: int, move: Move, index: int) -> Routine:
        plan = self._plan
        if plan is None or number != self._number:
            if number == self._touched:
                return f"an object of scene {number} was moved; lay the scene out anew"
            return f"the arm is not placed in scene {number}; place it there first"
        if not 0 <= index < len(plan.fetches):
            return f"scene {number} has no object {index}"
        if move == Move.DELIVER:
            if self._control.state != _ABOVE + index:
                return f"the arm is not above object {index}; reach for it first"
            return (yield from self._deliver(plan, index))
        if self._control.state != _AT_REST:
            return "the arm is not at rest; place it first"
        if move == Move.PROPOSE:
            yield from self._move(plan.fetches[index].propose, _AT_REST, has_onset=True)
        else:
            yield from self._move(plan.fetches[index].reach, _ABOVE + index, has_onset=True)
        return ""

    def _deliver(self, plan: Plan, index: int) -> Routine:
        fetch, thing, gripper = plan.fetches[index], plan.scene.objects[index], self._gripper
        self._planner.single_out(plan.scene, index)
        yield from self._move(fetch.descend)
        self._touched, self._number, self._held = self._number, None, index
        yield from self._close(thing.diameter_m)
        if not is_grasped(gripper.gap_m, thing.diameter_m):
            cause = (
                f"the fingers stopped {gripper.gap_m * 100:.1f} cm apart, and {thing.name} is "
                f"{thing.diameter_m * 100:.1f} cm wide. Check its place and its size"
            )
            return (yield from self._give_up(plan, index, cause))
        for motion in (fetch.lift, fetch.carry):
            yield from self._move(motion)
            if not gripper.keeps_squeezing:
                yield from self._close(thing.diameter_m, must_move=False)
            if gripper.gap_m <= thing.diameter_m / 2:
                cause = f"{thing.name} slipped from the hand. Look where it fell"
                return (yield from self._give_up(plan, index, cause))
        self._moved[index] = self._planner.table.to_arm(
            (*plan.scene.handover_m, thing.height_m / 2)
        )
        self._held = None
        yield from self._open()
        yield from self._move(fetch.leave, _AT_REST)
        return ""

    def _give_up(self, plan: Plan, index: int, cause: str) -> Routine:
        self._held = None
        self._moved.pop(index, None)
        yield from self._withdraw(plan)
        yield from self._move(self._planner.approach(self._control.still_pose(), plan), _AT_REST)
        return f"{MISSED}: {cause}"

    def _is_half_closed(self) -> bool:
        return THERE_M < self._gripper.gap_m < self._planner.hand.open_m - THERE_M

    def _check_hand_is_empty(self) -> None:
        """A driver that has just started cannot know what an earlier one left in the hand."""
        if self._is_half_closed():
            raise ArmFault(
                "the hand is half closed, and may hold something. Take that, and open the hand"
            )
        self._knows_hand = True

    def _move(
        self, motion: Motion, state: int = _ON_THE_WAY, *, has_onset: bool = False
    ) -> Routine:
        self._go(motion, state, has_onset)
        while self._control.progress is not None:
            yield

    def _close(self, width_m: float, *, must_move: bool = True) -> Routine:
        self._gripper.move(0.0, width_m)
        while not self._gripper.has_settled(must_move=must_move):
            yield

    def _open(self) -> Routine:
        """Paths are checked for just this gap, so one that is wider is narrowed to it."""
        gripper, open_m = self._gripper, self._planner.hand.open_m
        if self._held is not None:
            self._moved.pop(self._held, None)
            self._held = None
        if gripper.was_told_to_close or not gripper.is_at(open_m):
            gripper.move(open_m)
            while not gripper.has_settled():
                yield
            if not gripper.is_at(open_m):
                raise ArmFault("the hand did not open. Look for what blocks its fingers")
