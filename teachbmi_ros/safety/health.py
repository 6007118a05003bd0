"""What the nodes' health reports mean for the experiment."""

from collections.abc import Iterable
from dataclasses import dataclass

from teachbmi_ros.common.errors import RunFault

_SILENCE_S = 10.0


@dataclass(frozen=True)
class _Report:
    usable: bool
    message: str
    heard_s: float
    process: str


class HealthBoard:
    """The latest report of each essential node. Times are readings of a steady clock."""

    def __init__(self, names: Iterable[str], driver: str = "") -> None:
        # The robot is placed anew after a restart. Any other node would have forgotten the run.
        self._driver = driver
        self._reports: dict[str, _Report | None] = dict.fromkeys(names)
        self._have_started: set[str] = set()
        self._has_begun = False
        self._replaced: set[tuple[str, str]] = set()
        self._fault = ""
        self.restarts = 0
        """How often a node has been replaced by a new process."""

    def begin(self) -> None:
        """From now on the nodes know things that a new process would not."""
        self._has_begun = True

    def note(self, name: str, usable: bool, message: str, now_s: float, process: str = "") -> None:
        if name in self._reports:
            earlier = self._reports[name]
            if earlier and earlier.process != process:
                self._note_replacement(name, earlier.process, process)
            self._reports[name] = _Report(usable, message, now_s, process)
            if usable:
                self._have_started.add(name)

    def obstacles(self) -> str:
        """Why no action may start now; empty if one may."""
        return "; ".join(
            f"{name}: {report.message if report else 'not started'}"
            for name, report in self._reports.items()
            if not (report and report.usable)
        )

    def check_alive(self, now_s: float) -> None:
        """A node that is still starting may be busy with a slow import or a large file."""
        if self._fault:
            raise RunFault(self._fault)
        for name, report in self._reports.items():
            if report and name in self._have_started and now_s - report.heard_s > _SILENCE_S:
                raise RunFault(
                    f"The node {name} has been silent for {_SILENCE_S:g} s: it died, hangs or lost "
                    "the network. See its output, and start the run again."
                )

    def _note_replacement(self, name: str, old: str, new: str) -> None:
        self.restarts += 1
        if self._has_begun and (name, new) in self._replaced:
            self._fault = f"The node {name} runs twice. Name it in one host's network.nodes only."
        elif self._has_begun and name != self._driver:
            self._fault = self._fault or (
                f"The node {name} was restarted, and knows nothing of the run so far. "
                "Start the run again on every host."
            )
        self._replaced.add((name, old))
