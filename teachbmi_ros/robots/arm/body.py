"""Loads an arm into pybullet."""

import copy
import tempfile
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.description import mesh_file
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.sim.silence import silenced_output

Shapes = Literal["visual", "collision"]


class Body:
    """The arm on a fixed base, in a pybullet world of its own, with one kind of shape or none.

    A link that has no usable shape of that kind takes those of the other kind.
    """

    def __init__(self, arm: ArmModel, shapes: Shapes | None, *, window: bool = False) -> None:
        robot = copy.deepcopy(arm.description)
        self.lost_meshes = [
            link.get("name", "") for link in robot.findall("link") if not _keep(link, shapes)
        ]
        """The links that have shapes, but not all of whose meshes were found."""
        with silenced_output(), tempfile.TemporaryDirectory() as folder:
            import pybullet
            from pybullet_utils.bullet_client import BulletClient

            ElementTree.ElementTree(robot).write(path := Path(folder, "arm.urdf"))
            self.bullet: Any = BulletClient(pybullet.GUI if window else pybullet.DIRECT)
            try:
                self.id: int = self.bullet.loadURDF(str(path), useFixedBase=True)
            except pybullet.error:
                raise InputError(
                    f"pybullet cannot load {arm.urdf}. Check it with check_urdf, and that its "
                    "meshes are OBJ, DAE or binary STL files."
                ) from None
        count = self.bullet.getNumJoints(self.id)
        infos = [self.bullet.getJointInfo(self.id, index) for index in range(count)]
        by_name = {info[1].decode(): info for info in infos}
        self.joints: list[int] = [by_name[name][0] for name in arm.chain.names]
        """pybullet's index of each joint of the chain, which is also that of its child link."""
        self.efforts: list[float] = [by_name[name][10] for name in arm.chain.names]
        self.links: dict[int, str] = {-1: self.bullet.getBodyInfo(self.id)[0].decode()}
        self.links |= {info[0]: info[12].decode() for info in infos}
        self.parents: dict[int, int] = {info[0]: info[16] for info in infos}


def _keep(link: ElementTree.Element, kind: Shapes | None) -> bool:
    """Leave the link with shapes of one kind. False if a mesh is missing from them."""
    kinds = ("collision", "visual") if kind == "collision" else ("visual", "collision")
    choices = [shapes for each in kinds if (shapes := link.findall(each))]
    for shapes in choices:
        for shape in shapes:
            link.remove(shape)
    if kind is None or not choices:
        return True
    chosen = next((shapes for shapes in choices if all(map(_is_whole, shapes))), choices[0])
    for shape in filter(_is_whole, chosen):
        shape.tag = kind
        link.append(shape)
    return all(map(_is_whole, chosen))


def _is_whole(shape: ElementTree.Element) -> bool:
    return all(map(mesh_file, shape.iter("mesh")))
