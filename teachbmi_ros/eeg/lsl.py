"""Keeps LSL on this machine until the user opens it."""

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
