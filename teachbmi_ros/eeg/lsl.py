"""Keeps LSL on this machine until the user opens it."""

import time

import pylsl

_LOOPBACK = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[log]
level = -2
"""


def configure_lsl(*, open_network: bool = False) -> None:
    """Call before any other use of LSL: the library reads its configuration only once.

    When open, the user's own `lsl_api.cfg` applies, or else LSL's site-wide default.
    """
    if not open_network:
        pylsl.set_config_content(_LOOPBACK)


def system_minus_lsl_s() -> float:
    """What to add to a reading of this host's LSL clock to get its system time."""
    readings = []
    for _ in range(3):  # The thread may be put aside between two readings: keep the quickest.
        before_s, system_s, after_s = pylsl.local_clock(), time.time(), pylsl.local_clock()
        readings.append((after_s - before_s, system_s - (before_s + after_s) / 2))
    return float(min(readings)[1])
