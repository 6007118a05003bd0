import re
import runpy
import sys
from pathlib import Path

import pytest

from teachbmi_ros import Feedback, Intent

EXAMPLES = Path(__file__).parents[2] / "examples"


def printed_by(name, *arguments, monkeypatch, capsys):
    source = (EXAMPLES / name).read_text()
    assert not re.search(r"teachbmi_ros\.|\._", source), "it uses something private"
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return capsys.readouterr().out


@pytest.mark.slow
def test_the_bins_are_learned_without_a_calibration(monkeypatch, capsys):
    printed = printed_by("sort_into_bins.py", monkeypatch=monkeypatch, capsys=capsys)
    assert printed.endswith("can in metal, bottle in glass, newspaper in paper, carton in paper\n")


@pytest.mark.slow
def test_the_clearance_is_learned_and_drawn(tmp_path, monkeypatch, capsys):
    picture = tmp_path / "belief.png"
    printed = printed_by("clearance.py", picture, monkeypatch=monkeypatch, capsys=capsys)
    assert float(re.search(r"limit is (\S+) cm", printed)[1]) == pytest.approx(11, abs=1.5)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_an_answer_without_a_model_teaches_only_an_intent_that_expects_none():
    free, calibrated = Intent(3), Intent(3, calibrated=True)
    with Feedback(subject="synthetic", realtime=False) as person:
        answer = person.mark(truth="error").result()
    assert not answer.valid
    assert free.interpret(answer).valid
    assert not calibrated.interpret(answer).valid
