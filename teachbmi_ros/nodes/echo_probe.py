"""Sends itself one of our messages through DDS, to show that the install works.

It also prints where other machines could reach it.
"""

from teachbmi_msgs.msg import Onset

from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.ros.node import GraphNode, run_node
from teachbmi_ros.ros.topics import Topic

_ECHO = Topic("~/echo", Onset)
_ANSWER_S = 10.0


class EchoProbe(GraphNode):
    def __init__(self) -> None:
        super().__init__("echo_probe")

    def check_sockets(self, exposed: set[str]) -> None:
        print(*(f"exposed {address}" for address in exposed), sep="\n", flush=True)

    def run(self) -> None:
        heard: list[Onset] = []
        _ECHO.subscribe(self, lambda message: heard.append(message))
        _ECHO.publisher(self).publish(Onset())
        if not self.spin_until(lambda: heard, _ANSWER_S):
            raise RunFault("DDS delivers no messages")


def main() -> None:
    run_node(EchoProbe)


if __name__ == "__main__":
    main()
