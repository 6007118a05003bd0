"""What a report is made of, and its HTML. The template escapes all text."""

import base64
import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

from teachbmi_ros import __version__
from teachbmi_ros.analysis.drawing import BLUE, GREEN, ORANGE
from teachbmi_ros.common.errors import InputError

INK = "#1F2733"
CLASSES = ((False, "Correct", BLUE), (True, "Error", ORANGE))
"""Each class's label, name and colour."""
PALETTE = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", "--", "-.", ":")
MISSING = "\N{EN DASH}"
_WIDTH_IN = 10.0
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#7A8494",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "teachbmi",
    "text.parse_math": False,
}


class Text(NamedTuple):
    text: str
    kind: str = "paragraph"
    """Or `notice` for what is absent, `warning` for what is wrong, or `listing`."""
    title: str = ""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    kind: str = "table"


class Picture(NamedTuple):
    address: str
    caption: str
    kind: str = "picture"


class Badge(NamedTuple):
    text: str
    kind: str
    """real, simulated or unknown."""


Block = Text | Table | Picture


class Section(NamedTuple):
    title: str
    blocks: list[Block]


@dataclass
class Chapter:
    title: str
    badges: Sequence[Badge]
    sections: list[Section]
    subtitle: str = ""
    facts: dict[str, str] = field(default_factory=dict)


def section(title: str, write: Callable[..., Iterable[Block]], *arguments: Any) -> Section:
    """An analysis that refuses its input ends the section with the reason, and not the report."""
    blocks: list[Block] = []
    try:
        with _style():
            for block in write(*arguments):
                blocks.append(block)
    except InputError as refusal:
        blocks.append(Text(str(refusal), "notice"))
    return Section(title, blocks)


def new_figure(height_in: float = 3.2) -> Figure:
    return Figure(figsize=(_WIDTH_IN, height_in), layout="constrained")


def picture(figure: Figure, caption: str) -> Picture:
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type")))
    return embedded(content.getvalue(), "image/svg+xml", caption)


def embedded(content: bytes, media_type: str, caption: str) -> Picture:
    return Picture(f"data:{media_type};base64,{base64.b64encode(content).decode()}", caption)


def number(value: float | None, form: str = ".2f") -> str:
    return MISSING if value is None or not math.isfinite(value) else format(value, form)


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, ".3f")


def p_clause(value: float) -> str:
    return f"p {'' if value < 0.001 else '= '}{p_value(value)}"


def render(title: str, chapters: Sequence[Chapter]) -> bytes:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("page.html")
    # A file's name need not be valid Unicode.
    return page.render(title=title, chapters=chapters, version=__version__).encode(errors="replace")


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser draws the text.
        yield
