"""The e-puck's part of the graph, with its camera."""

import contextlib
import logging
import secrets
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.preflight import runs_here
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.robots.epuck.cells import lay_out
from teachbmi_ros.robots.epuck.connection import Connection, LinkLost
from teachbmi_ros.robots.epuck.sim.overhead_camera import Viewpoint
from teachbmi_ros.safety.interlock import check_real_time
from teachbmi_ros.teaching.tasks import Task
from teachbmi_ros.vision.capture import Capture
from teachbmi_ros.vision.lens import read_lens

_log = logging.getLogger(__name__)
# Below this, the cells of the robot's marker run into each other.
_SMALLEST_MARKER_PX = 14


def check_epuck(config: Config, task: Task | None) -> None:
    """Refuse, before any node starts, a task or settings that the e-puck cannot carry out."""
    if task:
        lay_out(task, config.arena.size_m)
    elif config.arena.speed_m_s > config.epuck.max_speed_m_s:
        raise InputError(
            f"arena.speed_m_s is {config.arena.speed_m_s:g}, and the e-puck may go "
            f"{config.epuck.max_speed_m_s:g} m/s (epuck.max_speed_m_s). Lower it."
        )
    if config.hardware == "real":
        check_real_time(config.speed, "e-puck")
    if config.hardware == "sim":
        _check_simulated_view(config)
    elif config.camera.calibration and _hosts(config, "localizer"):
        read_lens(Path(config.camera.calibration))


def epuck_nodes(config: Config) -> list[NodeSpec]:
    frames = ("camera/frames/compressed",) if config.camera.record else ()
    localizer = NodeSpec("localizer", records=("pose", "camera/frames/camera_info", *frames))
    port = {}
    if config.hardware == "sim":
        name = f"teachbmi-epuck-{secrets.token_hex(8)}"
        port["simulated_port"] = str(Path(tempfile.gettempdir(), name))
        devices = [
            NodeSpec("epuck_simulator", ("sim/true_pose",), port),
            NodeSpec("simulated_camera"),
        ]
    else:
        devices = [] if config.camera.topic else [NodeSpec("camera")]
    records = ("cmd_vel", "odom", "proximity", "battery")
    driver = NodeSpec("epuck_driver", records, port, respawn=True)
    if config.hardware != "sim":
        driver = replace(driver, if_killed=partial(_stop_in_the_drivers_place, config))
    return [driver, *devices, localizer]


def find_epuck(config: Config) -> str | None:
    """None if the robot answers and the camera can be used, else the cause and the fix.

    It tells the robot to stop, and nothing else.
    """
    camera = config.camera
    if not config.epuck.port:
        return "No e-puck is named: set epuck.port, such as /dev/rfcomm0."
    if not (camera.source or camera.topic):
        return "The e-puck needs a camera above it: set camera.source or camera.topic."
    if not camera.calibration:
        return "The lens is unknown: run teachbmi calibrate-lens, and set camera.calibration."
    try:
        _stop_wheels(config)
        if camera.source and _hosts(config, "camera"):
            _check_camera(config)
    except LinkLost as loss:
        return f"No e-puck was found: {loss}."
    except InputError as problem:
        return str(problem)
    return None


def _stop_wheels(config: Config) -> None:
    with contextlib.closing(Connection(config.epuck.port, config.epuck.timeout_s)) as link:
        link.greet()


def _stop_in_the_drivers_place(config: Config) -> None:
    """Its successor takes a second or two to start, and the run may end before that."""
    try:
        _stop_wheels(config)
    except (LinkLost, InputError) as problem:
        _log.error("The e-puck's driver was killed, and its wheels may be turning: %s", problem)


def _hosts(config: Config, node: str) -> bool:
    return runs_here(config, "robot") or runs_here(config, node)


def _check_camera(config: Config) -> None:
    camera = config.camera
    with contextlib.closing(Capture(camera.source, camera.size_px)) as capture:
        if not capture.grab() or (frame := capture.picture()) is None:
            raise InputError(f"The camera {camera.source} opens, but gives no frames. Check it.")
    if _hosts(config, "localizer"):
        read_lens(Path(camera.calibration)).resized((frame.shape[1], frame.shape[0]))


def _check_simulated_view(config: Config) -> None:
    camera, (width_m, depth_m) = config.camera, config.arena.size_m
    marker_px = camera.marker_m * Viewpoint(camera.size_px, config.arena.size_m).coarsest_px_per_m
    if marker_px < _SMALLEST_MARKER_PX:
        raise InputError(
            f"In frames of {camera.size_px[0]} x {camera.size_px[1]} pixels that show an arena of "
            f"{width_m:g} x {depth_m:g} m, the robot's marker is {marker_px:.0f} pixels wide, and "
            f"it needs {_SMALLEST_MARKER_PX}. Enlarge camera.size_px or camera.marker_m, or "
            "shrink arena.size_m."
        )
