"""Which files of a folder make up a rosbag2 bag."""

import re
from pathlib import Path

COMPRESSED = ".zstd"
BAG_ENDINGS = (".mcap", ".db3", ".mcap" + COMPRESSED, ".db3" + COMPRESSED)

_PART = re.compile(r"(.*_)(\d{1,5})(\.(?:mcap|db3))")


def bag_files(path: Path) -> list[Path]:
    """The parts of the bag in this folder, in their order; or this file, if it is one."""
    inside = path.glob("[!.]*") if path.is_dir() else [path]
    parts = [file for file in inside if file.name.endswith(BAG_ENDINGS)]
    # A part may be there twice. `ros2 bag play` unpacks beside the original, and a recorder
    # that was killed as it compressed, and so left no metadata, has only the plain one whole.
    was_closed = (path / "metadata.yaml").exists()
    parts.sort(key=lambda file: (file.suffix == COMPRESSED) == was_closed)
    by_name = {file.name.removesuffix(COMPRESSED): file for file in parts}
    return [by_name[name] for name in sorted(by_name, key=_natural_order)]


def missing_parts(files: list[Path]) -> list[str]:
    """The names that a split bag's numbering skips."""
    names = [file.name.removesuffix(COMPRESSED) for file in files]
    parts = [match for name in names if (match := _PART.fullmatch(name))]
    if len({(part[1], part[3]) for part in parts}) != 1:
        return []
    numbers = {int(part[2]) for part in parts}
    skipped = sorted(set(range(min(numbers), max(numbers))) - numbers)
    return [f"{parts[0][1]}{number}{parts[0][3]}" for number in skipped]


def _natural_order(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
