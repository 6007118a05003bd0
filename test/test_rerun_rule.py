"""Which failures of a real-time test earn another try. Each case would pass at its second."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CASES = """
import pytest
from support.real_time import DriverStalled

real_time, tried = pytest.mark.real_time, set()

@pytest.fixture
def first(request):
    is_first = request.node.name not in tried
    tried.add(request.node.name)
    return is_first

def stall(when):
    if when:
        raise DriverStalled("this computer stalled")

@pytest.fixture
def unsafe_afterwards(first):
    yield
    assert not first

@real_time
def test_stall(first):
    stall(first)

@real_time
def test_endless_stalls():
    stall(True)

def test_stall_outside_real_time(first):
    stall(first)

@real_time
def test_assertion_that_speaks_of_a_stall(first):
    assert not first, "DriverStalled: this computer stalled"

@real_time
def test_timeout(first):
    if first:
        raise TimeoutError

@real_time
def test_assertion_then_stall(first):
    try:
        assert not first
    finally:
        stall(first)

@real_time
def test_stall_then_assertion(first):
    try:
        stall(first)
    finally:
        assert not first

@real_time
def test_stall_then_assertion_in_teardown(first, unsafe_afterwards):
    stall(first)
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reruns")
    (folder / "test_cases.py").write_text(CASES)
    command = [sys.executable, "-m", "pytest", "-v", "--tb=no", "-rN", "-p", "support.real_time"]
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("case", "outcomes"),
    [
        ("stall", "RERUN PASSED"),
        ("endless_stalls", "RERUN RERUN FAILED"),
        ("stall_outside_real_time", "FAILED"),
        ("assertion_that_speaks_of_a_stall", "FAILED"),
        ("timeout", "FAILED"),
        ("assertion_then_stall", "FAILED"),
        ("stall_then_assertion", "FAILED"),
        ("stall_then_assertion_in_teardown", "FAILED"),
    ],
)
@pytest.mark.slow
def test_only_a_stall_alone_is_run_again(report, case, outcomes):
    assert re.findall(rf"::test_{case} (RERUN|PASSED|FAILED)", report) == outcomes.split(), report
