"""A pytest plugin that lets tests of real-time drivers run beside the others.

Those tests share one worker, and every other test yields the processor to them. One is run again
only if it ended with `DriverStalled` and nothing else had failed, and the summary says so.
"""

import os

import pytest

_NICENESS = 10


class DriverStalled(Exception):
    """The driver held its robot, as it must, and itself gave a stall as the cause."""


def _only_stalled(error):
    """Not if the stall came to light while a failure was on its way out, or the reverse."""
    return isinstance(error, DriverStalled) and not (error.__context__ or error.__cause__)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _is_real_time(item):
            rule = {"only_rerun": [DriverStalled], "condition": _only_stalled}
            item.add_marker(pytest.mark.flaky(reruns=2, **rule))
        # A file's tests stay together, since they share their fixtures.
        group = "real-time" if _is_real_time(item) else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group.replace("/", ".")))
    # The slow ones first, so that the workers end together.
    items.sort(key=lambda item: (not _is_real_time(item), item.path.parent.name != "nodes"))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    # It cannot be undone, so the real-time tests must have come first.
    if not _is_real_time(item) and os.nice(0) < _NICENESS:
        os.nice(_NICENESS)


def _is_real_time(item):
    return bool(item.get_closest_marker("real_time"))
