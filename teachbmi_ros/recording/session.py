"""A recorded experiment: its settings, models and trials. The bulk is read on demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError, NoEeg
from teachbmi_ros.common.remapping import topic_renames
from teachbmi_ros.common.settings import SettingsT, parse_settings
from teachbmi_ros.common.yamlfiles import parse_yaml
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.plugins.paradigm import Paradigm, paradigm_of
from teachbmi_ros.plugins.robot import Robot, recorded_robot
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.bag_reader import BagReader, RawMessage
from teachbmi_ros.recording.contents import ABOUT_FILE, CONFIG_FILE, FORMAT_VERSION, TASK_FILE
from teachbmi_ros.recording.messages import Phase
from teachbmi_ros.teaching.tasks import Task

_OURS = "teachbmi_msgs/msg/"
_OF_A_TRIAL = ("Trial", "Onset", "Decision")
_NOTED = {*_OF_A_TRIAL, "Outcome", "EegInfo", "Attachment", "Labels", "Model"}
_ENDINGS = {Phase.FINISHED: "finished", Phase.STOPPED: "stopped", Phase.FAILED: "failed"}


@dataclass(frozen=True, slots=True)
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


@dataclass(frozen=True, slots=True)
class RecordedAssessment:
    """What the live decoder gave the policy."""

    log_likelihood_ratio: float
    reason: str
    channel_means_uv: Floats | None
    """Of the epoch: enough to recognise it, in a fiftieth of the memory."""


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
        self.files: dict[str, bytes] = {}
        self.labels: dict[int, Any] = {}
        """What the decoder was sent to learn from, by request."""
        self.unfinished: dict[int, dict[str, Any]] = {}
        """The Trial, Onset and Decision, as far as they came, of each trial with no outcome."""
        self._records: dict[int, TrialRecord] = {}
        self._models: list[Any] = []
        self._streams: list[StreamInfo] = []
        last_status: RawMessage | None = None
        eeg_times_s: list[float] = []  # Of the first chunk and the last.
        for raw in self.reader.raw_messages():
            name = raw.message_type.removeprefix(_OURS)
            if name == "EegChunk":
                eeg_times_s[1:] = [raw.time_s]
            elif name == "Status":
                last_status = raw
            elif name in _NOTED:
                self._note(name, self.reader.decode(raw))
        self.duration_s = eeg_times_s[-1] - eeg_times_s[0] if eeg_times_s else 0.0
        self._check_usable(has_eeg=bool(eeg_times_s and self._streams))
        self.stream = self._streams[0]
        self.trials = [self._records[trial] for trial in sorted(self._records)]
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
        return self.paradigm.recorded_task(self.config, self.files.get(TASK_FILE))

    @cached_property
    def recorded(self) -> dict[str, list[Any]]:
        """Each Trial, Onset, Decision and Outcome, by that name, in the order of their arrival.

        They take 4 kB an action, so they are read only for those who ask.
        """
        names = {_OURS + name: name for name in (*_OF_A_TRIAL, "Outcome")}
        found: dict[str, list[Any]] = {name: [] for name in names.values()}
        for raw, message in self.reader.messages(lambda raw: raw.message_type in names):
            found[names[raw.message_type]].append(message)
        return found

    @cached_property
    def decisions(self) -> dict[int, Any]:
        """The policy's messages, by trial."""
        return {decision.trial: decision for decision in self.recorded["Decision"]}

    @cached_property
    def assessments(self) -> dict[int, RecordedAssessment]:
        """The decoder's messages, by trial."""
        found = {}
        for _, message in self.messages_of(_OURS + "Assessment"):
            epoch = messages.assessment(message).epoch
            found[message.trial] = RecordedAssessment(
                message.log_likelihood_ratio,
                message.reason,
                epoch.data_uv.mean(axis=1) if epoch else None,
            )
        return found

    @property
    def policy_revision(self) -> int:
        """A bag that names none was recorded with the first."""
        return int(self.about.get("policy_revision", 1))

    @property
    def models(self) -> list[Any]:
        """The messages of the models that the decoder took up, in that order.

        One that is an earlier one adapted to its `labels` may come without its content.
        """
        return sorted(self._models, key=lambda model: model.request)

    @property
    def task_name(self) -> str:
        return self.task.name if self.paradigm.has_cells else self.config["task"]

    @cached_property
    def paradigm(self) -> Paradigm:
        return paradigm_of(self.config)

    @cached_property
    def robot(self) -> Robot:
        return recorded_robot(self.config)

    @property
    def preprocessing(self) -> Preprocessing:
        return self.settings(Preprocessing, "preprocessing")

    @property
    def onset_offset_s(self) -> float:
        return float(self.config["eeg"]["onset_offset_s"])

    @property
    def max_dead_share(self) -> float:
        """A bag that names none was recorded when no electrode was filled in."""
        return float(self.config["decoder"].get("max_dead_share", 0.0))

    @property
    def notes(self) -> list[str]:
        damage = [
            f"{name} breaks off; the {len(self.trials)} complete trials before that are used."
            for name in sorted(self.reader.damaged_files)
        ]
        missing = [
            f"{name} is missing, and with it a part of the run. Copy it into the bag's folder."
            for name in self.reader.missing_files
        ]
        return [*self.about["notices"], *damage, *missing]

    def settings(self, model: type[SettingsT], section: str) -> SettingsT:
        return parse_settings(model, self.config.get(section, {}), f"The bag {self.path}")

    def chunks(self) -> Iterator[Chunk]:
        """The raw EEG, in constant memory."""
        for _, message in self.messages_of(_OURS + "EegChunk"):
            yield messages.chunk(message)

    def messages_of(self, message_type: str) -> Iterator[tuple[RawMessage, Any]]:
        """Every message of a type such as `sensor_msgs/msg/JointState`."""
        return self.reader.messages(lambda raw: raw.message_type == message_type)

    def relative(self, topic: str) -> str:
        """A recorded topic's name without the run's namespace and remappings."""
        namespace = self.config["network"]["namespace"].strip("/")
        return self._old_names.get(topic, topic).removeprefix(f"/{namespace}/").lstrip("/")

    @cached_property
    def _old_names(self) -> dict[str, str]:
        network = self.config["network"]
        renames = topic_renames(network.get("remaps", ()), network["namespace"], "recorder")
        return {new: old for old, new in renames.items()}

    def messages_on(self, topic: str) -> Iterator[Any]:
        """Every message of a topic, by its relative name."""
        for _, message in self.reader.messages(lambda raw: self.relative(raw.topic) == topic):
            yield message

    def _note(self, name: str, message: Any) -> None:
        if name == "Outcome":
            self._records[message.trial.trial] = trial_record(message)
            self.unfinished.pop(message.trial.trial, None)
        elif name in _OF_A_TRIAL and message.trial not in self._records:
            self.unfinished.setdefault(message.trial, {})[name] = message
        elif name == "EegInfo":
            self._streams.append(messages.stream_info(message))
        elif name == "Attachment":
            self.files[message.name] = bytes(message.content)
        elif name == "Labels":
            self.labels[message.request] = message
        elif name == "Model" and not message.problem:
            labels = self.labels.get(message.request)
            if self._models and labels and labels.adapt:
                message.content = b""  # There is one for each goal, and replay makes it anew.
            self._models.append(message)

    def _check_usable(self, has_eeg: bool) -> None:
        if not has_eeg:
            found = ", ".join(self.reader.topics) or "none"
            cause = "breaks off before any EEG" if self.reader.damaged_files else "holds no EEG"
            raise NoEeg(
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
