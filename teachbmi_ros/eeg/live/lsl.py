"""Keeps LSL on this machine until the user opens it; finds streams and reads the clocks."""

import math
import os
import re
import time
from pathlib import Path

import pylsl

# On loopback only the newest outlet hears a query. The others are asked port by port, but not
# before MulticastMinRTT has passed: half a second by default. Each query holds one of LSL's 32
# ports until its MaxRTT is over, and an outlet that finds none free is never asked.
_LOOPBACK = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[tuning]
MulticastMinRTT = 0.01
MulticastMaxRTT = 0.5
UnicastMinRTT = 0.2
UnicastMaxRTT = 0.5
TimeProbeInterval = 0.016
[log]
level = -3
"""
# In the order in which liblsl looks for them.
_CONFIG_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
_SESSION = re.compile(r"^[ \t]*SessionID[ \t]*=[ \t]*(.*\S)", re.MULTILINE)
_LOOPBACK_SEARCH_S, _NETWORK_SEARCH_S = 0.4, 1.5
_LONGEST_STALL_S = 30

_search_s = _NETWORK_SEARCH_S


def configure_lsl(*, open_network: bool = False) -> None:
    """Call before any other use of LSL: the library reads its configuration only once.

    When open, the user's own `lsl_api.cfg` applies, or else LSL's site-wide default.
    """
    global _search_s
    if not open_network:
        pylsl.set_config_content(f"{_LOOPBACK}[lab]\nSessionID = {_users_session()}\n")
        _search_s = _LOOPBACK_SEARCH_S


def _users_session() -> str:
    """A program sees only its own session's streams, and the amplifier's app has the user's."""
    for place in (os.environ.get("LSLAPICFG", ""), *_CONFIG_FILES):
        path = Path(place).expanduser()
        if os.access(path, os.R_OK) and path.is_file():
            session = _SESSION.search(path.read_text(errors="replace"))
            return session[1] if session else "default"
    return "default"


def visible_streams() -> list[pylsl.StreamInfo]:
    """Every stream, after waiting long enough for all of them to answer."""
    return list(pylsl.resolve_streams(_search_s))


def buffer_s(speed: float, least_s: int = 360) -> int:
    """Seconds of signal that LSL must keep for a stalled reader; `least_s` is its own default.

    LSL counts them at the nominal rate, so a fast simulation fills them `speed` times sooner.
    """
    return max(least_s, math.ceil(_LONGEST_STALL_S * speed))


def system_minus_lsl_s() -> float:
    """What to add to a reading of this host's LSL clock to get its system time."""
    readings = []
    for _ in range(3):  # The thread may be put aside between two readings: keep the quickest.
        before_s, system_s, after_s = pylsl.local_clock(), time.time(), pylsl.local_clock()
        readings.append((after_s - before_s, system_s - (before_s + after_s) / 2))
    return float(min(readings)[1])
