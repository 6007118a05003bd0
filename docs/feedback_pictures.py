"""Takes the pictures of feedback.md by following it. It needs chromium and playwright."""

import os
import re
import sys
import tempfile
from pathlib import Path

from teachbmi_ros.recording.session import read_session

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "test"))

from support.browser import chromium, open_page, printed_address  # noqa: E402
from support.feedback import start_feedback  # noqa: E402
from support.graph import Process  # noqa: E402

HAS_ENOUGH = "document.querySelectorAll('.verdict .bar').length > 50"


def answers() -> None:
    exec(re.search(r"```python\n(.*?)```", (DOCS / "feedback.md").read_text(), re.S)[1], {})
    session = read_session("runs/practice")
    session.paradigm.draw(session, DOCS / "images" / "feedback-answers.png")


def console() -> None:
    example = [sys.executable, DOCS.parent / "examples" / "cups_ros_node.py", "--ros-args"]
    example += ["-p", "interval_s:=0.4", "-p", "practice:=1000"]
    flags = ("--subject", "synthetic", "--speed", 5, "--console")
    with start_feedback(Path.cwd(), *flags) as graph, chromium() as browser:
        try:
            page = open_page(browser, printed_address(lambda: graph.stderr), (1440, 900))
            with Process(example, Path.cwd(), name="example"):
                page.wait_for_function(HAS_ENOUGH, polling=500, timeout=600_000)
                page.screenshot(path=DOCS / "images" / "feedback-console.png")
        finally:
            print(graph.stderr, file=sys.stderr)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for picture in (answers, console):
            if picture.__name__ in (sys.argv[1:] or [picture.__name__]):
                picture()
