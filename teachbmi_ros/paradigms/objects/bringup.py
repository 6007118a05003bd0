"""The graph in which a robot proposes objects and fetches one."""

from dataclasses import replace
from pathlib import Path

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.preflight import runs_here
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.objects import contents
from teachbmi_ros.paradigms.objects.choice import load_choice
from teachbmi_ros.paradigms.steps import bringup as stepwise
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.robot import robot_of

_CAMERA = "table_camera"


def check(config: Config) -> None:
    """A live scene is checked each time that it is seen, before the robot moves in it."""
    task = load_choice(config)
    stepwise.check_learning(config, task)
    if not config.objects.is_live:
        robot_of(config).check_scene(config, task.layout.scene)
    if config.objects.markers and runs_here(config, _CAMERA):
        _check_camera(config)


def _check_camera(config: Config) -> None:
    from teachbmi_ros.vision.lens import read_lens  # Needs OpenCV.

    if not (config.camera.source or config.camera.topic):
        raise InputError("objects.markers needs a camera. Set camera.source or camera.topic.")
    if not config.camera.calibration:
        raise InputError(
            "objects.markers needs the camera's lens. Run teachbmi calibrate-lens, and set "
            "camera.calibration to its file."
        )
    read_lens(Path(config.camera.calibration))


def nodes(config: Config) -> list[NodeSpec]:
    learning = [
        replace(node, module="objects_policy") if node.name == "policy" else node
        for node in stepwise.nodes(config)
    ]
    return [*learning, NodeSpec(_CAMERA)] if config.objects.markers else learning


def experiment(config: Config) -> NodeSpec:
    fetches = (contents.DELIVERED_TOPIC, contents.MISSED_TOPIC, contents.NEWS_TOPIC)
    records = (*stepwise.EXPERIMENT_TOPICS, contents.SCENE_TOPIC, *fetches)
    parameters = {"calibrates": stepwise.calibrates(config)}
    return NodeSpec("experiment", records, parameters, module="objects_experiment")
