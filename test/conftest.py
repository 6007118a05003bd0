import gc
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

os.environ.setdefault("OMP_NUM_THREADS", "1")

DATA = Path(os.environ.get("TEACHBMI_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported here lives to the end, so the garbage collector need never walk it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_unconfigure():
    # pybullet's clients must be collected before their module is.
    gc.unfreeze()


@pytest.fixture(scope="session", autouse=True)
def own_network(tmp_path_factory):
    from support.own_network import use_own_network

    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    use_own_network(worker, tmp_path_factory.mktemp("lsl"))


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which a user's clone lacks and CI must have."""
    if not DATA.is_dir():
        reason = "needs the real recordings; set TEACHBMI_DATA (see docs/data.md)"
        pytest.fail(reason) if os.environ.get("TEACHBMI_REQUIRE_DATA") else pytest.skip(reason)
    return DATA.resolve()


@pytest.fixture(scope="session")
def errp_file(data):
    return data / "errp" / "grizou-s4-epo.fif"


@pytest.fixture(scope="module")
def browser():
    from support.browser import chromium, find_chromium

    if not find_chromium():
        reason = "needs chromium on the PATH"
        pytest.fail(reason) if os.environ.get("TEACHBMI_REQUIRE_DATA") else pytest.skip(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture
def teachbmi(capsys):
    """Runs a command in this process. With --json, the result's `json` is its parsed output."""
    from teachbmi_ros.cli.main import main

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        status = main(words)
        out, err = capsys.readouterr()
        result = subprocess.CompletedProcess([sys.argv[0], *words], status, out, err)
        result.json = json.loads(out) if "--json" in words and status == 0 else None
        return result

    return run
