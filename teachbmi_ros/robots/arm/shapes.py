"""An arm's URDF as the tree of shapes that static/arm.js draws."""

from typing import Any
from xml.etree import ElementTree

from teachbmi_ros.robots.arm.description import mesh_file
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.meshes import mesh_parts
from teachbmi_ros.robots.arm.model import ArmModel, load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.teaching.tasks import Task

_SIZES = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",)}


def arm_scene(settings: ArmSettings, task: Task) -> dict[str, Any]:
    """The arm, and the task's cells in front of it, in metres in the frame of its root link."""
    arm = load_arm(settings)
    cells_m = ArmPlanner(arm, settings, task).cells_m.round(4).tolist()
    return _arm_shapes(arm, settings) | {"cells": cells_m, "spacing": task.spacing_m}


def fetching_scene(settings: ArmSettings, fetching: FetchingSettings) -> dict[str, Any]:
    """The arm with its hand, and where the table is on which the page draws the objects."""
    arm, hand = load_with_hand(settings, fetching)
    shapes = _arm_shapes(arm, settings)
    shapes["home"] |= hand.joints(hand.open_m)
    return shapes | {"tableAt": fetching.table_m}


def _arm_shapes(arm: ArmModel, settings: ArmSettings) -> dict[str, Any]:
    robot = arm.description
    colours = {
        material.get("name"): _numbers(material, "color", "rgba", "")
        for material in robot.iter("material")
        if material.find("color") is not None
    }
    links = {
        link.get("name"): [
            shape for visual in link.findall("visual") for shape in _shapes(visual, colours)
        ]
        for link in robot.findall("link")
    }
    joints = [
        {
            "name": joint.get("name"),
            "type": joint.get("type"),
            "parent": _text(joint, "parent", "link", ""),
            "child": _text(joint, "child", "link", ""),
            "axis": _numbers(joint, "axis", "xyz", "1 0 0"),
            **_origin(joint),
        }
        for joint in robot.findall("joint")
    ]
    return {
        "links": links,
        "joints": joints,
        "tool": arm.chain.tool_link,
        "home": dict(zip(arm.chain.names, arm.home.tolist(), strict=True)),
        "facing": settings.facing_rad,
    }


def _shapes(visual: ElementTree.Element, colours: dict[Any, list[float]]) -> list[dict[str, Any]]:
    """Empty for a mesh that was not found: a link without shapes is drawn as a rod."""
    named = colours.get(_text(visual, "material", "name", ""))
    colour = _numbers(visual, "material/color", "rgba", "") or named
    for kind, keys in _SIZES.items():
        size = [number for key in keys for number in _numbers(visual, f"geometry/{kind}", key, "")]
        if size:
            return [{"kind": kind, "size": size, "colour": colour, **_origin(visual)}]
    mesh = visual.find("geometry/mesh")
    if mesh is None or (path := mesh_file(mesh)) is None:
        return []
    scale = _numbers(visual, "geometry/mesh", "scale", "1 1 1")
    parts = mesh_parts(path)
    # A mesh of several materials keeps their colours.
    if colour and len(parts) == 1:
        parts[0]["colour"] = colour
    return [{"kind": "mesh", "size": (scale * 3)[:3], **_origin(visual), **part} for part in parts]


def _origin(element: ElementTree.Element) -> dict[str, list[float]]:
    return {key: _numbers(element, "origin", key, "0 0 0") for key in ("xyz", "rpy")}


def _text(element: ElementTree.Element, path: str, key: str, default: str) -> str:
    found = element.find(path)
    return default if found is None else found.get(key, default)


def _numbers(element: ElementTree.Element, path: str, key: str, default: str) -> list[float]:
    try:
        return [float(word) for word in _text(element, path, key, default).split()]
    except ValueError:
        return [float(word) for word in default.split()]
