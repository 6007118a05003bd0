"""Films one fetch of the demo as docs/images/console.webp. It needs chromium.

The console is fed the run's bag picture by picture, so a slow browser misses nothing. Give a bag
of the task objects to film that one.
"""

import io
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from teachbmi_ros.bringup.config import recorded_config
from teachbmi_ros.console.operator.app import console_app
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.rig import describe_rig
from teachbmi_ros.console.server import PageServer
from teachbmi_ros.paradigms.objects.fetches import find_fetches
from teachbmi_ros.recording.contents import TASK_FILE
from teachbmi_ros.recording.session import Session, read_session
from teachbmi_ros.ros.scene import read_scene

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "test"))

from support.browser import chromium, open_page  # noqa: E402

RUN = "run --task objects --policy self-calibrating --set subject.errp_uv=30 --actions 50 --speed 5"
SIZE_PX, FILM_PX = (1440, 900), (1200, 750)
# Pictures follow the joints' travel, not the clock, which a busy machine stretches.
STEP_RAD, STIRRED_RAD = 0.2, 0.04
MOVING_MS, STANDING_MS, LAST_MS = 110, 400, 1800
# The first frame may have left the server before the news came.
AFTER_TWO_FRAMES = """() => new Promise((done) => {
    const { showFrame } = window;
    let count = 0;
    window.showFrame = async (frame) => {
        await showFrame(frame);
        if (++count === 2) {
            window.showFrame = showFrame;
            done();
        }
        return true;
    };
})"""


def listeners(state: RunState, bag: Path) -> dict[str, Callable[[Any], None]]:
    def on_diagnostics(report: Any) -> None:
        for status in report.status:  # The recorder names a folder of the filming machine.
            status.message = status.message.replace(str(bag.resolve()), "runs/demo")
        state.on_diagnostics(report)

    return {
        "eeg/samples": state.on_chunk,
        "diagnostics": on_diagnostics,
        "onset": state.on_onset,
        "assessment": state.on_assessment,
        "policy/decision": state.on_decision,
        "experiment/status": state.on_status,
        "experiment/cue": state.on_cue,
        "experiment/trial": state.on_trial,
        "experiment/outcome": state.on_outcome,
        "experiment/news": lambda news: state.on_caption(news.data),
        "scene": lambda scene: state.on_table(read_scene(scene)[0]),
        "arm/joint_states": state.on_joints,
    }


def telling_span_s(session: Session) -> tuple[float, float]:
    """Of the fetch with the most objects proposed. Not the first, which learns the signal."""
    fetches = find_fetches(session, session.trials)[1:]
    fetch = max(
        (each for each in fetches if each.seconds and each.start.right),
        key=lambda each: len({trial.action for trial in each.proposals}),
    )
    deliveries = session.messages_of("std_msgs/msg/UInt32")
    end_s = next(raw.time_s for raw, trial in deliveries if trial.data == fetch.start.trial)
    return fetch.proposals[0].onset_s, end_s


def moments(session: Session, server: PageServer, state: RunState) -> Iterator[int]:
    """Play the bag, and pause for each picture. It yields how long that is to be shown."""
    takers, (start_s, end_s) = listeners(state, session.path), telling_span_s(session)
    pose = pictured = np.zeros(1)
    for raw, message in session.reader.messages(lambda raw: session.relative(raw.topic) in takers):
        server.post(takers[topic := session.relative(raw.topic)], message)
        if raw.time_s > end_s:
            break
        if topic == "arm/joint_states" and raw.time_s > start_s:
            joints = zip(message.name, message.position, strict=True)
            before, pose = pose, np.array([at for name, at in joints if "object" not in name])
            stands = np.abs(pose - before).max() < 1e-3
            if np.abs(pose - pictured).max() > (STIRRED_RAD if stands else STEP_RAD):
                pictured = pose
                yield STANDING_MS if stands else MOVING_MS
    yield LAST_MS


def film(session: Session) -> list[tuple[Image.Image, int]]:
    state = RunState(live=False)
    config, task_file = recorded_config(session.config), session.files.get(TASK_FILE, b"")
    state.on_rig(describe_rig(config, task_file))
    state.on_stream(session.stream, None)
    state.closing = True  # So that every part of the page is drawn in every frame.
    server = PageServer(console_app(state, None, has_robot=True), "127.0.0.1", 0)
    pictures = []
    with chromium() as browser:
        page = open_page(browser, server.address, SIZE_PX)
        page.locator("#arm canvas").wait_for()
        for shown_ms in moments(session, server, state):
            page.evaluate(AFTER_TWO_FRAMES)
            picture = Image.open(io.BytesIO(page.screenshot()))
            pictures.append((picture.resize(FILM_PX), shown_ms))
    server.close()
    return pictures


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if len(sys.argv) == 1:
            command = [sys.executable, "-m", "teachbmi_ros", *RUN.split(), "--out", "demo"]
            subprocess.run(command, cwd=folder, check=True)
        pictures = film(read_session(sys.argv[1] if sys.argv[1:] else Path(folder, "demo")))
    (first, *others), shown_ms = zip(*pictures, strict=True)
    path = DOCS / "images" / "console.webp"
    first.save(path, save_all=True, append_images=others, duration=shown_ms, quality=40, kmax=0)


if __name__ == "__main__":
    main()
