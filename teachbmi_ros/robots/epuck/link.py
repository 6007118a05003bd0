"""Keeps the e-puck connected, polled and commanded, on a thread of its own.

The firmware has no watchdog. So every command expires here, whatever the caller is doing.
"""

import contextlib
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.robots.epuck import sercom
from teachbmi_ros.robots.epuck.body import TOP_STEPS_PER_S, Steps
from teachbmi_ros.robots.epuck.connection import Connection, LinkLost

POLL_PERIOD_S = 1 / 16
"""In graph time."""
AT_REST: Steps = (0, 0)

_SHORTEST_PERIOD_S = 0.01
_BATTERY_PERIOD_S = 5.0
_RETRY_S = 0.2
_SHUTDOWN_S = 5.0


class Reading(NamedTuple):
    time_s: float
    """Graph time, half way between the request and its reply."""
    steps: Steps
    """Since the last reading."""
    rates: Steps
    """The speeds that were in force until now."""
    proximity: tuple[int, ...]


class _Command(NamedTuple):
    rates: Steps = AT_REST
    lit: bool = False
    expires_s: float = math.inf


class EpuckLink:
    """`notify` is called from the link's thread when there is a reading, or a new `problem`."""

    def __init__(
        self, address: str, timeout_s: float, clock: GraphClock, notify: Callable[[], None]
    ) -> None:
        self._address, self._timeout_s = address, timeout_s
        self._clock, self._notify = clock, notify
        self.problem: str | None = f"connecting to {address}"
        self.version = ""
        self.battery: sercom.Battery | None = None
        self.readings: deque[Reading] = deque()
        self.losses: deque[str] = deque()
        """The cause of each loss of a working link, for the caller to take."""
        self.may_be_moving = True
        """Until the robot confirms a stop, and again once a speed is sent. A driver that was
        killed may have left the wheels turning."""
        self._command = _Command()
        # So that after a halt no speed goes out of which `may_be_moving` does not know yet.
        self._commanding = threading.Lock()
        self._changed, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._stay_connected, daemon=True)
        self._thread.start()

    def drive(self, rates: Steps, for_s: float, *, lit: bool = False) -> None:
        """Turn the wheels for at most so much real time."""
        with self._commanding:
            self._command = _Command(rates, lit, time.monotonic() + for_s)
        self._changed.set()

    def halt(self) -> None:
        self.drive(AT_REST, 0.0)

    def close(self) -> None:
        self._closing.set()
        self.halt()
        self._thread.join(_SHUTDOWN_S)

    def _stay_connected(self) -> None:
        while not self._closing.is_set():
            with contextlib.ExitStack() as opened:
                try:
                    connection = Connection(self._address, self._timeout_s)
                    opened.callback(connection.close)
                    self.version = connection.greet()
                    self._command, self.may_be_moving = _Command(), False
                    self._serve(connection)
                    connection.stop()
                    self.may_be_moving = False
                except LinkLost as loss:
                    was_working, self.problem = self.problem is None, str(loss)
                    if was_working:
                        self.losses.append(self.problem)
                    self._tell()
            self._closing.wait(_RETRY_S)

    def _serve(self, connection: Connection) -> None:
        period_s = max(POLL_PERIOD_S / self._clock.speed, _SHORTEST_PERIOD_S)
        poll_s, battery_s = 0.0, 0.0 if sercom.reports_battery(self.version) else math.inf
        rates, lit = AT_REST, None
        counters = _Counters()
        while not self._closing.is_set():
            self._changed.clear()
            with self._commanding:
                now_s, command = time.monotonic(), self._command
                if now_s >= command.expires_s:
                    command = _Command()
                self.may_be_moving |= command.rates != AT_REST
            requests = sercom.set_lights(command.lit) if command.lit != lit else []
            # Sent with every poll, changed or not: the first e-puck also obeys a TV's remote.
            if now_s >= poll_s or command.rates != rates:
                requests.append(sercom.set_speed(command.rates))
            if now_s >= poll_s:
                requests += [sercom.COUNTERS, sercom.PROXIMITY]
                poll_s = max(poll_s + period_s, now_s + period_s / 2)
            if now_s >= battery_s:
                requests.append(sercom.BATTERY)
                battery_s = now_s + _BATTERY_PERIOD_S
            if requests:
                self._ask(connection, requests, counters, rates)
                rates, lit = command.rates, command.lit
                self.may_be_moving = rates != AT_REST
            self._changed.wait(min(poll_s, command.expires_s) - time.monotonic())

    def _ask(
        self, connection: Connection, requests: list[str], counters: "_Counters", rates: Steps
    ) -> None:
        sent_s = self._clock.now_s()
        replies = dict(zip(requests, connection.exchange(requests), strict=True))
        answered_s = self._clock.now_s()
        if sercom.BATTERY in replies:
            self.battery = sercom.battery_of(replies[sercom.BATTERY])
        if sercom.COUNTERS in replies:
            steps = counters.advance(replies[sercom.COUNTERS].numbers, sent_s, answered_s)
            proximity = replies[sercom.PROXIMITY].numbers
            self.readings.append(Reading((sent_s + answered_s) / 2, steps, rates, proximity))
            self.problem = None
            self._tell()

    def _tell(self) -> None:
        if not self._closing.is_set():
            self._notify()


class _Counters:
    def __init__(self) -> None:
        self._values: tuple[int, ...] = ()
        self._asked_s = 0.0

    def advance(self, values: tuple[int, ...], sent_s: float, answered_s: float) -> Steps:
        """The steps since the last call. The protocol has no checksum, so they are weighed."""
        left, right = map(sercom.steps_between, self._values or values, values)
        possible = 1.2 * TOP_STEPS_PER_S * abs(answered_s - self._asked_s) + 20
        if max(abs(left), abs(right)) > possible:
            raise LinkLost("the e-puck's step counters jumped. Check its battery and range")
        self._values, self._asked_s = values, sent_s
        return left, right
