"""The manual is checked against the code."""

import re
import runpy
from pathlib import Path

import pytest

import teachbmi_ros
from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import plan_graph

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = (ROOT / "docs" / "reference.md").read_text()


def test_the_table_of_settings_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate_reference.py"))
    assert generator["current_page"]() == REFERENCE, "run docs/generate_reference.py"


@pytest.mark.parametrize(
    "keys",
    [
        {"robot": "wam"},
        {"robot": "epuck"},
        {"robot": "cursor", "task": "objects"},
        {"robot": "external"},
        {"robot": "cursor", "imagery.enabled": True},
        {"robot": "cursor", "subject.source": "keyboard"},
    ],
    ids=str,
)
def test_every_recorded_topic_is_listed_as_such(keys, tmp_path):
    graph = plan_graph(parse_config(keys | {"out": str(tmp_path)}, "the test"))
    graph.claim.close()
    recorder = next(node for node in graph.nodes if node.name == "recorder")
    listed = re.findall(r"^\| `(\S+)` \|.*\| yes \|$", REFERENCE, re.MULTILINE)
    assert set(recorder.parameters["topics"]) <= set(listed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_loads_and_is_listed():
    page = (ROOT / "docs" / "library.md").read_text()
    for name in teachbmi_ros.__all__:
        assert getattr(teachbmi_ros, name).__name__ == name
        assert f"`{name}`" in page


def test_the_librarys_example_reaches_its_goal(errp_file, capsys):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "library.md").read_text(), re.S)[1]
    exec(example.replace("errps-epo.fif", str(errp_file)), {})
    assert capsys.readouterr().out == "(3, 3, 0)\n"


@pytest.mark.slow
def test_the_example_of_intent_finds_its_cup(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "intent.md").read_text(), re.S)[1], {})
    assert capsys.readouterr().out == "blue\n"


def test_the_version_is_the_manifests():
    assert f"<version>{teachbmi_ros.__version__}</version>" in (ROOT / "package.xml").read_text()
