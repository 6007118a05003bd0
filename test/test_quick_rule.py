"""Which tests `make quick` runs, and which of them it reports as slow."""

import os
import re
import subprocess
import sys
from pathlib import Path

CASES = """
import time
import pytest

@pytest.fixture
def data(): ...

@pytest.fixture
def recording(data): ...

def test_plain(): ...

def test_waiting():
    time.sleep(0.2)

@pytest.mark.parametrize("case", range(4))
def test_busy(case):
    end_s = time.process_time() + 0.05
    while time.process_time() < end_s: ...

def test_on_real_data(recording): ...

@pytest.mark.graph
def test_graph(): ...

@pytest.mark.real_time
def test_real_time(): ...

@pytest.mark.slow
def test_slow(): ...
"""


def test_it_runs_the_unmarked_tests_and_names_those_that_work_too_long(tmp_path):
    (tmp_path / "test_cases.py").write_text(CASES)
    flags = ["-v", "-p", "support.quick", "--quick", "-o", "quick_cpu_s=0.1"]
    env = {"PYTHONPATH": str(Path(__file__).parent), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", *flags]
    report = subprocess.check_output(command, cwd=tmp_path, env=os.environ | env, text=True)
    assert set(re.findall(r"::test_(\w+)\S* PASSED", report)) == {"plain", "waiting", "busy"}
    assert re.findall(r"::test_(\w+) took", report) == ["busy"]
