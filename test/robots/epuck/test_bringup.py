from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import cv2
import numpy as np
import psutil
import pytest
from support.epuck_radio import radio, wait_for

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.bringup.graph import Graph
from teachbmi_ros.bringup.supervisor import supervise
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.robots.epuck.bringup import epuck_nodes, find_epuck
from teachbmi_ros.robots.epuck.sim.overhead_camera import simulated_lens
from teachbmi_ros.vision.lens import write_lens


def example(**keys):
    overrides = {key.replace("__", "."): value for key, value in keys.items()}
    return load_config(share_path("config/epuck.yaml"), overrides)


def test_the_driver_comes_first_and_frames_are_recorded_only_on_request():
    driver, camera, localizer = epuck_nodes(example())
    assert (driver.name, driver.respawn, camera.name) == ("epuck_driver", True, "camera")
    assert localizer.records == ("pose", "camera/frames/camera_info")
    assert "camera/frames/compressed" in epuck_nodes(example(camera__record=True))[-1].records
    assert len(epuck_nodes(example(camera__topic="image_raw"))) == 2


def test_the_search_names_what_is_missing_and_moves_nothing(tmp_path):
    video, lens = str(tmp_path / "video.avi"), tmp_path / "lens.yaml"
    writer = cv2.VideoWriter(video, cv2.VideoWriter.fourcc(*"MJPG"), 10, (320, 240))
    writer.write(np.zeros((240, 320, 3), np.uint8))
    writer.release()
    write_lens(lens, simulated_lens((1280, 720)))
    with radio() as air:
        keys = {}
        for words, key, value in [
            ("set epuck.port", "epuck__port", str(tmp_path / "rfcomm0")),
            ("set camera.source", "camera__source", str(tmp_path / "video0")),
            ("calibrate-lens", "camera__calibration", str(lens)),
            ("cannot open", "epuck__port", air.address),
            ("no camera or video", "camera__source", video),
            ("another shape", "epuck__timeout_s", 2),
        ]:
            assert words in find_epuck(example(**keys))
            keys[key] = value
        write_lens(lens, simulated_lens((1280, 960)))
        assert find_epuck(example(**keys)) is None
        assert air.robot.firmware.counters == [0, 0]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("camera.size_px=[640, 480]", "Enlarge camera.size_px"),
        ("arena.size_m=[0.3, 0.3]", "less than 0.05 m apart"),
        ("epuck.port=loop://", "socket://HOST:PORT"),
    ],
)
def test_what_cannot_work_is_refused_before_any_node_starts(teachbmi, tmp_path, setting, words):
    flags = ["--robot", "epuck", "--task", "grid", "--out", tmp_path / "bag"]
    result = teachbmi("run", *flags, "--set", setting)
    assert (result.returncode, words in result.stderr) == (2, True)


@pytest.mark.graph
def test_the_supervisor_stops_the_wheels_that_a_killed_driver_left_turning():
    def kill_the_driver_while_the_wheels_turn():
        wait_for(lambda: b"Q" in link.sent, 120)
        (driver,) = (c for c in psutil.Process().children() if "epuck_driver" in str(c.cmdline()))
        # What the driver still has in flight must not stop them.
        link.to_robot = lambda request: request if link.connections > 1 else b"D,300,300\r"
        wait_for(lambda: link.turning)
        driver.kill()

    with radio() as link, ThreadPoolExecutor(1) as pool:
        config = example(epuck__port=link.address, epuck__timeout_s=2)
        graph = Graph(config, (replace(epuck_nodes(config)[0], respawn=False),))
        killing = pool.submit(kill_the_driver_while_the_wheels_turn)
        assert supervise(graph).status == 1
        killing.result()
        assert not link.turning
