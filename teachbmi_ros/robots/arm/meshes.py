"""Reads a mesh file into the triangles that static/arm.js draws."""

import base64
import logging
from pathlib import Path
from typing import Any

import numpy as np

_log = logging.getLogger(__name__)


def mesh_parts(path: Path) -> list[dict[str, Any]]:
    """One part for each material, or none if the file cannot be read.

    `vertices` are little-endian float32 and `faces` uint32, in base64: an arm has 100,000 of them.
    """
    import trimesh  # It takes a second, and the built-in arms have no meshes.

    try:
        scene = trimesh.load_scene(path)
        if path.suffix.lower() == ".dae" and scene.units:
            scene = scene.convert_units("meters")
        meshes = [mesh for mesh in scene.dump() if isinstance(mesh, trimesh.Trimesh)]
    except Exception as error:  # Each format's reader has errors of its own.
        _log.warning("The mesh %s cannot be read, and is not drawn: %s", path, error)
        return []
    return [
        {
            "vertices": _packed(mesh.vertices, "<f4"),
            "faces": _packed(mesh.faces, "<u4"),
            "colour": _colour(mesh),
        }
        for mesh in meshes
        if len(mesh.faces)
    ]


def _packed(values: Any, dtype: str) -> str:
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()


def _colour(mesh: Any) -> list[float] | None:
    material = getattr(mesh.visual, "material", None)
    return None if material is None else [round(int(c) / 255, 3) for c in material.main_color]
