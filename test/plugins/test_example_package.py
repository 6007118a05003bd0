"""examples/my_lab, installed by pip as a user would, adds a robot and a decoder."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser import DEADLINE_S, open_page, printed_address
from support.graph import Process, start_run
from support.report_page import Page

from teachbmi_ros import Decoder
from teachbmi_ros.recording.session import read_session

pytestmark = pytest.mark.slow
expect.set_options(timeout=DEADLINE_S * 1000)

EXAMPLE = Path(__file__).parents[2] / "examples" / "my_lab"
ACTIONS, SAMPLES_A_WINDOW = 12, 8
KEYS = {
    "gantry__speed_m_s": 1.5,
    "decoder__options__window_s": SAMPLES_A_WINDOW / 64,
    "calibration__max_blocks": 1,
    "subject__errp_uv": 35,
    "subject__blinks_per_minute": 0,
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The folder that the package is installed into. pip builds in the source, hence the copy."""
    folder = tmp_path_factory.mktemp("package")
    source = shutil.copytree(EXAMPLE, folder / "source")
    offline = ["--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    command = [sys.executable, "-m", "pip", "install", *offline, "--target", folder / "site"]
    subprocess.run([*command, source], check=True)
    return folder / "site"


@pytest.fixture(scope="module")
def environment(site):
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))}


@pytest.fixture
def installed(site, monkeypatch):
    monkeypatch.syspath_prepend(site)


@pytest.fixture(scope="module")
def finished(environment, tmp_path_factory):
    """The run's JSON and its bag."""
    folder = tmp_path_factory.mktemp("run")
    flags = ["--robot", "gantry", "--decoder", "window-means", "--task", "grid", "--speed", 20]
    with start_run(folder, *flags, "--actions", ACTIONS, env=environment, **KEYS) as run:
        assert run.wait() == 0, run.stderr
    return run.json, folder / "bag"


def positions_m(bag):
    states = read_session(bag).messages_on("gantry/joint_states")
    return np.array([state.position for state in states])


@pytest.mark.graph
def test_the_gantry_goes_where_the_last_action_leads(finished):
    result, bag = finished
    assert len(result["p_error"]) == ACTIONS
    session = read_session(bag)
    task, last = session.task, session.trials[-1]
    cell = task.next_state(last.state, last.action)
    np.testing.assert_allclose(positions_m(bag)[-1], task.positions_m[cell], atol=1e-6)
    assert session.config["gantry"]["speed_m_s"] == 1.5


@pytest.mark.graph
def test_the_decoder_is_trained_with_its_own_setting(finished):
    result, bag = finished
    decoder = Decoder.from_bytes(bytes(read_session(bag).models[-1].content), "the bag")
    assert decoder.name == "window-means"
    assert result["balanced_accuracy"] > 0.7
    weights = decoder.members[0].scorer.weights
    changes = 1 + np.flatnonzero(np.diff(weights[0]))
    assert list(changes) == list(range(SAMPLES_A_WINDOW, weights.shape[1], SAMPLES_A_WINDOW))


@pytest.mark.graph
def test_a_replay_that_trains_it_anew_decides_alike(finished, installed, teachbmi):
    result, bag = finished
    again = teachbmi("replay", bag, "--decoder", "window-means", "--json").json
    assert again["p_error"] == pytest.approx(result["p_error"], abs=1e-6)
    assert again["runs"] == result["runs"]


@pytest.mark.graph
def test_the_bag_replays_where_the_package_is_not_installed(finished, teachbmi):
    result, bag = finished
    assert teachbmi("run", "--robot", "gantry").returncode == 2
    again = teachbmi("replay", bag, "--json").json
    assert again["p_error"] == pytest.approx(result["p_error"], abs=1e-6)


@pytest.mark.graph
def test_the_report_has_the_gantrys_table(finished, installed, teachbmi, tmp_path):
    _, bag = finished
    assert teachbmi("report", bag, "--out", tmp_path / "report.html").returncode == 0
    page = Page(tmp_path / "report.html")
    (path,) = page.row("Robot", "Path")
    session = read_session(bag)
    moves = sum(session.task.next_state(t.state, t.action) != t.state for t in session.trials)
    assert float(path.removesuffix(" m")) >= 0.9 * moves * session.task.spacing_m > 0
    assert "window-means" in "".join(page.text.values())


@pytest.mark.graph
def test_the_console_draws_the_gantrys_panel(finished, environment, browser, tmp_path):
    _, bag = finished
    command = [sys.executable, "-m", "teachbmi_ros", "replay", bag, "--console", "--speed", 60]
    with Process(command, tmp_path, env=environment) as replay:
        page = open_page(browser, printed_address(lambda: replay.stderr))
        expect(page.locator(".badges")).to_contain_text("Simulated gantry")
        expect(page.locator(".declared .title")).to_have_text("Gantry")
        expect(page.locator(".declared")).to_contain_text(re.compile(r"right: -?\d+ mm"))
        assert not page.problems
        page.close()
        replay.popen.send_signal(signal.SIGINT)
        assert replay.wait() == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--robot gantri", "Did you mean gantry"),
        ("--robot gantry --set gantry.speed_m_s=9", "gantry.speed_m_s is '9'"),
        ("--robot gantry --set gantry.travel_m=0.1", "Choose a smaller task"),
        ("--robot gantry --task arena", "cannot do the task arena"),
        ("--robot gantry --hardware real", "can only be simulated"),
        ("--decoder window-mean", "Did you mean window-means"),
        ("--decoder window-means --set decoder.options.window_s=0", "Length of each window"),
        ("--decoder window-means --set decoder.options.window=1", "decoder.options.window_s"),
    ],
)
def test_what_cannot_run_is_refused_before_a_node_starts(
    installed, teachbmi, tmp_path, flags, cause
):
    result = teachbmi("run", *flags.split(), "--out", tmp_path / "bag")
    assert result.returncode == 2
    assert cause in result.stderr
    assert not (tmp_path / "bag").exists()
