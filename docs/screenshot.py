"""Takes docs/images/console.png from a simulated run. It needs chromium and playwright."""

import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "test"))

from support.browser import chromium, open_page, printed_address  # noqa: E402
from support.graph import Process  # noqa: E402

RUN = "run --robot wam --task grid --policy self-calibrating --actions 300 --speed 10 --out demo"
# Once the strip is full and one goal stands out, the page is told to take no more updates.
FREEZE_WHEN_TELLING = """() => {
    const labels = [...document.querySelectorAll(".board text")];
    const shares = labels.map((label) => parseInt(label.textContent));
    const isFull = !document.querySelector(".verdict:not([title])");
    const best = Math.max(...shares);
    if (!isFull || shares.length < 4 || best < 40) return false;
    window.socket.off("update");
    const { showFrame } = window;
    window.showFrame = () => showFrame({});
    return true;
}"""


def main() -> None:
    command = [sys.executable, "-m", "teachbmi_ros", *RUN.split(), "--console"]
    with (
        tempfile.TemporaryDirectory() as folder,
        Process([*command, "--set", "experiment.wait_for_start=true"], Path(folder)) as run,
        chromium() as browser,
    ):
        page = open_page(browser, printed_address(lambda: run.stderr), (1440, 900))
        try:
            page.get_by_role("button", name="Start").click()
            page.mouse.move(0, 0)
            page.wait_for_function(FREEZE_WHEN_TELLING, polling=100, timeout=300_000)
        finally:
            print(run.stderr, file=sys.stderr)
        page.screenshot(path=DOCS / "images" / "console.png")


if __name__ == "__main__":
    main()
