"""Headless Chromium, for the tests, the benchmark and the screenshot of the pages."""

import re
import shutil
import time
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

DEADLINE_S = 120
_FLAGS = ("--disable-background-networking", "--disable-component-update", "--disable-quic")


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        flags = [*_FLAGS, "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        try:
            yield browser
        finally:
            browser.close()


def open_page(browser, address, size=(1280, 760)):
    """The page's `problems` lists its script errors, and its requests to any other site."""
    page = browser.new_page(viewport={"width": size[0], "height": size[1]})
    page.set_default_timeout(DEADLINE_S * 1000)
    page.problems, site = [], address.partition("?")[0]
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("request", lambda sent: sent.url.startswith(site) or page.problems.append(sent.url))
    page.goto(address)
    return page


def printed_address(read_output, title="Console"):
    """Wait until a run has printed the address of its `Console` or its `display`."""
    deadline = time.monotonic() + DEADLINE_S
    while not (match := re.search(rf"{title}: (http\S+)\n", read_output())):
        assert time.monotonic() < deadline, f"no address was printed:\n{read_output()}"
        time.sleep(0.1)
    return match[1]
