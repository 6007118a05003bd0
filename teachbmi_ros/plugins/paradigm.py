"""What shared code may ask of a kind of experiment, and which kind a configuration selects."""

from __future__ import annotations

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from teachbmi_ros import built_in

if TYPE_CHECKING:
    from teachbmi_ros.analysis.report.document import Section
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.common.settings import Settings
    from teachbmi_ros.eeg.preprocessing import Preprocessing
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.plugins.robot import Motion
    from teachbmi_ros.plugins.views import View
    from teachbmi_ros.recording.replayed import LiveReplay
    from teachbmi_ros.recording.session import Session
    from teachbmi_ros.teaching.tasks import Task


@dataclass(frozen=True)
class Summary:
    """What a command prints: `result` with --json, and `text` without."""

    result: dict[str, Any]
    text: str


@dataclass(frozen=True)
class SimulateFlags:
    """What `teachbmi simulate` is told beside the configuration. None is a flag left out."""

    subjects: Sequence[str] = ()
    accuracy: float | None = None
    decoder: str | None = None
    calibration_trials: int | None = None
    jobs: int | None = None
    cluster: str = ""


class Paradigm(ABC):
    """A kind of experiment, from its settings to its report.

    What has no default here must be declared, so a new paradigm cannot pass for another.
    Every node imports every paradigm's class to learn its settings. So the class imports
    the rest of its folder only in the method that needs it.
    """

    settings: ClassVar[Mapping[str, type[Settings]]] = {}
    """The sections that it adds to the configuration. All hosts must agree on them."""
    motion: ClassVar[Motion | None]
    """How it moves the robot. With None its graph has no robot, whatever the key `robot` says."""
    has_cells: ClassVar[bool]
    """Whether its task is a `Task`, whose states and actions the trials count."""
    is_event_locked: ClassVar[bool]
    """Whether each control action has an epoch. If not, only scripted trials have one."""
    has_goals: ClassVar[bool] = True
    """Whether a device seeks goals. If not, a trial's `goal` only says that it has a label."""
    takes_keyboard: ClassVar[bool] = False
    """Whether its nodes provide for the subject `keyboard`."""
    epochs_note: ClassVar[str] = ""
    """Where the report's epochs are cut, if not at the onset of each action."""

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def is_selected(self, values: Mapping[str, Any]) -> bool:
        """Whether these nested settings ask for it. Those of an old bag may lack its section."""

    def implied(self, config: Config) -> dict[str, Any]:
        """Dotted keys by which it selects itself, where that takes a look into a file.

        A bag records them, so it needs no such file later.
        """
        return {}

    def describe_method(self, values: Mapping[str, Any]) -> str:
        """What chooses the robot's moves, in a word or two."""
        from teachbmi_ros.teaching.registry import policy_name

        return policy_name(values["policy"]["name"])

    # Bring-up

    @abstractmethod
    def check(self, config: Config) -> Task | None:
        """Raise an InputError for what cannot be run. Returns the task, if it has cells."""

    @abstractmethod
    def nodes(self, config: Config) -> list[NodeSpec]:
        """Its decoders, its policy and its simulated subject."""

    @abstractmethod
    def experiment(self, config: Config) -> NodeSpec:
        """The node `experiment`, a `Conductor`. Bring-up tells it which nodes to wait for."""

    def task_path(self, config: Config) -> Path | None:
        """The user's own task file, which a bag must hold; None for a built-in task."""
        from teachbmi_ros.teaching.task_files import BUILT_IN_TASKS

        is_file = self.has_cells and config.task not in BUILT_IN_TASKS
        return Path(config.task).expanduser() if is_file else None

    def allows_free_goal(self, config: Config) -> bool:
        """Whether a run can go on when only the person knows the goal."""
        from teachbmi_ros.teaching.task_files import load_task

        return self.has_cells and load_task(config.task).declares_goal

    def model_preprocessing(self, config: Config) -> Preprocessing:
        """How the saved model `decoder.model` will filter this lab's EEG."""
        from teachbmi_ros.decoding.model import Decoder
        from teachbmi_ros.decoding.online import preprocessing_for

        return preprocessing_for(Decoder.load(config.decoder.model), config.preprocessing)

    def other_preprocessing(self, config: Config) -> list[Preprocessing]:
        """The filters and channels of its decoders, other than that of ErrPs."""
        return []

    def provenance(self, config: Config) -> dict[str, Any]:
        """What it adds to a bag's `about.yaml`."""
        return {}

    def views(self, config: Config, task: Task | None) -> Sequence[View]:
        """What the pages show beside the board of a task with cells."""
        return ()

    @abstractmethod
    def simulate(self, config: Config, flags: SimulateFlags) -> Summary:
        """Many runs without ROS or a clock."""

    # Recordings

    def recorded_task(self, values: Mapping[str, Any], task_file: bytes | None) -> Task:
        """That of a bag, from its settings and the user's own task file, if it holds one."""
        from teachbmi_ros.teaching.task_files import load_task, parse_task

        name = values["task"]
        return load_task(name) if task_file is None else parse_task(task_file, name)

    @abstractmethod
    def summarise(self, session: Session) -> Summary:
        """The lines and the JSON with which a run ends."""

    @abstractmethod
    def draw(self, session: Session, path: Path) -> None:
        """Save the picture with which a run ends."""

    @abstractmethod
    def replay(self, session: Session, *, decoder: str = "", model: str = "") -> Summary:
        """Decide anew, by the recorded models, another decoder by name, or a saved model."""

    def live_replay(self, session: Session, *, decoder: str, model: str) -> LiveReplay | None:
        """The replay trial by trial, for the graph. With None a bag is published as it is."""
        return None

    def action_names(self, session: Session) -> Sequence[str]:
        """What each value of a trial's `action` stands for."""
        return session.task.actions

    def cues(self, session: Session) -> list[tuple[float, str]]:
        """The time and the action's name of each cue to imagine one, for an export."""
        return []

    def notes(self, session: Session) -> list[str]:
        """What an export or a report should say of the recorded decisions."""
        return []

    def report_sections(self, session: Session) -> list[Section]:
        """On what the robot did. Without any, the report shows the picture of `draw`."""
        return []


@cache
def all_paradigms() -> tuple[Paradigm, ...]:
    """The default one first."""
    return tuple(pkgutil.resolve_name(path)(name) for name, path in built_in.PARADIGMS)


def paradigm_of(config: Config | Mapping[str, Any]) -> Paradigm:
    """The one that a configuration selects, or the nested values of a recorded one."""
    values = config if isinstance(config, Mapping) else config.model_dump()
    return next(each for each in reversed(all_paradigms()) if each.is_selected(values))
