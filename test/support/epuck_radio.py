"""A faulty radio between a socket:// address and the simulated e-puck's terminal."""

import os
import select
import socket
import threading
import time
from contextlib import contextmanager, suppress

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.robots.epuck.sim.device import SimulatedEpuck


class Radio:
    """`to_robot` and `to_driver` may be replaced, to change or to swallow what passes."""

    def __init__(self, robot):
        self.robot = robot
        self.mend()
        self.connections, self.sent = 0, b""
        """What the driver has sent on the latest connection."""
        self._terminal = os.open(robot.port, os.O_RDWR | os.O_NOCTTY)
        self._server, self._client = socket.create_server(("127.0.0.1", 0)), None
        self.address = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()

    def mend(self):
        self.to_robot = self.to_driver = lambda content: content

    def fade(self):
        """Out of range: the connection stays open, and nothing passes."""
        self.to_robot = self.to_driver = lambda _: b""

    def hang_up(self):
        self._client.shutdown(socket.SHUT_RDWR)

    @property
    def turning(self):
        return any(self.robot.firmware.steps_per_s)

    def close(self):
        self._closing.set()
        self._thread.join()
        os.close(self._terminal)
        for each in filter(None, (self._server, self._client)):
            each.close()

    def _relay(self):
        while not self._closing.is_set():
            ends = [end for end in (self._terminal, self._client or self._server) if end]
            for end in select.select(ends, [], [], 0.05)[0]:
                if end is self._server:
                    self._client, self.sent = self._server.accept()[0], b""
                    self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self.connections += 1
                elif end is self._client:
                    self._pass_request()
                else:
                    reply = self.to_driver(os.read(self._terminal, 4096))
                    with suppress(OSError, AttributeError):
                        self._client.sendall(reply)

    def _pass_request(self):
        request = b""
        with suppress(OSError):
            request = self._client.recv(4096)
        self.sent += request
        if request:
            os.write(self._terminal, self.to_robot(request))
        else:
            self._client.close()
            self._client = None


@contextmanager
def radio(**options):
    robot = SimulatedEpuck(GraphClock(), **options)
    link = Radio(robot)
    try:
        yield link
    finally:
        link.close()
        robot.close()


def wait_for(condition, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition did not come true in time"
        time.sleep(0.005)
    return result
