"""The e-puck's pose from simulated frames, what it costs, and the precision of its steps."""

import contextlib
import math
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
import psutil
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.chessboard import chessboard_views
from support.epuck_rig import epuck_rig, watch_crossings
from support.graph import observer, start_node

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.epuck.cells import lay_out
from teachbmi_ros.robots.epuck.ros import topics as epuck_topics
from teachbmi_ros.robots.epuck.sim.overhead_camera import OverheadCamera, Viewpoint, simulated_lens
from teachbmi_ros.robots.epuck.steps import ONSET_M
from teachbmi_ros.robots.epuck.vision.lens_calibration import calibrate_lens
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.robots.epuck.vision.tracker import Tracker
from teachbmi_ros.ros import device_topics
from teachbmi_ros.teaching.tasks import Grid
from teachbmi_ros.vision import markers
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.images import decode, to_jpeg
from teachbmi_ros.vision.lens import Lens

SETTINGS, ARENA_M, RATE_HZ = CameraSettings(), (2.0, 2.0), 30
VIEWS, PATHS, FRAMES = 4, 10, 10
FLIP_DEG = 20


class PlainAruco:
    """The usual recipe: OpenCV's detector on the whole frame, and each marker's pose by PnP."""

    def __init__(self, lens: Lens) -> None:
        parameters = cv2.aruco.DetectorParameters()
        parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
        dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
        self._detector = cv2.aruco.ArucoDetector(dictionary, parameters)
        self._intrinsics = (lens.matrix, lens.distortion)

    def locate(self, image: markers.Image) -> Pose:
        squares, numbers, _ = self._detector.detectMarkers(image)
        seen = dict(zip(np.ravel(numbers), squares, strict=False))
        if not {*markers.CORNERS, markers.ROBOT} <= seen.keys():
            raise NotSeen
        floor_m = np.column_stack([markers.corner_positions_m(ARENA_M), np.zeros(4)])
        middles_px = np.array([seen[corner].reshape(4, 2).mean(0) for corner in markers.CORNERS])
        _, floor_turn, floor_shift = cv2.solvePnP(floor_m, middles_px, *self._intrinsics)
        square_m = (
            np.array([[-1, 1, 0], [1, 1, 0], [1, -1, 0], [-1, -1, 0]]) * SETTINGS.marker_m / 2
        )
        _, turn, shift = cv2.solvePnP(
            square_m, seen[markers.ROBOT], *self._intrinsics, flags=cv2.SOLVEPNP_IPPE_SQUARE
        )
        to_arena = cv2.Rodrigues(floor_turn)[0].T
        x_m, y_m, _ = (to_arena @ (shift - floor_shift)).ravel()
        front = to_arena @ cv2.Rodrigues(turn)[0][:, 1]
        return Pose(x_m, y_m, math.atan2(front[1], front[0]))


def measured_lens(folder: Path) -> Lens:
    """As a user would have it: from calibrate-lens, on 15 simulated views of the chessboard."""
    for index, view in enumerate(chessboard_views(simulated_lens(SETTINGS.size_px), 15)):
        cv2.imwrite(str(folder / f"{index}.bmp"), view)
    return calibrate_lens([str(folder)], SETTINGS.size_px, lambda _: None).lens


def accuracy(lens: Lens, tilt_deg: int, *, plain: bool = False, **image: float) -> list[str]:
    """Short drives all over the arena. Each begins with a jump, after which the robot is sought."""
    random, errors, cpu_s = np.random.default_rng(0), [], 0.0
    for index in range(VIEWS):
        view = Viewpoint(SETTINGS.size_px, ARENA_M, math.radians(tilt_deg), 0.8 * index - 1.57)
        camera = OverheadCamera(SETTINGS, view, seed=index, **image)
        tracker = PlainAruco(lens) if plain else Tracker(lens, SETTINGS, ARENA_M)
        for _ in range(PATHS):
            truth = Pose(*random.uniform(-0.85, 0.85, 2), random.uniform(-math.pi, math.pi))
            for _ in range(FRAMES):
                truth = truth.then(Pose(0.12 / RATE_HZ, 0, 2 / RATE_HZ))
                jpeg, start_s = to_jpeg(camera.render(truth)), time.process_time()
                with contextlib.suppress(NotSeen):
                    off = truth.motion_to(tracker.locate(decode(jpeg)))
                    errors.append((1000 * math.hypot(*off[:2]), abs(math.degrees(off[2]))))
                cpu_s += time.process_time() - start_s
    total, (mm, degrees) = VIEWS * PATHS * FRAMES, np.transpose(errors)
    return [
        f"{len(errors)} of {total}",
        f"{np.percentile(mm, 95):.1f}",
        f"{np.percentile(degrees, 95):.2f}",
        f"{(degrees > FLIP_DEG).sum()}",
        f"{1000 * cpu_s / total:.1f}",
    ]


