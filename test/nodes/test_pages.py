"""The console and the display in a real browser, against the real graph."""

import json
import signal
import sys
import time
from urllib.parse import parse_qs, urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect
from support.arm.rig import ArmRig
from support.browser import DEADLINE_S, open_page, printed_address
from support.graph import Process, start_run

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import read_session

pytestmark = [pytest.mark.graph, pytest.mark.real_time]
expect.set_options(timeout=DEADLINE_S * 1000)

MARKUP = "<img src=x id=typed>"
VERDICTS = ".verdict[title]"
TWO_FRAMES = "new Promise(requestAnimationFrame).then(() => new Promise(requestAnimationFrame))"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_the_operator_arms_starts_pauses_and_stops_a_run_and_sees_it_again(browser, tmp_path):
    task, bag = tmp_path / f"{MARKUP}.yaml", tmp_path / MARKUP
    task.write_text("size: [3, 2]\ndeclares_goal: true\ninterval_s: [1.2, 1.3]\n")
    # A simulated arm is always armed, so the real driver runs, against an emulated controller.
    with ArmRig("ros2_control", tmp_path, heartbeat=False) as rig:
        rig.start_emulator("--near-task")
        config = {"arm": {"timeout_s": 2}, "experiment.wait_for_start": True, "console.port": 0}
        run = rig.start_run(config, "--task", task, "--out", bag, "--console")
        page = open_page(browser, printed_address(rig.log_path("teachbmi_ros").read_text))
        expect(page.locator(".badges .badge")).to_have_text(["Real arm", "Simulated EEG"])
        expect(page.locator(".banner")).to_contain_text("press Arm")
        expect(button(page, "Start")).to_be_disabled()
        button(page, "Arm").click()
        expect(button(page, "Start")).to_be_enabled()
        assert not rig.truth()["commands"].any()

        button(page, "Start").click()
        page.locator(VERDICTS).first.wait_for()
        button(page, "Pause").click()
        expect(page.locator(".banner")).to_contain_text("press Resume")
        verdicts = page.locator(VERDICTS).count()
        page.reload()
        page.locator(VERDICTS).nth(verdicts - 1).wait_for()
        expect(page.locator(".traces path:not(.onset)")).to_have_count(16)
        expect(page.locator(".head .ok")).to_have_count(16)
        expect(page.locator("#arm canvas")).to_be_visible()
        expect(page.locator(".nodes")).to_contain_text(MARKUP)
        assert not page.locator("#typed").count()

        # The key must work while a button has the focus.
        button(page, "Resume").click()
        expect(button(page, "Pause")).to_be_enabled()
        page.keyboard.press("Escape")
        rig.wait_for_health("held: stopped by the operator")
        button(page, "Reset").click()
        expect(button(page, "Arm")).to_be_enabled()
        expect(button(page, "Resume")).to_be_disabled()
        button(page, "Arm").click()
        verdicts = page.locator(VERDICTS).count()
        button(page, "Resume").click()
        page.locator(VERDICTS).nth(verdicts + 1).wait_for()

        # And the button while a dialog is open.
        button(page, "End run").click()
        page.locator("#stop").click()
        rig.wait_for_health("held: stopped by the operator")
        button(page, "End it").click()
        assert run.wait(DEADLINE_S) == 0
        assert not page.problems
        page.close()

    session = read_session(bag)
    assert session.ending == "stopped"
    command = [sys.executable, "-m", "teachbmi_ros", "replay", bag, "--console", "--speed", 30]
    with Process(command, tmp_path) as replay:
        page = open_page(browser, printed_address(lambda: replay.stderr))
        expect(page.locator(".phase .title")).to_have_text("Ended early")
        page.reload()
        expect(page.locator(VERDICTS)).to_have_count(len(session.trials))
        expect(page.locator(".badges .badge")).to_have_text(["Replay", "Real arm", "Simulated EEG"])
        expect(page.locator(".task .title")).to_have_text("Belief over goals")
        assert not page.locator("button").count()
        assert page.request.post(f"{page.url}stop").status in (404, 405)
        assert not page.problems
        page.close()
        replay.popen.send_signal(signal.SIGINT)
        assert replay.wait() == 0


