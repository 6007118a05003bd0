"""Where the run stands, in words and markup: the phase, what is real, and each node's health."""

from html import escape

from teachbmi_ros.console.operator.state import Health, RunState
from teachbmi_ros.console.rig import Rig
from teachbmi_ros.eeg.dead_electrodes import DEAD_VERDICTS, describe_dead
from teachbmi_ros.recording.messages import Phase

_ENDINGS = {Phase.FINISHED: "Finished", Phase.STOPPED: "Ended early", Phase.FAILED: "Failed"}
# The nodes word their advice for a terminal. Here there are buttons.
_BUTTONS = {
    "call the service robot/arm": "press Arm",
    "call robot/reset": "press Reset",
    "then robot/arm": "then Arm",
    "start from the console, or call experiment/start": "press Start",
    "resume from the console, or call experiment/resume": "press Resume to go on",
}


def badges(rig: Rig | None, *, live: bool) -> str:
    marks = [] if live else [("replay", "Replay")]
    if rig:
        config, robot = rig.config, rig.robot
        if rig.robot_is_real:
            marks.append(("real", f"Real {robot.label}"))
        elif robot.is_physical:
            marks.append(("simulated", f"Simulated {robot.label}"))
        elif rig.paradigm.motion:
            marks.append(("simulated", f"{robot.label.capitalize()}, no robot"))
        is_person = config.subject.source == "person"
        marks.append(("real", "Real EEG") if is_person else ("simulated", "Simulated EEG"))
    return "".join(f'<span class="badge {kind}">{escape(text)}</span>' for kind, text in marks)


def subtitle(rig: Rig) -> str:
    config = rig.config
    speed = [f"{config.speed:g}\N{MULTIPLICATION SIGN} speed"] if config.speed != 1 else []
    task = rig.task.name if rig.task else config.task
    method = rig.paradigm.describe_method(config.model_dump())
    return " · ".join([task, method, *speed])


def phase_title(state: RunState) -> str:
    status = state.status
    if state.phase in _ENDINGS:
        return _ENDINGS[state.phase]
    if state.phase == Phase.WAITING:
        return "Paused" if status and status.paused else "Waiting"
    title = f"Calibration, block {status.run + 1}" if status.total else "Calibration"
    if state.phase == Phase.CONTROL:
        runs = state.rig.config.runs if state.rig else 1
        title = f"Run {status.run + 1} of {runs}" if runs > 1 else "Control"
    return "Paused" if status.paused else "Rest" if state.resting else title


def banner(state: RunState) -> tuple[str, str]:
    """The level and the text of what the operator should read first."""
    status = state.status
    if status and state.phase == Phase.FAILED:
        return "error", status.message
    if state.live and state.closing:
        return "ok", "The run is over. Its summary is in the terminal."
    if silent := [name for name, health in state.nodes.items() if state.is_silent(health)]:
        return "error", f"No word from {', '.join(silent)}. See the terminal."
    if status and status.message:
        return "warn", _with_buttons(status.message)
    passing = filter(None, [_electrode_notice(state), state.notice])
    notices = [*(state.rig.notices if state.rig else ()), *passing]
    outlooks = [health for health in state.nodes.values() if "actions_per_goal" in health.values]
    text = " ".join([*notices, *(health.message for health in outlooks)])
    if notices or any(health.level == "warn" for health in outlooks):
        return "warn", text
    return ("ok", text) if text else ("", "")


def _electrode_notice(state: RunState) -> str:
    """The amplifier's word comes at once, and the decoder's with the next epoch."""
    decoder = state.nodes.get("errp_decoder")
    if decoder and decoder.level == "warn":
        return decoder.message
    verdicts = {name: health.message for name, health in state.electrodes.items()}
    dead = {name: verdict for name, verdict in verdicts.items() if verdict in DEAD_VERDICTS}
    return describe_dead(dead) if dead else ""


def node_list(state: RunState) -> str:
    """Those that need attention come first."""
    nodes = sorted(state.nodes.items(), key=lambda item: (item[1].level == "ok", item[0]))
    return "".join(_node_row(name, health, state.is_silent(health)) for name, health in nodes)


def _node_row(name: str, health: Health, is_silent: bool) -> str:
    level, message = ("error", "silent") if is_silent else (health.level, health.message)
    kind = "simulated" if health.hardware_id == "simulated" else "real"
    badge = f'<span class="badge {kind}">{escape(health.hardware_id)}</span>'
    tip = "\n".join([message, *(f"{key}: {value}" for key, value in health.values.items())])
    return (
        f'<div class="node {level}" title="{escape(tip)}"><i></i><b>{escape(name)}</b>'
        f"<span>{escape(_with_buttons(message))}</span>{badge if health.hardware_id else ''}</div>"
    )


def _with_buttons(message: str) -> str:
    for service, button in _BUTTONS.items():
        message = message.replace(service, button)
    return message
