"""Which recordings a report is on, and whose they are."""

import csv
import io
import logging
import os
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from teachbmi_ros.common.bag_files import BAG_ENDINGS
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.common.textfiles import decode_leniently
from teachbmi_ros.eeg.files.reader import find_recordings

_COLUMNS = ("recording", "person", "condition")
_ONLY_CONDITION = "all"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    """One chapter's input: a bag, a file, or the files of a folder."""

    paths: tuple[Path, ...]
    name: str = ""
    person: str = ""
    condition: str = _ONLY_CONDITION

    @property
    def is_bag(self) -> bool:
        return self.paths[0].is_dir() or self.paths[0].name.endswith(BAG_ENDINGS)

    @property
    def place(self) -> Path:
        return (self.paths[0].parent if len(self.paths) > 1 else self.paths[0]).resolve()


def find_sources(paths: Sequence[Path | str]) -> list[Source]:
    return _named([source for path in paths for source in _sources_in(Path(path))])


def read_design(path: Path) -> list[Source]:
    """From a CSV table of recording, person and, optionally, condition."""
    text, is_unicode = decode_leniently(read_bytes(path, "design"))
    if not is_unicode:
        _log.warning("%s is read as Windows-1252. Save it as UTF-8 if its names look wrong.", path)
    header, rows = _design_table(text)
    if not rows:
        raise InputError(
            f"The design {path} is no table of recordings. Begin it with the line "
            f"`{','.join(_COLUMNS)}`, and give each recording a line."
        )
    sources, spellings = [], dict[tuple[str, str], str]()
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(
                f"Line {line} of the design {path} has more cells than the header. "
                "Put a name that holds a comma in quotes."
            )
        row = dict(zip(header, cells, strict=False))
        if empty := [name for name in _COLUMNS if name in header and not row.get(name)]:
            raise InputError(f"Line {line} of the design {path} has no {empty[0]}. Fill it in.")
        labels = {"person": row["person"], "condition": row.get("condition", _ONLY_CONDITION)}
        labels = {column: unicodedata.normalize("NFC", label) for column, label in labels.items()}
        for column, label in labels.items():
            # A slip would make two people of one, and drop both from the tests.
            first = spellings.setdefault((column, _folded(label)), label)
            if first != label:
                raise InputError(
                    f'Line {line} of the design {path} has the {column} "{printable(label)}", and '
                    f'an earlier one "{printable(first)}". Spell them alike, or clearly apart.'
                )
        try:
            found = _sources_in(path.parent / os.path.expanduser(row["recording"]))  # noqa: PTH111
        except ValueError as error:
            raise InputError(f"Line {line} of the design {path}: {error}") from None
        sources += [Source(source.paths, **labels) for source in found]
    return _named(sources)


def _design_table(text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header, which may have a title above it, and the filled rows with their lines."""
    for delimiter in ",;\t":
        lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(lines.line_num, [cell.strip() for cell in row]) for row in lines]
        except csv.Error:
            continue
        for index, (_, cells) in enumerate(rows):
            if set(_COLUMNS[:2]) <= set(header := [_folded(cell) for cell in cells]):
                return header, [row for row in rows[index + 1 :] if any(row[1])]
    return [], []


def _folded(label: str) -> str:
    """Without case, spaces and invisible characters."""
    letters = unicodedata.normalize("NFKC", label).casefold()
    return "".join(each for each in letters if each.isprintable() and not each.isspace())


def _sources_in(path: Path) -> list[Source]:
    """Each bag stands alone; files that share a folder are parts of one session."""
    groups: dict[Path, list[Path]] = defaultdict(list)
    for found in find_recordings([path]):
        groups[found if Source((found,)).is_bag else found.parent].append(found)
    return [Source(tuple(group)) for group in groups.values()]


def _named(sources: list[Source]) -> list[Source]:
    """By as much of their paths as tells them apart."""
    find_recordings([path for source in sources for path in source.paths])  # Refuses a repeat.
    shared = os.path.commonpath([source.place.parent for source in sources])
    return [replace(source, name=str(source.place.relative_to(shared))) for source in sources]
