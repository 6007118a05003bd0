"""Keeps a driver from waiting for the disk or the garbage collector while its robot moves."""

import ctypes
import gc
from pathlib import Path

_MADV_WILLNEED, _MADV_POPULATE_READ = 3, 22


def make_resident() -> bool:
    """Call it once everything is imported and built. False if the code could not be locked.

    Linux reads a library's code when it first runs, and may drop it again. So the first motion
    would wait for the disk, which on a busy one is long enough for a hold.
    """
    gc.collect()
    gc.freeze()
    libc, is_locked = ctypes.CDLL(None), True
    for line in Path("/proc/self/maps").read_bytes().splitlines():
        span, permissions, _, _, inode, *_ = line.split()
        if int(inode) and permissions.startswith(b"r") and permissions.endswith(b"p"):
            start, stop = (int(address, 16) for address in span.split(b"-"))
            region = ctypes.c_void_p(start), ctypes.c_size_t(stop - start)
            # Beyond `ulimit -l` the code cannot be locked, but it can be read in advance.
            if libc.mlock(*region):
                is_locked = False
                if libc.madvise(*region, _MADV_POPULATE_READ):  # Before Linux 5.14.
                    libc.madvise(*region, _MADV_WILLNEED)
    return is_locked
