"""Looks for the outside driver, and commands nothing. Exit status 0 means usable."""

from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.robots.external.ros.link import OutsideLink
from teachbmi_ros.ros.node import GraphNode, Interrupted, run_node

_DISCOVERY_S = 10.0


class ExternalProbe(GraphNode):
    config_keys = ("external",)

    def __init__(self) -> None:
        super().__init__("external_probe")
        self._link = OutsideLink(self, simulated=False)

    def run(self) -> None:
        try:
            self.spin_until(lambda: not self._link.problem(), _DISCOVERY_S)
        except Interrupted:
            raise RunFault("The search for the driver was interrupted. Try again.") from None
        if problem := self._link.problem():
            raise InputError(f"The external robot is not usable: {problem}.")


def main() -> None:
    run_node(ExternalProbe)


if __name__ == "__main__":
    main()
