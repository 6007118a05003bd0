"""A robot: a gantry that carries a pointer from cell to cell.

`Gantry` describes it to teachbmi_ros, which starts this file as the node `GantryDriver`.
"""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field
from sensor_msgs.msg import JointState
from teachbmi_msgs.action import Step

from teachbmi_ros import (
    DriverNode,
    InputError,
    NodeSpec,
    Panel,
    Robot,
    Settings,
    Task,
    load_task,
    run_node,
)

AXES = ("right", "up", "away")
POSITION_TOPIC = "gantry/joint_states"
TICK_S = 0.01
HEARTBEAT_TIMEOUT_S = 1.0
VISIBLE_M = 0.0005
TAP_M = np.array([0, 0, 0.02])


class GantrySettings(Settings):
    speed_m_s: float = Field(0.5, gt=0, le=2, description="Speed of the pointer.")
    travel_m: float = Field(0.5, gt=0, description="How far each axis goes from its middle.")


class SimulatedStage:
    """The device. A real one offers the same three methods, over its own wire."""

    def __init__(self, speed_m_s: float, now_s: Callable[[], float]) -> None:
        self._speed_m_s, self._now_s = speed_m_s, now_s
        self._from_m = self._to_m = np.zeros(3)
        self._started_s = now_s()

    def position_m(self) -> np.ndarray:
        way_m = self._to_m - self._from_m
        gone_m = self._speed_m_s * (self._now_s() - self._started_s)
        if gone_m >= np.linalg.norm(way_m):
            return self._to_m
        return self._from_m + gone_m * way_m / np.linalg.norm(way_m)

    def move_to(self, target_m: np.ndarray) -> None:
        self._from_m, self._to_m, self._started_s = self.position_m(), target_m, self._now_s()

    def stop(self) -> None:
        self.move_to(self.position_m())


class GantryDriver(DriverNode):
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__(Gantry.driver)
        self._task = load_task(self.config.task)
        self._stage = SimulatedStage(self.config.gantry.speed_m_s, self.clock.now_s)
        self._waypoints_m: list[np.ndarray] = []
        self._rest_m: np.ndarray | None = None
        """Where the step began, until its onset is reported."""
        self._positions = self.create_publisher(JointState, POSITION_TOPIC, 10)
        self.serve(self._task, HEARTBEAT_TIMEOUT_S)
        self.every(TICK_S, self._tick)

    @property
    def moving(self) -> bool:
        return bool(self._waypoints_m)

    def begin(self, step: Step.Goal) -> None:
        is_placing = step.action == Step.Goal.PLACE
        cell = step.state if is_placing else self._task.next_state(step.state, step.action)
        target_m = self._task.positions_m[cell]
        # An action that stays in its cell must be seen too, so the pointer taps.
        taps = not is_placing and cell == step.state
        self._waypoints_m = [target_m + TAP_M, target_m] if taps else [target_m]
        self._rest_m = self._stage.position_m()
        self._stage.move_to(self._waypoints_m[0])

    def halt(self) -> None:
        self._waypoints_m = []
        self._stage.stop()

    def device_problem(self) -> str | None:
        return None  # A real stage can be unplugged, or against an end stop.

    def _tick(self) -> None:
        self.supervise()
        if not self.moving:
            return
        position_m, now_s = self._stage.position_m(), self.clock.now_s()
        self._positions.publish(
            JointState(header=self.header(now_s), name=AXES, position=position_m.tolist())
        )
        # The onset is when the motion was measured, and not when it was commanded.
        if self._rest_m is not None and np.linalg.norm(position_m - self._rest_m) > VISIBLE_M:
            self._rest_m = None
            self.steps.report_onset(now_s)
        if np.allclose(position_m, self._waypoints_m[0]):
            del self._waypoints_m[0]
            if self._waypoints_m:
                self._stage.move_to(self._waypoints_m[0])
            else:
                self.steps.finish()


class AxesPanel(Panel):
    title, note = "Gantry", "from the middle"
    topic, message_type = POSITION_TOPIC, "sensor_msgs/msg/JointState"

    def __init__(self) -> None:
        self._position_m: list[float] = []

    def receive(self, message: JointState) -> None:
        self._position_m = list(message.position)

    def html(self) -> str:
        places = zip(AXES, self._position_m, strict=False)
        return "".join(f"<p>{axis}: {1000 * place_m:.0f} mm</p>" for axis, place_m in places)


class Gantry(Robot):
    driver = "gantry_driver"
    settings: ClassVar = {"gantry": GantrySettings}

    def nodes(self, config: Any) -> list[NodeSpec]:
        return [NodeSpec(self.driver, records=(POSITION_TOPIC,), module="my_lab.gantry")]

    def check(self, config: Any, task: Task | None) -> None:
        assert task is not None, "A robot that only takes steps is always given cells."
        needed_m = np.abs([task.positions_m, task.positions_m + TAP_M]).max()
        if needed_m > config.gantry.travel_m:
            raise InputError(
                f"The task {task.name} reaches {needed_m:g} m from its middle, and "
                f"gantry.travel_m is {config.gantry.travel_m:g}. Choose a smaller task."
            )

    def views(self, config: Any, task: Task | None) -> list[Panel]:
        return [AxesPanel()]

    def report(self, read: Callable[[str], Iterator[JointState]]) -> dict[str, str]:
        path_m = np.reshape([state.position for state in read(POSITION_TOPIC)], (-1, 3))
        return {"Path": f"{np.linalg.norm(np.diff(path_m, axis=0), axis=1).sum():.2f} m"}


if __name__ == "__main__":
    run_node(GantryDriver)
