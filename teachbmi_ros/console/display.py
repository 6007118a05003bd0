"""What the participant is shown, and the moment at which each step appeared.

Nothing here knows a belief or a verdict, so none can reach the page.
"""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.console.rig import Rig
from teachbmi_ros.plugins.fetching import Scene
from teachbmi_ros.plugins.views import CalibrationButton, Table
from teachbmi_ros.recording.messages import Phase, seconds

if TYPE_CHECKING:
    from teachbmi_ros.bringup.host_clock import HostOffset

CONFIRM_S = 1.0
"""Real time in which the page must have shown a step. One that it misses has no onset."""

_SILENT_S = 2.0
_SAME_STAMP_S = 1e-6
_FIRST_GOAL = (
    "Choose a cell, and keep it to yourself.",
    "Press Space whenever the robot moves away from it, or taps another cell. Enter starts.",
)
_CUED_GOAL = (
    "The green cell is your goal. The robot does not know it.",
    "Press Space whenever it moves away from there. Enter starts.",
)
_NEXT_GOAL = ("The robot thinks that this was your goal.", "Choose another, then press Enter.")
_FIRST_OBJECT = (
    "Choose an object, and keep it to yourself.",
    "Press Space whenever the robot points at another, or begins to fetch one. Enter starts.",
)
_CUED_OBJECT = (
    "You want the object in the green ring. The robot does not know it.",
    "Press Space whenever it points at another, or begins to fetch one. Enter starts.",
)
_NEXT_OBJECT = ("Was that the one that you wanted?", "Choose again, then press Enter.")


