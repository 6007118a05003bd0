"""A pytest plugin that lets tests of real-time drivers run beside the others.

Those tests share one worker, and every other test yields the processor to them. A driver rightly
holds its robot when the whole machine stalls, as a virtual one may: only then is a failed
test run again, and the summary says so.
"""

import os
import threading
import time

import pytest

_NICENESS = 10
_TICK_S, _STALL_S = 0.02, 0.1


class MachineStalled(AssertionError):
    pass


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _is_real_time(item):
            item.add_marker(pytest.mark.flaky(reruns=2, only_rerun="MachineStalled"))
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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if not _is_real_time(item):
        return (yield)
    gaps_s, ended = [0.0], threading.Event()
    for core in sorted(os.sched_getaffinity(0))[:8]:
        threading.Thread(target=_watch, args=(core, gaps_s, ended), daemon=True).start()
    try:
        return (yield)
    except Exception as failure:
        if max(gaps_s) > _STALL_S:
            raise MachineStalled(f"for {max(gaps_s):.2f} s, before: {failure}") from failure
        raise
    finally:
        ended.set()


def _is_real_time(item):
    return bool(item.get_closest_marker("real_time"))


def _watch(core, gaps_s, ended):
    os.sched_setaffinity(0, {core})
    before = time.monotonic()
    while not ended.wait(_TICK_S):
        gaps_s.append(time.monotonic() - before)
        before = time.monotonic()