def node_cost(folder: Path) -> list[str]:
    """The whole localizer process, with ROS, decoding, odometry and the preview."""
    config = {"robot": "epuck", "task": "arena", "camera.rate_hz": RATE_HZ}
    port = {"simulated_port": str(folder / "port")}
    with (
        observer() as graph,
        start_node(folder, "epuck_simulator", config, **port),
        start_node(folder, "epuck_driver", config, **port),
        start_node(folder, "simulated_camera", config),
        start_node(folder, "localizer", config) as localizer,
    ):
        poses = graph.listen(device_topics.POSE)
        graph.wait_for(lambda: poses)
        frames, process = graph.listen(epuck_topics.FRAMES), psutil.Process(localizer.popen.pid)
        graph.wait_for(lambda: frames)
        start_s, cpu_s, before = time.monotonic(), sum(process.cpu_times()[:2]), len(poses)
        graph.wait_for(lambda: len(frames) > 10 * RATE_HZ)
        span_s, cpu_s = time.monotonic() - start_s, sum(process.cpu_times()[:2]) - cpu_s
    rates = (len(frames) / span_s, (len(poses) - before) / span_s)
    return [*(f"{rate:.1f}" for rate in rates), f"{cpu_s / span_s:.0%}"]


def steps(folder: Path, count: int = 12) -> list[str]:
    """The driver in its hardware mode, in real time, against the simulated robot."""
    task, random, state = Grid(), np.random.default_rng(0), 12
    cells, arrivals_mm, durations_s = lay_out(task, (0.8, 0.8)), [], []
    with epuck_rig(folder) as rig:
        rig.make_ready(Pose(0, 0, math.pi / 4))
        marks, crossings_s = watch_crossings(rig.robot, ONSET_M)
        for trial in range(1, count + 1):
            action = int(random.choice(task.allowed_actions(state)[:-1]))
            marks.append(rig.pose())
            start_s = time.monotonic()
            if not (result := rig.step(trial, state, action)).success:
                sys.exit(result.reason)
            durations_s.append(time.monotonic() - start_s)
            state = task.next_state(state, action)
            arrivals_mm.append(1000 * rig.pose().distance_m(cells[state]))
        onsets_s = [seconds(onset.header.stamp) for onset in rig.onsets]
    late_ms = 1000 * np.abs(np.subtract(onsets_s, crossings_s))
    columns = (late_ms, arrivals_mm, durations_s)
    return [str(count), *(f"{np.median(each):.1f}, {max(each):.1f}" for each in columns)]


def main() -> None:
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lens = measured_lens(folder)
        cases = {
            "straight down": (0, {}),
            "tilted 8°": (8, {}),
            "tilted 15°": (15, {}),
            "15°, blur 1.2 px, noise 5": (15, {"blur_px": 1.2, "noise": 5.0}),
            "15°, plain ArUco and PnP": (15, {"plain": True}),
        }
        print_table(
            f"Pose in simulated 1280 x 960 frames, 95th percentiles (OpenCV {cv2.__version__})",
            ["Camera", "Found", "mm", "Degrees", "Flips", "CPU ms a frame"],
            ([case, *accuracy(lens, tilt, **more)] for case, (tilt, more) in cases.items()),
        )
        header = ["Frames a second", "Poses a second", "Share of a core"]
        print_table("The localizer node", header, [node_cost(folder)])
        header = ["Moves", "Onset error, ms", "Arrival error, mm", "Duration, s"]
        print_table("Steps of the simulated robot: median, worst", header, [steps(folder)])


if __name__ == "__main__":
    main()
