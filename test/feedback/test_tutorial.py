"""The README's lines and the tutorial, as a newcomer would type them."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def test_the_readmes_lines_give_verdicts(capsys):
    exec(blocks("README.md", "python")[0], {})
    p_errors = [float(line.split()[1]) for line in capsys.readouterr().out.splitlines()]
    assert sum(p_errors[1::2]) > sum(p_errors[::2])


def test_the_tutorial_finds_the_cup_and_its_bag_opens(tmp_path, monkeypatch, capsys, teachbmi):
    monkeypatch.chdir(tmp_path)
    for program in blocks("docs/feedback.md", "python"):
        exec(program, {})
    assert capsys.readouterr().out.endswith("You want the blue cup.\n")
    commands = next(block for block in blocks("docs/feedback.md", "sh") if "replay" in block)
    for command in commands.splitlines():
        assert teachbmi(*shlex.split(command)[1:]).returncode == 0, command
    assert "200 events: 200 labelled" in (tmp_path / "practice.html").read_text()
