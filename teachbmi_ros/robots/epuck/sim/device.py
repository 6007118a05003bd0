"""A simulated e-puck behind a pseudo-terminal, which a driver opens as it would the real one."""

import contextlib
import math
import os
import select
import threading
import tty
from collections.abc import Iterator

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.sim.firmware import Firmware
from teachbmi_ros.robots.epuck.sim.world import EpuckWorld

START = Pose(0.0, 0.0, math.pi / 2)
_IDLE_S = 0.1
_LONGEST_UNATTENDED_S = 0.15


class SimulatedEpuck:
    """In real time it is as ruthless as the robot: with nobody talking, the wheels turn on.

    Faster than real time, each delay of the driver would be many times as long for the robot.
    So its world then waits, after `_LONGEST_UNATTENDED_S` without a byte.
    """

    def __init__(self, clock: GraphClock, *, variant: str = "e-puck1", start: Pose = START) -> None:
        self.world = EpuckWorld(start)
        self.firmware = Firmware(variant, self.world.proximity)
        self._clock = clock
        self.time_s = self._heard_s = clock.now_s()
        self._lock, self._closing = threading.Lock(), threading.Event()
        # Our own hold on the driver's end keeps the terminal alive between drivers.
        self._wire, self._terminal = os.openpty()
        tty.setraw(self._terminal)
        os.set_blocking(self._wire, False)
        self.port = os.ttyname(self._terminal)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @contextlib.contextmanager
    def now(self) -> Iterator[float]:
        """Brings `world` and `firmware` up to the time that it gives, and holds them there."""
        with self._lock:
            start_s, self.time_s = self.time_s, max(self.time_s, self._clock.now_s())
            end_s = self.time_s
            if self._clock.speed > 1:
                end_s = min(end_s, self._heard_s + _LONGEST_UNATTENDED_S)
            if end_s > start_s:
                self.world.run(self.firmware.steps_per_s, end_s - start_s)
                self.firmware.run(end_s - start_s)
            yield self.time_s

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        os.close(self._wire)
        os.close(self._terminal)

    def _serve(self) -> None:
        while not self._closing.is_set():
            is_ready = select.select([self._wire], [], [], _IDLE_S)[0]
            received = os.read(self._wire, 4096) if is_ready else b""
            with self.now() as now_s:
                self._heard_s = now_s if received else self._heard_s
                reply = self.firmware.feed(received)
            with contextlib.suppress(BlockingIOError):  # Like a UART, it waits for no listener.
                os.write(self._wire, reply)