def test_a_wider_console_keeps_its_token_and_owns_up_to_an_unconfirmed_stop(browser, tmp_path):
    keys = {"console__host": "0.0.0.0", "console__port": 0}
    with start_run(tmp_path, "--robot", "cursor", "--console", **keys) as run:
        entrance = urlsplit(printed_address(lambda: run.stderr))
        page = open_page(browser, f"http://127.0.0.1:{entrance.port}/?{entrance.query}")
        page.locator(VERDICTS).first.wait_for()
        assert "token" not in page.url
        nodes = psutil.Process(run.popen.pid).children(recursive=True)
        (console,) = (node for node in nodes if "teachbmi_ros.nodes.console" in node.cmdline())
        warning = page.get_by_text("The stop is not confirmed")
        console.suspend()
        try:
            page.keyboard.press("Escape")
            expect(warning).to_be_visible()
        finally:
            console.resume()
        expect(page.locator(".phase .title")).to_have_text("Paused")
        expect(warning).to_have_count(0)

        page.context.clear_cookies()
        page.keyboard.press("Escape")
        expect(page.get_by_text("needs its token")).to_contain_text("emergency stop")
        assert not page.problems
        page.close()
        run.popen.send_signal(signal.SIGINT)
        run.wait()

    session = read_session(tmp_path / "bag")
    stored = b"".join(bytes(raw.serialized) for raw in session.reader.raw_messages())
    stored += b"".join(session.files.values())
    assert f":{entrance.port}/".encode() in stored
    assert parse_qs(entrance.query)["token"][0].encode() not in stored


class Visitor:
    """Wants one cell of a line of three, and presses Space at every other move or tap."""

    def __init__(self, page, goal):
        self.page, self.goal, self.heard = page, goal, []
        self._cell, self._trial = None, 0
        page.on("websocket", lambda link: link.on("framereceived", self._watch))

    def _watch(self, frame):
        if scene := json.loads(frame).get("scene"):
            self.heard.append(scene)
            cell, trial = self._cell, self._trial
            self._cell, self._trial = scene.get("cell"), max(scene["trial"], trial)
            if scene["trial"] > trial:
                before, after = (abs(each - self.goal) for each in (cell, scene["cell"]))
                if after and after >= before:
                    # A key that comes before the step is on screen does not count.
                    self.page.evaluate(TWO_FRAMES)
                    self.page.keyboard.press("Space")


def test_a_visitor_reaches_a_goal_by_keyboard_though_the_display_freezes(browser, tmp_path):
    task = tmp_path / "task.yaml"
    task.write_text("size: [3, 1]\ndeclares_goal: true\ninterval_s: [1.2, 1.3]\n")
    flags = ["--subject", "keyboard", "--robot", "cursor", "--task", task]
    with start_run(tmp_path, *flags, console__photodiode=True, console__port=0) as run:
        address = printed_address(lambda: run.stderr, "display")
        page = open_page(browser, address)
        expect(page.locator("#title")).to_contain_text("Choose a cell")
        second = open_page(browser, address)
        expect(second.locator("#title")).to_contain_text("open in another window")
        second.close()

        page.evaluate("window.requestAnimationFrame = () => {}; 0")
        page.keyboard.press("Enter")
        deadline_s = time.monotonic() + DEADLINE_S
        while "Trial 1 was never seen to begin" not in run.stderr:
            assert time.monotonic() < deadline_s, run.stderr
            page.wait_for_timeout(100)
        visitor = Visitor(page, goal=2)
        page.reload()
        page.evaluate(
            """window.flashes = 0;
            const patch = document.getElementById("patch");
            const count = () => (flashes += patch.classList.contains("lit"));
            new MutationObserver(count).observe(patch, { attributeFilter: ["class"] });"""
        )
        expect(page.locator("#title")).to_contain_text("this was your goal")
        flashes = page.evaluate("flashes")
        assert not page.problems
        page.close()
        run.popen.send_signal(signal.SIGINT)
        run.wait()

    session = read_session(tmp_path / "bag")
    last = session.trials[-1]
    assert last.reached
    assert session.task.next_state(last.state, last.action) == visitor.goal
    assert (
        {trial.goal for trial in session.trials} == {each["goal"] for each in visitor.heard} == {-1}
    )
    shown = {"cell", "goal", "trial", "tap", "imagine", "title", "hint", "resting", "over"}
    assert all(scene.pop("table") is None and scene.keys() <= shown for scene in visitor.heard)

    numbers = [trial.trial for trial in session.trials]
    assert 1 not in numbers
    assert [onset.trial for onset in session.recorded["Onset"]] == numbers
    assert flashes >= len(numbers)
    jumps = session.messages_of("teachbmi_msgs/msg/CursorState")
    jumps_s = {jump.trial: seconds(jump.header.stamp) for _, jump in jumps}
    delays_s = np.array([trial.onset_s - jumps_s[trial.trial] for trial in session.trials])
    assert ((delays_s > 0) & (delays_s < 1.1)).all()
