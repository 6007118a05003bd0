"""The operator's buttons, and when each of them makes sense."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.recording.messages import Phase

Call = Callable[[str], Awaitable[str]]
"""Calls a Trigger service. Returns why that failed, or nothing."""

SERVICES = {
    "Reset": "robot/reset",
    "Arm": "robot/arm",
    "Start": "experiment/start",
    "Pause": "experiment/pause",
    "Resume": "experiment/resume",
    "Skip": "experiment/skip",
    "End run": "experiment/stop",
}
STOP_SERVICE = "robot/stop"

_TIPS = {
    "Reset": "Clear the robot's hold, once it is safe. This moves nothing.",
    "Arm": "Allow the robot to move. A simulated one always may.",
    "Start": "Begin the experiment.",
    "Pause": "Hold after this action.",
    "Resume": "Go on with the experiment.",
    "Skip": "End this rest, this calibration or this run.",
    "End run": "End the experiment, and keep what was recorded.",
}


async def stop(call: Call, state: RunState, *, has_robot: bool) -> str:
    """Halt the robot itself, and pause, so that a reset alone cannot set it off again."""
    services = [STOP_SERVICE, SERVICES["Pause"]] if has_robot else [SERVICES["Pause"]]
    failures = await asyncio.gather(*map(call, services))
    if has_robot and failures[0]:
        return f"{failures[0]} Use the robot's own emergency stop."
    driver = state.nodes.get(state.rig.robot.driver) if state.rig else None
    if not has_robot and driver and driver.hardware_id != "simulated":
        return (
            "The stop is not confirmed: a driver in the cursor's place finishes its step. "
            f"Use the device's own emergency stop. {failures[-1] or 'The run is paused.'}"
        )
    return failures[-1]


def usable_controls(state: RunState) -> set[str]:
    if not state.status or state.phase >= Phase.FINISHED or state.closing:
        return set()
    driver = next((each.values for each in state.nodes.values() if "armed" in each.values), {})
    held, disarmed = driver.get("held") == "True", driver.get("armed") == "False"
    paused, waiting = state.status.paused, state.phase == Phase.WAITING
    # Start and Resume come last: were they allowed sooner, arming would set the robot off.
    ready = bool(state.nodes) and not disarmed
    usable = {
        "Reset": held,
        "Arm": disarmed and not held,
        "Start": ready and waiting and not paused and state.status.message.startswith("Ready"),
        "Pause": not paused,
        "Resume": ready and paused,
        "Skip": not waiting,
        "End run": True,
    }
    return {name for name, is_usable in usable.items() if is_usable}


class Controls:
    def __init__(self, state: RunState, call: Call, *, has_robot: bool) -> None:
        self._state, self._call = state, call
        with ui.dialog() as self._confirmation, ui.card().classes("question"):
            ui.label("End the run? What was recorded is kept, but it cannot be resumed.")
            with ui.row():
                ui.button("Go back", color=None, on_click=self._confirmation.close)
                ui.button("End it", color=None, on_click=self._end).classes("next")
        self._buttons = {}
        for name, service in SERVICES.items():
            if has_robot or not service.startswith("robot/"):
                press = self._confirmation.open if name == "End run" else partial(self._press, name)
                button = ui.button(name, color=None, on_click=press)
                button.props["title"] = _TIPS[name]
                self._buttons[name] = button.classes(
                    "next" if name in ("Reset", "Arm", "Start", "Resume") else ""
                )
        # console.js posts the stop itself, so it works whatever state the websocket is in.
        ui.html('<button id="stop">STOP<kbd>Esc</kbd></button>', sanitize=False).classes("stop")
        self.refresh()

    def refresh(self) -> None:
        usable = usable_controls(self._state)
        for name, button in self._buttons.items():
            button.set_enabled(name in usable)

    async def _press(self, name: str) -> None:
        if refusal := await self._call(SERVICES[name]):
            ui.notify(f"{name}: {refusal}", type="warning", position="top")

    async def _end(self) -> None:
        self._confirmation.close()
        await self._press("End run")
