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

from PIL import Image

from teachbmi_ros.bringup.config import recorded_config
from teachbmi_ros.console.operator.app import console_app
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.rig import describe_rig
from teachbmi_ros.console.server import PageServer
from teachbmi_ros.recording.contents import TASK_FILE
from teachbmi_ros.recording.session import Session, read_session
from teachbmi_ros.ros.scene import read_scene

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "test"))

from support.browser import chromium, open_page  # noqa: E402

RUN = "run --task objects --policy self-calibrating --set subject.errp_uv=20 --actions 60 --speed 2"
SIZE_PX, FILM_PX = (1440, 900), (1200, 750)
# A picture every so often while the arm moves, each shown for so long.
PERIOD_S, SHOWN_MS, LAST_SHOWN_MS = 0.3, 160, 1500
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


def listeners(state: RunState) -> dict[str, Callable[[Any], None]]:
    return {
        "eeg/samples": state.on_chunk,
        "diagnostics": state.on_diagnostics,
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


def moments(session: Session, server: PageServer, state: RunState) -> Iterator[None]:
    """Play the bag, and pause for each picture between the last two deliveries."""
    takers = listeners(state)
    delivered = session.messages_of("std_msgs/msg/UInt32")
    *_, due_s, end_s = (raw.time_s for raw, _ in delivered)
    pose: list[float] = []
    for raw, message in session.reader.messages(lambda raw: session.relative(raw.topic) in takers):
        server.post(takers[topic := session.relative(raw.topic)], message)
        if raw.time_s > end_s:
            break
        if topic == "arm/joint_states":
            before, pose = pose, message.position.round(3).tolist()
            if raw.time_s > due_s and pose != before:
                due_s = raw.time_s + PERIOD_S
                yield
    yield


def film(session: Session) -> list[Image.Image]:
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
        for _ in moments(session, server, state):
            page.evaluate(AFTER_TWO_FRAMES)
            pictures.append(Image.open(io.BytesIO(page.screenshot())).resize(FILM_PX))
    server.close()
    return pictures


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if len(sys.argv) == 1:
            command = [sys.executable, "-m", "teachbmi_ros", *RUN.split(), "--out", "demo"]
            subprocess.run(command, cwd=folder, check=True)
        first, *others = film(read_session(sys.argv[1] if sys.argv[1:] else Path(folder, "demo")))
    shown_ms = [SHOWN_MS] * len(others) + [LAST_SHOWN_MS]
    path = DOCS / "images" / "console.webp"
    first.save(path, save_all=True, append_images=others, duration=shown_ms, quality=50)


if __name__ == "__main__":
    main()
