"""An arm's URDF as the tree of plain shapes that static/arm.js draws."""

from typing import Any
from xml.etree import ElementTree

from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.teaching.tasks import Task

_SIZES = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",)}


def arm_scene(settings: ArmSettings, task: Task) -> dict[str, Any]:
    """The arm, and the task's cells in front of it, in metres in the frame of its root link."""
    arm = load_arm(settings)
    robot = ElementTree.parse(arm.urdf).getroot()
    colours = {
        material.get("name"): _numbers(material, "color", "rgba", "")
        for material in robot.iter("material")
        if material.find("color") is not None
    }
    links = {
        link.get("name"): [
            shape for visual in link.findall("visual") if (shape := _shape(visual, colours))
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
        "cells": ArmPlanner(arm, settings, task).cells_m.round(4).tolist(),
        "spacing": task.spacing_m,
        "facing": settings.facing_rad,
    }


def _shape(visual: ElementTree.Element, colours: dict[Any, list[float]]) -> dict[str, Any] | None:
    """None for a mesh: a link without shapes is drawn as a rod."""
    for kind, keys in _SIZES.items():
        size = [number for key in keys for number in _numbers(visual, f"geometry/{kind}", key, "")]
        if size:
            named = colours.get(_text(visual, "material", "name", ""))
            colour = _numbers(visual, "material/color", "rgba", "") or named
            return {"kind": kind, "size": size, "colour": colour, **_origin(visual)}
    return None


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