class ParticipantDisplay:
    """`on_onset` and `on_key` are given readings of this host's system clock."""

    def __init__(
        self,
        rig: Rig,
        *,
        times_onsets: bool,
        new_clock: Callable[[], "HostOffset"],
        on_onset: Callable[[int, float], object],
        on_key: Callable[[float], object],
    ) -> None:
        self._rig, self._times_onsets = rig, times_onsets
        self._on_onset, self._on_key = on_onset, on_key
        self._by_keyboard = rig.config.subject.source == "keyboard"
        self._has_button = rig.view(CalibrationButton) is not None
        self.changed = asyncio.Event()
        self.has_page = False
        self.shown = self.missed = 0
        self.uncertainty_s = math.inf
        """Of the offset between the page's clock and this host's."""
        self._new_clock, self.page_clock = new_clock, new_clock()
        self._visible, self._heard_s = False, 0.0
        self._phase, self._holding, self._resting, self._goal = Phase.WAITING, False, False, -1
        self._device: dict[str, Any] = {}
        self._device_s = 0.0
        self._moving: tuple[int, float] | None = None
        """A trial that the driver has begun, and its onset, until a pose shows the motion."""
        self._due: tuple[int, float] | None = None
        """A trial that the page has yet to show, and the deadline."""
        self._has_moved, self._imagined = False, ""
        self._last_trial, self._tap_trial = 0, -1
        self._table: dict[str, Any] | None = None
        free, cued, self._next_question = _FIRST_GOAL, _CUED_GOAL, _NEXT_GOAL
        if rig.view(Table):
            free, cued, self._next_question = _FIRST_OBJECT, _CUED_OBJECT, _NEXT_OBJECT
        first = free if rig.config.experiment.free_goal else cued
        self._question: tuple[str, str] | None = first if self._by_keyboard else None

    @property
    def problem(self) -> str:
        """Why no step may start now. Any thread may ask."""
        if not self.has_page:
            return "the participant's page is not open"
        if time.monotonic() - self._heard_s > _SILENT_S or not self.page_clock.settled:
            return "the participant's page does not answer"
        if not self._visible:
            return "the participant's page is hidden"
        return "waiting for the visitor to press Enter" if self._question else ""

    @property
    def _takes_keys(self) -> bool:
        return self._by_keyboard or (self._has_button and self._phase == Phase.CALIBRATION)

    def setup(self) -> dict[str, Any]:
        """The part of the scene that never changes. A real robot is watched in the flesh."""
        rig = self._rig
        return {
            "board": rig.board and asdict(rig.board),
            "floor": rig.floor and asdict(rig.floor),
            "table": rig.view(Table) is not None,
            "arm": None if rig.robot_is_real else rig.arm,
            "photodiode": rig.config.console.photodiode,
            "keyboard": self._by_keyboard or self._has_button,
            "speed": rig.config.speed,
        }

    def scene(self) -> dict[str, Any]:
        title, hint = self._words()
        return self._device | {
            "table": self._table,
            "goal": self._goal,
            "trial": self._due[0] if self._due else 0,
            "tap": self._last_trial == self._tap_trial,
            "imagine": self._imagined,
            "title": title,
            "hint": hint,
            "resting": self._resting or self._phase >= Phase.FINISHED,
            "over": self._phase >= Phase.FINISHED,
        }

    def open_page(self) -> None:
        self.page_clock, self._visible, self._heard_s = self._new_clock(), False, time.monotonic()
        self.has_page = True
        self.changed.set()

    def close_page(self) -> None:
        self.has_page = False
        self._give_up()

    def hear_page(self, report: dict[str, Any]) -> None:
        """`at` is in seconds on the page's clock. A malformed report raises."""
        self._heard_s, self._visible = time.monotonic(), bool(report["visible"])
        page_s = float(report["at"])
        if self._due and (self._heard_s > self._due[1] or not self._visible):
            self._give_up()
        if "ping" in report:
            self.page_clock.add(float(report["ping"]), page_s, time.time())
            if self.page_clock.settled:
                self.uncertainty_s = self.page_clock.uncertainty_s
        elif self._due and report.get("shown") == self._due[0]:
            self._on_onset(self._due[0], page_s - self.page_clock.offset_s)
            self._due, self.shown = None, self.shown + 1
        elif report.get("key") == "ready" and self._question:
            self._question, self._has_moved = None, False
            self.changed.set()
        elif report.get("key") == "wrong" and self._takes_keys and not self.problem:
            self._on_key(page_s - self.page_clock.offset_s)

    def on_status(self, status: Any) -> None:
        if (status.phase, status.paused) != (self._phase, self._holding):
            self._phase, self._holding = Phase(status.phase), status.paused
            self.changed.set()

    def on_cue(self, cue: Any) -> None:
        # A free goal is cued again, after some steps, only when the device has declared one.
        if self._by_keyboard and self._has_moved and cue.goal < 0 and not cue.resting:
            self._question = self._next_question
        self._goal, self._resting, self._has_moved = cue.goal, cue.resting, False
        self.changed.set()

    def on_table(self, table: Scene) -> None:
        self._table = asdict(table)
        self.changed.set()

    def on_cursor(self, cursor: Any) -> None:
        self._move(cursor, cell=cursor.state)
        if cursor.tap:
            self._tap_trial = cursor.trial
        if cursor.trial:
            self._announce(cursor.trial)

    def on_trial(self, trial: Any) -> None:
        """Only the kind of step is taken from it."""
        task = self._rig.task
        if task and task.next_state(trial.state, trial.action) == trial.state:
            self._tap_trial = trial.trial

    def on_prompt(self, movement: str, duration_s: float) -> None:
        """Ask the participant to imagine a movement, for this long on the graph's clock."""
        self._imagine(movement)
        lasts_s = duration_s / self._rig.config.speed
        asyncio.get_running_loop().call_later(lasts_s, self._imagine, "")

    def on_joints(self, joints: Any) -> None:
        self._move(joints, joints=dict(zip(joints.name, joints.position, strict=False)))

    def on_pose(self, message: Any, pose: Pose) -> None:
        self._move(message, pose=pose)

    def on_driver_onset(self, onset: Any) -> None:
        self._has_moved = True
        self._moving = (onset.trial, seconds(onset.header.stamp))
        self._announce_motion()

    def _imagine(self, move: str) -> None:
        self._imagined = move
        self.changed.set()

    def _move(self, message: Any, **device: Any) -> None:
        self._device_s = seconds(message.header.stamp)
        if device != self._device:
            self._device = device
            self.changed.set()
        self._announce_motion()

    def _announce_motion(self) -> None:
        if self._moving and self._device_s >= self._moving[1] - _SAME_STAMP_S:
            self._announce(self._moving[0])
            self._moving = None

    def _announce(self, trial: int) -> None:
        self._has_moved, self._last_trial = True, trial
        if self._times_onsets:
            self._give_up()
            self._due = (trial, time.monotonic() + CONFIRM_S)
            if self.problem:
                self._give_up()
            self.changed.set()

    def _give_up(self) -> None:
        self.missed += self._due is not None
        self._due = None

    def _words(self) -> tuple[str, str]:
        if self._phase >= Phase.FINISHED:
            return "That is all. Thank you.", ""
        if self._question:
            return self._question
        if self._imagined:
            return f"Imagine {self._imagined}", ""
        if self._holding:
            return "Paused", ""
        if self._resting:
            return "Rest", "Blink and move as you like."
        if self._phase == Phase.WAITING:
            return "We will begin shortly.", ""
        if self._takes_keys:
            return "", "Space: that was wrong"
        if self._goal < 0 and not self._has_moved:
            return "Choose a goal, and keep it in mind.", ""
        return "", ""
