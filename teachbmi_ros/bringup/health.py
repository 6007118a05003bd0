"""What the nodes' health reports mean for the experiment."""

from collections.abc import Iterable
from dataclasses import dataclass

from teachbmi_ros.errors import RunFault

_SILENCE_S = 10.0


@dataclass(frozen=True)
class _Report:
    usable: bool
    message: str
    heard_s: float


class HealthBoard:
    """The latest report of each essential node. Times are readings of a steady clock."""

    def __init__(self, names: Iterable[str]) -> None:
        self._reports: dict[str, _Report | None] = dict.fromkeys(names)

    def note(self, name: str, usable: bool, message: str, now_s: float) -> None:
        if name in self._reports:
            self._reports[name] = _Report(usable, message, now_s)

    def obstacles(self) -> str:
        """Why no action may start now; empty if one may."""
        return "; ".join(
            f"{name}: {report.message if report else 'not started'}"
            for name, report in self._reports.items()
            if not (report and report.usable)
        )

    def check_alive(self, now_s: float) -> None:
        for name, report in self._reports.items():
            if report and now_s - report.heard_s > _SILENCE_S:
                raise RunFault(
                    f"The node {name} has been silent for {_SILENCE_S:g} s: it died, hangs or lost "
                    "the network. See its output, and start the run again."
                )
