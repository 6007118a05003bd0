"""One open serial connection to an e-puck. It begins and ends by stopping the wheels."""

import contextlib
import errno
import select
import termios
import time
from pathlib import Path

import serial

from teachbmi_ros.robots.epuck import sercom
from teachbmi_ros.robots.epuck.sercom import Reply

_BAUD = 115200
# A Bluetooth port may open seconds before its radio has connected.
_GREETING_S, _REPEAT_S = 10.0, 1.0
# S alone leaves the old speeds in place, for a garbled D to use again.
_HALT = [sercom.STOP, sercom.set_speed((0, 0))]
_PORT_ERRORS = (OSError, termios.error)
_ADVICE = {
    errno.ENOENT: "Bind the robot with rfcomm, or fix epuck.port",
    errno.EACCES: "Join the group that owns the device, usually dialout",
    errno.EAGAIN: "Another program is using it; end that one",
}


class LinkLost(Exception):
    """The robot cannot be reached, or its answers cannot be trusted."""


class Connection:
    def __init__(self, address: str, timeout_s: float) -> None:
        self._address, self._timeout_s = address, timeout_s
        self._parser = sercom.ReplyParser()
        name = address if "://" in address else str(Path(address).expanduser())
        try:
            self._port = serial.serial_for_url(
                name, _BAUD, timeout=0, write_timeout=timeout_s, exclusive=True
            )
        except (*_PORT_ERRORS, ValueError) as error:
            cause = error.__context__ or error
            advice = _ADVICE.get(
                getattr(cause, "errno", 0), "Check epuck.port and the robot's switch"
            )
            reason = getattr(cause, "strerror", None) or cause.args[-1]
            raise LinkLost(f"cannot open {address}: {reason}. {advice}") from None

    def greet(self, patience_s: float = _GREETING_S) -> str:
        """Stop the robot, and return its firmware's version. Older replies are passed over."""
        give_up = time.monotonic() + patience_s
        while (now := time.monotonic()) < give_up:
            self._write(sercom.RESYNCHRONISE + sercom.encode([*_HALT, sercom.VERSION]))
            while (replies := self._read(min(now + _REPEAT_S, give_up))) is not None:
                for reply in replies:
                    if reply.kind == "v":
                        return reply.text
        raise LinkLost(
            f"{self._address} opens, but no e-puck answers. Switch it on with its selector at 3 "
            "(8 for an e-puck2 on USB), and use RFCOMM channel 1 (2 for an e-puck2)"
        )

    def exchange(self, requests: list[str]) -> list[Reply]:
        """A reply to each. They are sent at once, so that they share one Bluetooth round trip."""
        deadline = time.monotonic() + self._timeout_s
        self._write(sercom.encode(requests))
        answers: list[Reply] = []
        while len(answers) < len(requests):
            if (replies := self._read(deadline)) is None:
                raise LinkLost(
                    f"the e-puck on {self._address} did not answer within {self._timeout_s:g} s. "
                    "Its wheels may still be turning: pick it up. Check its battery and range"
                )
            for reply in replies:
                if reply.kind == sercom.GREETING:
                    raise LinkLost("the e-puck has restarted. Check its battery")
                if len(answers) < len(requests) and reply.kind == requests[len(answers)][0].lower():
                    answers.append(reply)
        return answers

    def stop(self) -> None:
        """Returns once the robot has confirmed it."""
        self.exchange([*_HALT, *sercom.set_lights(False)])

    def close(self) -> None:
        """A link that no longer answers may yet deliver, so it is sent a last stop."""
        with contextlib.suppress(LinkLost):
            self._write(sercom.RESYNCHRONISE + sercom.encode(_HALT))
        with contextlib.suppress(*_PORT_ERRORS):
            self._port.close()

    def _write(self, content: bytes) -> None:
        try:
            self._port.write(content)
        except _PORT_ERRORS as error:
            raise self._broken(error) from None

    def _read(self, deadline: float) -> list[Reply] | None:
        """None once the deadline has passed, however much else keeps coming."""
        try:
            remaining_s = deadline - time.monotonic()
            if remaining_s < 0 or not select.select([self._port], [], [], remaining_s)[0]:
                return None
            return self._parser.feed(self._port.read(4096))
        except _PORT_ERRORS as error:
            raise self._broken(error) from None

    def _broken(self, error: Exception) -> LinkLost:
        return LinkLost(
            f"the link to {self._address} broke ({str(error).partition(' (')[0]}). "
            "The wheels may still be turning: pick the robot up. Check its battery and range"
        )
