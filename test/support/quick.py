"""A pytest plugin for `--quick`: every test but those that are slow by their kind or by a marker.

A new test is thus quick unless it says otherwise, and the summary names each that should.
It counts processor time, which a busy machine does not stretch.
"""

import os
from collections import Counter

import pytest

_LEFT_OUT = ("graph", "real_time", "slow")
_used_s = Counter()


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow kinds of test")
    parser.addini("quick_cpu_s", "Processor time above which a test is slow.", default="3")


def pytest_collection_modifyitems(config, items):
    if config.option.quick:
        config.hook.pytest_deselected(items=[item for item in items if not _is_quick(item)])
        items[:] = filter(_is_quick, items)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    before_s = _processor_s()
    try:
        return (yield)
    finally:
        # A property reaches the summary from a worker, too.
        item.user_properties.append(("processor_s", _processor_s() - before_s))


pytest_runtest_call = pytest_runtest_setup


def pytest_runtest_logreport(report):
    if report.when == "call":
        function = report.nodeid.partition("[")[0].partition("@")[0]
        _used_s[function] += sum(s for key, s in report.user_properties if key == "processor_s")


def pytest_terminal_summary(terminalreporter, config):
    if config.option.quick:
        terminalreporter.line(f"The tests took {_used_s.total():.0f} s of processor time.")
        for function, used_s in _used_s.most_common():
            if used_s > float(config.getini("quick_cpu_s")):
                advice = "Make it faster, or mark it @pytest.mark.slow."
                terminalreporter.line(f"{function} took {used_s:.1f} s. {advice}", yellow=True)


def _is_quick(item):
    return "data" not in item.fixturenames and not any(map(item.get_closest_marker, _LEFT_OUT))


def _processor_s():
    """Of this process and its ended children."""
    return sum(os.times()[:4])
