"""A recorded experiment: everything in its bag but the bulk, which is streamed on demand."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from teachbmi_ros.assessment import Assessment
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.errors import InputError
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.bag_reader import BagReader, RawMessage
from teachbmi_ros.recording.contents import ABOUT_FILE, CONFIG_FILE, FORMAT_VERSION, TASK_FILE
from teachbmi_ros.recording.messages import Phase
from teachbmi_ros.settings import SettingsT, parse_settings
from teachbmi_ros.teaching.experiment_settings import paradigm_of
from teachbmi_ros.teaching.task_files import load_task, parse_task
from teachbmi_ros.teaching.tasks import Task
from teachbmi_ros.yamlfiles import parse_yaml

_OURS = "teachbmi_msgs/msg/"
_KEPT = {"EegInfo", "Attachment", "Cue", "Trial", "Onset", "Outcome", "Decision", "Labels", "Model"}
_ENDINGS = {Phase.FINISHED: "finished", Phase.STOPPED: "stopped", Phase.FAILED: "failed"}


@dataclass(frozen=True)
class TrialRecord:
    """One action that was carried out and assessed."""

    trial: int
    calibration: bool
    run: int
    state: int
    action: int
    goal: int
    """-1 when only the person knew it; `is_error` and `right` then mean nothing."""
    is_error: bool
    onset_s: float
    """As measured, without `eeg.onset_offset_s`."""
    assessment: Assessment
    """As the policy read it, without the epoch."""
    decoded: bool
    reached: bool
    right: bool

    @property
    def reached_goal(self) -> bool:
        """A goal that only the person knew counts as right."""
        return self.reached and (self.right or self.goal < 0)


def trial_record(outcome: Any) -> TrialRecord:
    trial = outcome.trial
    return TrialRecord(
        *(trial.trial, trial.calibration, trial.run, trial.state, trial.action),
        *(trial.goal, trial.is_error, messages.seconds(outcome.header.stamp)),
        Assessment(outcome.log_likelihood_ratio, outcome.reason),
        *(outcome.decoded, outcome.reached, outcome.right),
    )


class Session:
    """Topics are found by their types, so a bag may use any namespace."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.reader = BagReader(path)
        self.recorded: dict[str, list[Any]] = defaultdict(list)
        """The small messages, by the name of their type, in the order of their arrival."""
        last_status: RawMessage | None = None
        eeg_times_s: list[float] = []  # Of the first chunk and the last.
        for raw in self.reader.raw_messages():
            name = raw.message_type.removeprefix(_OURS)
            if name in _KEPT:
                self.recorded[name].append(self.reader.decode(raw))
            elif name == "Status":
                last_status = raw
            elif name == "EegChunk":
                eeg_times_s[1:] = [raw.time_s]
        self.duration_s = eeg_times_s[-1] - eeg_times_s[0] if eeg_times_s else 0.0
        self.files = {each.name: bytes(each.content) for each in self.recorded["Attachment"]}
        self._check_usable(has_eeg=bool(eeg_times_s and self.recorded["EegInfo"]))
        self.stream: StreamInfo = messages.stream_info(self.recorded["EegInfo"][0])
        outcomes = map(trial_record, self.recorded["Outcome"])
        self.trials = sorted(outcomes, key=lambda record: record.trial)
        status = self.reader.decode(last_status) if last_status else None
        self.ending = _ENDINGS.get(status.phase, "cut short") if status else "cut short"
        """finished, stopped (by the operator), failed, or cut short."""
        self.ending_message: str = status.message if status and status.phase in _ENDINGS else ""

    @cached_property
    def config(self) -> dict[str, Any]:
        """Every setting of the run, defaults included, as nested plain values."""
        return parse_yaml(self.files[CONFIG_FILE], f"{CONFIG_FILE} in {self.path}")

    @cached_property
    def about(self) -> dict[str, Any]:
        """`format_version`, `versions`, and `notices` such as a fall back to simulation."""
        return parse_yaml(self.files[ABOUT_FILE], f"{ABOUT_FILE} in {self.path}")

    @cached_property
    def task(self) -> Task:
        if TASK_FILE in self.files:
            return parse_task(self.files[TASK_FILE], self.config["task"])
        return load_task(self.config["task"])

    @cached_property
    def decisions(self) -> dict[int, Any]:
        """The policy's messages, by trial."""
        return {decision.trial: decision for decision in self.recorded["Decision"]}

    @property
    def models(self) -> list[Any]:
        """The messages of the models that the decoder took up, in that order."""
        adopted = (model for model in self.recorded["Model"] if not model.problem)
        return sorted(adopted, key=lambda model: model.request)

    @property
    def task_name(self) -> str:
        return "arena" if self.paradigm == "arena" else self.task.name

    @property
    def paradigm(self) -> str:
        """stepwise, arena or hybrid."""
        return paradigm_of(self.config["task"], self.config["imagery"]["enabled"])

    @property
    def preprocessing(self) -> Preprocessing:
        return self.settings(Preprocessing, "preprocessing")

    @property
    def onset_offset_s(self) -> float:
        return float(self.config["eeg"]["onset_offset_s"])

    @property
    def notes(self) -> list[str]:
        damage = [
            f"{name} breaks off; the {len(self.trials)} complete trials before that are used."
            for name in sorted(self.reader.damaged_files)
        ]
        return [*self.about["notices"], *damage]

    def settings(self, model: type[SettingsT], section: str) -> SettingsT:
        return parse_settings(model, self.config.get(section, {}), f"The bag {self.path}")

    def chunks(self) -> Iterator[Chunk]:
        """The raw EEG, in constant memory."""
        for _, message in self.messages_of(_OURS + "EegChunk"):
            yield messages.chunk(message)

    def messages_of(self, message_type: str) -> Iterator[tuple[RawMessage, Any]]:
        """Every message of a type such as `sensor_msgs/msg/JointState`."""
        return self.reader.messages(lambda raw: raw.message_type == message_type)

    def _check_usable(self, has_eeg: bool) -> None:
        if not has_eeg:
            found = ", ".join(self.reader.topics) or "none"
            cause = "breaks off before any EEG" if self.reader.damaged_files else "holds no EEG"
            raise InputError(
                f"The bag {self.path} {cause} (its topics: {found}). "
                "Name a bag that teachbmi recorded."
            )
        if not {CONFIG_FILE, ABOUT_FILE} <= self.files.keys():
            raise InputError(
                f"The bag {self.path} lacks its configuration. Record the topic attachment too."
            )
        if self.about["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"The bag {self.path} has format {self.about['format_version']}, and this release "
                f"reads up to {FORMAT_VERSION}. Upgrade teachbmi_ros."
            )


def read_session(path: Path | str) -> Session:
    """Open the bag of a run: its folder, or the MCAP file in it."""
    return Session(Path(path))
