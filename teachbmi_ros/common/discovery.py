"""Finds nodes and commands, which lie in the folder of whatever they belong to."""

from pathlib import Path

from teachbmi_ros.common.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]


def node_module(name: str) -> str:
    """The module of the executable `nodes/<name>.py`, in whichever folder that is.

    A dotted name is a module of another package already.
    """
    if "." in name:
        return name
    modules = _modules_in("nodes", "*/nodes", "*/*/nodes")
    if name not in modules:
        raise InputError(f"There is no node {name}. {suggest(name, modules)}")
    return modules[name]


def command_modules() -> dict[str, str]:
    """The module of each `teachbmi` command, by its file's name."""
    return _modules_in("cli/commands", "*/*/cli")


def _modules_in(*folders: str) -> dict[str, str]:
    files = [file for folder in folders for file in _PACKAGE.glob(f"{folder}/[!_]*.py")]
    return {
        file.stem: ".".join(file.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for file in sorted(files, key=lambda file: file.stem)
    }
