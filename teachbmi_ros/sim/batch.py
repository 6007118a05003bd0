"""Spreads independent runs over cores, or over a Dask cluster."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from teachbmi_ros.common.errors import InputError

Result = TypeVar("Result")

_log = logging.getLogger(__name__)
# Work that ends sooner than this is not worth the start of other processes.
_BRIEF_S = 6.0
# The first run also pays for the imports, so it takes a second one to tell.
_TIMED_RUNS = 2
_CONNECT_S = 10


def in_order(
    run: Callable[[int], Result], count: int, *, jobs: int | None = None, cluster: str = ""
) -> Iterator[Result]:
    """`run(0)` to `run(count - 1)`. Without `jobs`, every core is used once that pays."""
    done = 0
    while not cluster and done < count and (jobs or 1) == 1:
        started = time.perf_counter()
        yield run(done)
        done += 1
        rest_s = (time.perf_counter() - started) * (count - done)
        if jobs is None and done >= _TIMED_RUNS and count - done > 1 and rest_s > _BRIEF_S:
            break
    if done == count:
        return
    from joblib import Parallel, cpu_count, delayed

    with _workers(cluster):
        n_jobs = -1 if cluster else min(jobs or cpu_count(), count - done)
        parallel = Parallel(n_jobs, return_as="generator")
        yield from parallel(delayed(run)(index) for index in range(done, count))


@contextmanager
def _workers(cluster: str) -> Iterator[None]:
    if not cluster:
        yield
        return
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install it: pip install distributed") from None
    try:
        client = Client(cluster, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(
            f"There is no Dask scheduler at {cluster} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None
    with client:
        if not client.nthreads():
            raise InputError(
                f"The Dask scheduler at {cluster} has no workers. Start some: dask worker {cluster}"
            )
        if sum(client.nthreads().values()) == 1:
            _log.warning("The cluster has one thread, so joblib runs the batch on this machine.")
        with parallel_config(backend="dask", client=client):
            yield
