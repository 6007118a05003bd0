"""All that release 0.1.0 offered is still there. Additions are welcome."""

import re
import urllib.error
import urllib.request
from contextlib import suppress

import numpy as np
import pytest
from support import surface
from support.graph import observer, start_run
from support.imagery import planted_covariances
from support.released import RELEASED, losses, lost_json_keys
from websockets.sync.client import connect

STORED = surface.ROOT / "test/fixtures/format-1"
BRIEF = "--runs 1 --jobs 1 --actions"
JSON_COMMANDS = {
    "adapt": "adapt imagery.npz --runs 1",
    "evaluate": "evaluate stored/bag --decoder shrinkage-lda",
    "export": "export stored/bag --out trials.csv",
    "info": "info stored/bag",
    "replay": "replay stored/bag",
    "replay arena": "replay stored/arena/bag",
    "replay imagery": "replay stored/hybrid/bag",
    "select-tasks": "select-tasks imagery.npz",
    "simulate": f"simulate --task line --accuracy 1 {BRIEF} 40",
    "simulate arena": f"simulate --task arena --accuracy 1 {BRIEF} 20",
    "train": "train stored/bag --decoder shrinkage-lda --out model.npz",
}
GRAPHS = {
    "wam": "--robot wam --console --set console.display=true --set console.port=0",
    "epuck": "--robot epuck",
    "imagery": "--robot cursor --imagery --task grid",
}


@pytest.mark.parametrize(
    "part", ["python_names", "commands", "settings", "launch_files", "shared_files", "interfaces"]
)
def test_nothing_is_lost(part):
    assert losses(RELEASED[part], getattr(surface, part)()) == []


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stored").symlink_to(STORED)
    covariances, labels = planted_covariances((1, 1, 1), 60, np.random.default_rng(0))
    np.savez("imagery.npz", covariances=covariances, labels=labels, day=np.repeat([1, 2], 30))


@pytest.mark.parametrize("name", JSON_COMMANDS)
@pytest.mark.slow
def test_no_json_key_is_lost(name, teachbmi, inputs):
    """`run`, `gaze`, `calibrate-lens` and `latency` are checked where other tests run them."""
    result = teachbmi(*JSON_COMMANDS[name].split(), "--json")
    assert lost_json_keys(name, result.json) == [], result.stderr


@pytest.mark.graph
def test_no_json_key_of_the_doctor_is_lost(teachbmi, inputs):
    assert lost_json_keys("doctor", teachbmi("doctor", "--robot", "cursor", "--json").json) == []


def test_a_policy_is_found_by_its_entry_point(teachbmi, tmp_path, monkeypatch):
    package = tmp_path / "theirs-1.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[teachbmi_ros.policies]\ntheirs=teachbmi_ros:Bayes")
    monkeypatch.syspath_prepend(tmp_path)
    result = teachbmi(*f"simulate --policy theirs --accuracy 1 {BRIEF} 5".split())
    assert result.returncode == 0, result.stderr


@pytest.mark.graph
def test_each_node_starts_alone_under_its_name(tmp_path):
    released = RELEASED["executables"]
    assert losses(released, surface.executables(released, tmp_path)) == []


@pytest.mark.graph
@pytest.mark.parametrize("name", GRAPHS)
def test_no_node_topic_service_or_route_is_lost(name, tmp_path):
    released, flags = RELEASED["graphs"][name], GRAPHS[name].split()
    with observer() as watcher, start_run(tmp_path, *flags, experiment__wait_for_start=True) as run:

        def lost():
            return losses(released, surface.ros_graph(watcher.node))

        with suppress(AssertionError):
            watcher.wait_for(lambda: run.popen.poll() is not None or not lost())
        assert lost() == [], run.stderr
        if "--console" in flags:
            watcher.wait_for(lambda: len(pages(run)) == 2)
            assert losses(RELEASED["routes"], routes(pages(run))) == []


def pages(run):
    return dict(re.findall(r"(Console|display): http://([\w.:]+)", run.stderr))


def routes(hosts):
    return {
        page: [route for route in released if answers(hosts[page], *route.split())]
        for page, released in RELEASED["routes"].items()
    }


def answers(host, method, path):
    if method == "WEBSOCKET":
        with connect(f"ws://{host}{path}", origin=f"http://{host}", open_timeout=60) as socket:
            return bool(socket.recv(60))
    headers = {"Origin": f"http://{host}"}
    request = urllib.request.Request(f"http://{host}{path}", method=method, headers=headers)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with suppress(urllib.error.HTTPError), direct.open(request, timeout=60):
        return True
    return False


@pytest.mark.parametrize(
    ("then", "now", "is_lost"),
    [
        ({"a": {"b": 1}}, {"a": {"b": 1, "c": 2}, "d": 3}, False),
        ({"a": {"b": 1}}, {"a": {"c": 1}}, True),
        ({"a": {"b": 1}}, {"a": {"b": 2}}, True),
        (["a", "b"], ["c", "b", "a"], False),
        (["a", "b"], ["a"], True),
        (["a"], None, True),
        ({"needs": ["a"]}, {"needs": []}, False),
        ({"needs": ["a"]}, {"needs": ["a", "b"]}, True),
        ("(a, *, b=1)", "(a=0, c=2, *, d=3, b=1)", False),
        ("takes 1", "takes +", False),
        ("takes +", "takes 1", True),
        ("(a, b)", "(b, a)", True),
        ("(a, b=1)", "(a, *, b=1)", True),
        ("(a, b=1)", "(a, b=2)", True),
        ("(a, b=None)", "(a, b)", True),
        ("(a, *, b=1)", "(a)", True),
        ("(a)", "(a, *, b)", True),
        ("(a, **more)", "(a)", True),
    ],
)
def test_a_loss_is_told_from_an_addition(then, now, is_lost):
    assert bool(losses(then, now)) == is_lost
