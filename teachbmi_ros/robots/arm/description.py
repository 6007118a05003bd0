"""Finds an arm's URDF, expands it if it is xacro, and finds its meshes."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.common.storage import read_bytes

_PACKAGE = "package://"


def locate(address: str) -> Path:
    """A path, or `package://NAME/PATH` in a ROS package or in `pybullet_data`."""
    if not address.startswith(_PACKAGE):
        return Path(address.removeprefix("file://")).expanduser()
    package, _, relative = address.removeprefix(_PACKAGE).partition("/")
    if package == "pybullet_data":
        import pybullet_data

        return Path(pybullet_data.getDataPath(), relative)
    return share_path(relative, package)


def read_description(path: Path, xacro_args: Sequence[str] = ()) -> ElementTree.Element:
    """The <robot> element as plain URDF. Each mesh that was found has its absolute path."""
    try:
        robot = ElementTree.fromstring(read_bytes(path, "URDF file"))
    except (ElementTree.ParseError, LookupError) as error:
        raise InputError(f"{path} is not XML ({error}). Give a URDF file as arm.urdf.") from None
    has_expressions = path.suffix == ".xacro" and b"$" in ElementTree.tostring(robot)
    if has_expressions or any("xacro" in element.tag for element in robot.iter()):
        robot = _expand(path, xacro_args)
    for mesh in robot.iter("mesh"):
        if found := _find_mesh(mesh.get("filename", ""), path.absolute().parent):
            mesh.set("filename", str(found))
    return robot


def mesh_file(mesh: ElementTree.Element) -> Path | None:
    """The file of a <mesh> from `read_description`, or None if it was not found."""
    path = Path(mesh.get("filename", ""))
    return path if path.is_absolute() and path.is_file() else None


def _expand(path: Path, xacro_args: Sequence[str]) -> ElementTree.Element:
    try:
        import xacro
    except ImportError:
        raise InputError(
            f"{path} holds xacro macros, and xacro is not installed. Install it, or expand the "
            "file elsewhere: xacro FILE > arm.urdf"
        ) from None
    mappings = dict(argument.split(":=", 1) for argument in xacro_args)
    try:
        return ElementTree.fromstring(xacro.process_file(str(path), mappings=mappings).toxml())
    except Exception as error:  # Macros are Python expressions, and may raise anything.
        raise InputError(
            f"xacro cannot expand {path}: {' '.join(str(error).split())}. Check arm.xacro_args, "
            "and source the workspace of the packages that it names."
        ) from None


def _find_mesh(address: str, folder: Path) -> Path | None:
    try:
        candidates = [folder / locate(address)]
    except InputError:
        candidates = []
    # As pybullet does: a package that is not installed may lie around the URDF.
    candidates += [each / address.removeprefix(_PACKAGE) for each in (folder, *folder.parents)]
    return next((path for path in candidates if path.is_file()), None)
