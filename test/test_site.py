"""The manual builds as a site, as `make docs` builds it."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import teachbmi_ros

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]


def build(folder, site):
    flags = re.search(r"-m sphinx (.*) docs build/docs", (ROOT / "Makefile").read_text())[1]
    command = [sys.executable, "-m", "sphinx", *shlex.split(flags), folder, site]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_site_builds_and_its_search_finds_every_public_name(tmp_path):
    result = build(ROOT / "docs", tmp_path)
    assert result.returncode == 0, result.stderr
    script = (tmp_path / "searchindex.js").read_text()
    index = json.loads(script[script.index("{") : script.rindex("}") + 1])
    assert {entry[-1] for entry in index["objects"]["teachbmi_ros"]} == set(teachbmi_ros.__all__)
    assert "Edges of the band-pass" in (tmp_path / "api.html").read_text()


def test_a_broken_link_fails_the_build(tmp_path):
    folder = tmp_path / "docs"
    folder.mkdir()
    for name in ("conf.py", "index.md"):
        shutil.copy(ROOT / "docs" / name, folder)
    (folder / "page.md").write_text("# Page\n\n## Here\n\n[a](#no-part) ![b](no-picture.png)\n")
    (tmp_path / "README.md").write_text(
        "# Front\n\n[a](docs/page.md#here) [b](docs/page.md#no-heading) [c](docs/no-page.md)\n"
        "[d](no-file.py)\n"
    )
    result = build(folder, tmp_path / "site")
    assert result.returncode != 0
    for target in ("no-part", "no-picture", "no-heading", "no-page", "no-file"):
        assert target in result.stderr
    assert "'here'" not in result.stderr
