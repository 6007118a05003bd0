"""The robot's side of SerCom, with the quirks of its three firmwares. It has no watchdog."""

import re
import struct
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

GREETING = (
    b"\f\aWELCOME to the SerCom protocol on e-Puck\r\n"
    b'the EPFL education robot type "H" for help\r\n'
)
_LINE_ENDS = b"\r\n"
_BINARY_ARGUMENTS = {"D": 4, "P": 4, "L": 2}


class Variant(NamedTuple):
    version: str
    top_rate: int = 1000
    battery: str | None = "b,1"
    """None where the request is taken for B, the body's light."""
    is_epuck2: bool = False


VARIANTS = {
    "e-puck1": Variant("v,Version 1.2.2 August 2008 GCtronic\r\nHW version: FFFF"),
    "btcom": Variant("v,Version 2.0.0 January 2008", battery=None),
    "e-puck2": Variant(
        "v,Version 2.0 January 2018 GCtronic\r\nHW version: 0", 1100, "b,2410 (83%)", True
    ),
}
VARIANTS["drained e-puck1.3"] = VARIANTS["e-puck1"]._replace(battery="b,2060 (-2%)")


class Firmware:
    def __init__(self, variant: str, proximity: Callable[[], Sequence[int]]) -> None:
        self._variant, self._proximity = VARIANTS[variant], proximity
        self.boot()

    def boot(self) -> None:
        self.counters = [0.0, 0.0]
        self.ring_lit = self.body_lit = False
        self._requested, self._rates, self._light = [0, 0], [0, 0], [0, 0]
        self._output = bytearray(GREETING)
        self._reader = self._read()
        next(self._reader)

    @property
    def steps_per_s(self) -> tuple[float, float]:
        """The first e-puck can only step every so many tenths of a millisecond."""
        left, right = (
            rate
            if self._variant.is_epuck2 or not rate
            else rate / abs(rate) * 1e4 / (1e4 // abs(rate))
            for rate in self._rates
        )
        return left, right

    def run(self, duration_s: float) -> None:
        """The counters count the steps that were commanded, whether or not the wheels grip."""
        moved = zip(self.counters, self.steps_per_s, strict=True)
        self.counters = [count + rate * duration_s for count, rate in moved]

    def feed(self, received: bytes) -> bytes:
        """What the robot sends in return."""
        for byte in received:
            self._reader.send(byte)
        sent, self._output = bytes(self._output), bytearray()
        return sent

    def _read(self) -> Generator[None, int, None]:
        while True:
            byte = yield
            if byte >= 0x80:
                yield from self._read_binary(byte)
            elif byte:
                # After a spare line end, even a binary frame is read as text.
                while byte in _LINE_ENDS:
                    byte = yield
                line = bytearray()
                while byte not in _LINE_ENDS:
                    line.append(byte)
                    byte = yield
                if reply := self._answer(line.decode("latin-1")):
                    self._output += f"{reply}\r\n".encode()

    def _read_binary(self, byte: int) -> Generator[None, int, None]:
        values: list[int] = []
        while byte:
            letter, arguments = chr(256 - byte), bytearray()
            while len(arguments) < _BINARY_ARGUMENTS.get(letter, 0):
                arguments.append((yield))
            if arguments:
                left, right = struct.unpack("<2b" if letter == "L" else "<2h", arguments)
                self._answer(f"{letter},{left},{right}")
            elif letter in "EQN":
                values += map(int, self._answer(letter).split(",")[1:])
            byte = yield
        self._output += struct.pack(f"<{len(values)}h", *map(_int16, values))

    def _answer(self, line: str) -> str:
        variant = self._variant
        if line[0] == "b" and variant.battery:
            return variant.battery
        letter = line[0].upper()
        # As sscanf does, a malformed line leaves the older values in place.
        scanned = re.match(r"(?:,(-?\d{1,9})(?:,(-?\d{1,9}))?)?", line[1:])
        numbers = [int(each) for each in scanned.groups() if each] if scanned else []
        match letter:
            case "D":
                self._requested[: len(numbers)] = numbers
                top = variant.top_rate
                self._rates = [max(-top, min(top, rate)) for rate in self._requested]
            case "S":
                self._rates, self.ring_lit = [0, 0], False
            case "P":
                self.counters[: len(numbers)] = numbers
            case "L":
                self._light[: len(numbers)] = numbers
                self.ring_lit = self._switched(self.ring_lit)
            case "B":
                self._light[1] = numbers[0] if numbers else self._light[1]
                self.body_lit = self._switched(self.body_lit)
            case "E":
                return "e,{},{}".format(*self._requested)
            case "Q":
                counts = map(int if variant.is_epuck2 else _int16, self.counters)
                return "q,{},{}".format(*counts)
            case "N":
                return "n," + ",".join(map(str, self._proximity()))
            case "V":
                return variant.version
            case "F":
                pass
            case _:
                return "z,Command not found"
        return letter.lower()

    def _switched(self, lit: bool) -> bool:
        return not lit if self._light[1] == 2 else bool(self._light[1])


def _int16(value: float) -> int:
    return (int(value) + 2**15) % 2**16 - 2**15
