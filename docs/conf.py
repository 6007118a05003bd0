"""How `make docs` builds the manual as a site. Any warning, such as a broken link, fails it."""

import inspect
import re
from pathlib import Path

from sphinx.application import Sphinx

import teachbmi_ros
from teachbmi_ros.common.settings import Settings, describe

project = html_title = "teachbmi_ros"
release = teachbmi_ros.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
html_theme = "furo"
html_show_copyright = False
default_role = "literal"
myst_heading_anchors = 4
suppress_warnings = ["misc.highlighting_failure"]
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False

_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:|#)([^)#]+)(#[^)]*)?\)")


def front_page(folder: Path) -> str:
    """The README as seen from docs/, and a menu of all pages in the order of its manual."""

    def relink(link: re.Match) -> str:
        target = link[2].removeprefix("docs/") if link[2].startswith("docs/") else f"../{link[2]}"
        return f"[{link[1]}]({target}{link[3] or ''})"

    readme = (folder.parent / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"\(docs/([\w-]+)\.md", readme.partition("## Manual")[2])
    others = sorted(page.stem for page in folder.glob("*.md") if page.stem != "index")
    menu = "\n".join(dict.fromkeys([*listed, *others]))
    return f"{_LINK.sub(relink, readme)}\n```{{toctree}}\n:hidden:\n{menu}\n```\n"


def api_entries() -> str:
    entries = []
    for name in sorted(teachbmi_ros.__all__, key=str.casefold):
        if inspect.isclass(getattr(teachbmi_ros, name)):
            entries.append(
                f".. autoclass:: teachbmi_ros.{name}\n   :members:\n   :show-inheritance:\n"
                "   :exclude-members: model_config, set_score_request, set_fit_request"
            )
        else:
            entries.append(f".. autofunction:: teachbmi_ros.{name}")
    return "\n```{eval-rst}\n" + "\n\n".join(entries) + "\n```\n"


def complete_page(app: Sphinx, page: str, source: list[str]) -> None:
    folder = Path(app.srcdir)
    if page == "index":
        source[0] = front_page(folder)
    elif page == "api":
        source[0] += api_entries()
    # A site can offer a file of the source for download, but not a folder.
    source[0] = _LINK.sub(
        lambda link: link[1] if (folder / link[2]).is_dir() else link[0], source[0]
    )


def list_fields(
    _app: Sphinx, _kind: str, _name: str, thing: object, _: object, lines: list
) -> None:
    """The fields of a section of settings are its parameters."""
    if inspect.isclass(thing) and issubclass(thing, Settings) and thing.model_fields:
        lines += ["", "Parameters", "----------"]
        for key, (default, description) in describe(thing).items():
            lines += [f"{key} : default {default!r}", f"    {description}"]


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete_page)
    # Before numpydoc reads the sections.
    app.connect("autodoc-process-docstring", list_fields, priority=100)
