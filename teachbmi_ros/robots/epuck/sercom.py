"""The text form of the SerCom protocol.

Its binary form is shorter, but has neither header nor end: one lost byte would shift every
later value, unnoticed.
"""

import re
from typing import NamedTuple

from teachbmi_ros.robots.epuck.body import Steps

STOP, VERSION, COUNTERS, PROXIMITY, BATTERY = "S", "V", "Q", "N", "b"
GREETING = "WELCOME"
"""The kind of the line that the robot sends when it boots."""
RESYNCHRONISE = b"\0" * 5 + b"\r"
"""Ends whatever binary frame or line another program left half sent."""

_LONGEST_LINE = 256
_REPLY = re.compile(
    r"[dlsb]|q(,-?\d{1,10}){2}|n(,-?\d{1,4}){8}|b,[01]|b,\d{1,5} \(-?\d{1,3}%\)|v,[ -~]+"
)


class Reply(NamedTuple):
    kind: str
    """The request's letter in lower case, or GREETING."""
    numbers: tuple[int, ...] = ()
    text: str = ""


class ReplyParser:
    """Bytes in any pieces to whole replies. Stray, cut and garbled lines give nothing."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, received: bytes) -> list[Reply]:
        *lines, rest = (self._unfinished + received).split(b"\n")
        self._unfinished = rest[-_LONGEST_LINE - 1 :]
        return [reply for line in lines if (reply := _parse(line[-_LONGEST_LINE - 1 :]))]


def _parse(line: bytes) -> Reply | None:
    text = line.decode("latin-1")
    if GREETING in text:
        return Reply(GREETING)
    if len(text) > _LONGEST_LINE or not text.endswith("\r") or not _REPLY.fullmatch(text[:-1]):
        return None
    if text[0] == "v":
        return Reply("v", text=text[2:-1])
    return Reply(text[0], tuple(int(number) for number in re.findall(r"-?\d+", text)))


def encode(requests: list[str]) -> bytes:
    """One line end each: the firmware takes a second one for the start of the next line."""
    return "".join(f"{request}\r" for request in requests).encode("ascii")


def set_speed(rates: Steps) -> str:
    return f"D,{rates[0]},{rates[1]}"


def set_lights(lit: bool) -> list[str]:
    """The whole ring, and the body."""
    return [f"L,8,{lit:d}", f"B,{lit:d}"]


def steps_between(earlier: int, later: int) -> int:
    """Right across the wrap of a 16-bit counter, and for a 32-bit one."""
    return (later - earlier + 2**15) % 2**16 - 2**15


def reports_battery(version: str) -> bool:
    """The BTcom firmware would take the request for one that switches the body's light."""
    return "2.0.0" not in version


class Battery(NamedTuple):
    is_low: bool
    charge: float | None
    """From 0 to 1. Robots before version 1.3 only tell whether it is low."""


def battery_of(reply: Reply) -> Battery | None:
    if len(reply.numbers) == 2:
        # The firmware's percentage falls below zero under 3.4 V.
        return Battery(reply.numbers[1] <= 10, min(max(reply.numbers[1] / 100, 0.0), 1.0))
    return Battery(not reply.numbers[0], None) if reply.numbers else None
