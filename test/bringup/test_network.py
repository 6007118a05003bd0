"""The closed network, in the environments that labs have. Every address here is loopback."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from support.graph import Process, observer

from teachbmi_ros.bringup import network
from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import plan_graph
from teachbmi_ros.bringup.processes import node_command
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.ros import topics

PROFILE = Path(network.__file__).with_name("loopback.xml")
CURSOR = node_command(parse_config({}, "the test"), NodeSpec("cursor"))


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    return os.environ


@pytest.fixture
def discovery_server():
    """An address of our own, at which nothing answers."""
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{server.getsockname()[1]}"


@pytest.fixture
def kilteds_manifest(tmp_path):
    """A prefix whose middleware names its library as that of ROS 2 Kilted does."""
    manifest = tmp_path / "kilted" / "share" / "rmw_fastrtps_cpp" / "package.xml"
    manifest.parent.mkdir(parents=True)
    manifest.write_text("<package><build_depend>fastdds</build_depend></package>")
    return f"{tmp_path / 'kilted'}:{os.environ.get('AMENT_PREFIX_PATH', '')}"


@pytest.fixture
def dropped_profile(kilteds_manifest):
    """An environment in which Fast DDS 2 is mistaken for 3, and so never reads our profile."""
    if subprocess.run(["unshare", "--net", "true"], check=False).returncode:
        pytest.skip("needs root for a network namespace, in which DDS may safely open")
    return os.environ | {"AMENT_PREFIX_PATH": kilteds_manifest}


def isolated(command, environment):
    apart = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    return subprocess.run(
        [*apart, *command], env=environment, capture_output=True, text=True, timeout=60
    )


@pytest.mark.graph
def test_a_labs_discovery_settings_do_not_reach_a_closed_run(tmp_path, discovery_server):
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").write_text(
        '<profiles><participant profile_name="lab" is_default_profile="true"><rtps><builtin>'
        "<discovery_config><discoveryProtocol>NONE</discoveryProtocol></discovery_config>"
        "</builtin></rtps></participant></profiles>"
    )
    lab = {"ROS_DISCOVERY_SERVER": discovery_server, "ROS_LOCALHOST_ONLY": "1"}
    with observer() as graph, Process(CURSOR, tmp_path, env=lab) as node:
        reports = graph.listen(topics.DIAGNOSTICS)
        graph.wait_for(lambda: reports or node.popen.poll() is not None, 60)
        assert reports, node.stderr


@pytest.mark.graph
def test_a_node_refuses_to_run_if_dds_has_dropped_the_profile(dropped_profile):
    node = isolated(CURSOR, dropped_profile)
    assert node.returncode == 2
    assert "DDS listens on 0.0.0.0:" in node.stderr
    assert "Traceback" not in node.stderr


@pytest.mark.graph
def test_doctor_reports_the_sockets_that_were_really_bound(dropped_profile, tmp_path):
    command = [sys.executable, "-m", "teachbmi_ros", "doctor", "--json", "--out", tmp_path / "bag"]
    checks = json.loads(isolated(command, dropped_profile).stdout)["checks"]
    (failed,) = (check for check in checks if not check["ok"])
    assert failed["what"] == "Network"
    assert "0.0.0.0:" in failed["message"]


def test_fast_dds_3_gets_the_same_profile_in_its_own_spelling(environment, kilteds_manifest):
    environment["AMENT_PREFIX_PATH"] = kilteds_manifest
    environment["FASTRTPS_DEFAULT_PROFILES_FILE"] = "lab.xml"
    network.configure_dds()
    assert "FASTRTPS_DEFAULT_PROFILES_FILE" not in environment
    profile = Path(environment["FASTDDS_DEFAULT_PROFILES_FILE"]).read_text()
    assert profile == PROFILE.read_text().replace("heartbeatPeriod", "heartbeat_period")


@pytest.mark.parametrize("variable", ["RMW_IMPLEMENTATION", "ROS_DISCOVERY_SERVER"])
@pytest.mark.parametrize("is_open", [False, True])
def test_a_closed_run_says_what_it_cannot_close_and_what_it_ignores(
    environment, caplog, tmp_path, discovery_server, variable, is_open
):
    environment[variable] = "rmw_cyclonedds_cpp" if "RMW" in variable else discovery_server
    keys = {"robot": "cursor", "out": str(tmp_path), "network.open": is_open}
    plan_graph(parse_config(keys, "the test")).claim.close()
    assert (variable in caplog.text) != is_open
