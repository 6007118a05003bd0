"""The calibration's button: each line on standard input is a press."""

import os
import select
import sys

from std_msgs.msg import Header

from teachbmi_ros.paradigms.arena.ros.topics import BUTTON
from teachbmi_ros.ros.node import OK, GraphNode, run_node

_POLL_S = 0.05


class Button(GraphNode):
    def __init__(self) -> None:
        super().__init__("button")
        self._presses = BUTTON.publisher(self)
        self.report(OK, "ready")

    def run(self) -> None:
        print("Waiting for a run with arena.calibration: button.", file=sys.stderr)
        self.spin_until(self._presses.get_subscription_count)
        print("Press Enter to mark a moment, and Ctrl-D to leave.", file=sys.stderr)
        while not self.interrupted:
            if select.select([sys.stdin], [], [], _POLL_S)[0]:
                if not (typed := os.read(sys.stdin.fileno(), 1024)):
                    return
                for _ in range(typed.count(b"\n")):
                    # The experiment stamps it, as this host's clock may be another.
                    self._presses.publish(Header())

    def close(self) -> None:
        self.deliver(self._presses)


def main() -> None:
    run_node(Button)


if __name__ == "__main__":
    main()
