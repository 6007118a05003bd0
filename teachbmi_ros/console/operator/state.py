"""What the console knows of a run. It takes messages as they come; only their fields matter."""

import math
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.console.operator.evidence import Evidence
from teachbmi_ros.console.operator.scripted_epochs import ScriptedEpochs
from teachbmi_ros.console.rig import Rig
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.plugins.fetching import Scene, read_action
from teachbmi_ros.plugins.views import Table
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.messages import Phase

TRACE_S = 6.0
_SILENT_S = 4.0
_UNWATCHED_S = 8.0
_PATH_POINTS, _PATH_STEP_M = 600, 0.01
_LEVELS = {0: "ok", 1: "warn", 2: "error", 3: "starting"}


@dataclass(frozen=True)
class Health:
    level: str
    """ok, warn, error or starting."""
    message: str
    hardware_id: str
    values: dict[str, str]
    heard_s: float


class RunState:
    def __init__(self, *, live: bool) -> None:
        self.live = live
        self.rig: Rig | None = None
        self.status: Any = None
        self.model: Any = None
        self.decision: Any = None
        self.caption = ""
        self.notice = ""
        self.goal = -1
        self.resting = False
        self.cell: int | None = None
        """Where the device is on the board."""
        self.table: Scene | None = None
        self.pointed = -1
        """The object on it that was last proposed or reached for."""
        self.evidence = Evidence()
        self.scripted: ScriptedEpochs | None = None
        self.revision = 0
        """Rises with every change that comes once a trial or less often."""
        self.stream: StreamInfo | None = None
        self.chunks: deque[Chunk] = deque()
        self.onsets_s: deque[float] = deque(maxlen=8)
        self.nodes: dict[str, Health] = {}
        self.electrodes: dict[str, Health] = {}
        self.joints: dict[str, float] = {}
        self.path: deque[Pose] = deque(maxlen=_PATH_POINTS)
        self.picture = b""
        self.pictures = 0
        self.closing = False
        self._watched_s = -math.inf
        self._after_fetch: Any = None

    @property
    def phase(self) -> Phase:
        return Phase(self.status.phase) if self.status else Phase.WAITING

    @property
    def learned(self) -> tuple[Sequence[float], Sequence[float]]:
        """The policy's belief and action values. Either may be empty."""
        if self.decision is None or self.phase <= Phase.CALIBRATION:
            return (), ()
        return self.decision.belief, self.decision.action_values

    @property
    def watched(self) -> bool:
        """Whether any page has lately been drawing."""
        return time.monotonic() - self._watched_s < _UNWATCHED_S

    def note_viewer(self) -> None:
        if self.live and not self.watched:
            for outdated in (self.chunks, self.path, self.nodes):
                outdated.clear()
        self._watched_s = time.monotonic()

    def is_silent(self, health: Health) -> bool:
        is_running = self.live and self.phase < Phase.FINISHED
        return is_running and time.monotonic() - health.heard_s > _SILENT_S

    def on_rig(self, rig: Rig) -> None:
        self.rig = rig

    def on_status(self, status: Any) -> None:
        # The first one, too: a page may have been drawn before the phase was known.
        if not self.status or (status.phase, status.run) != (self.status.phase, self.status.run):
            self.revision += 1
        self.status = status

    def on_cue(self, cue: Any) -> None:
        self.goal, self.resting = cue.goal, cue.resting
        while len(self.path) > 1:
            self.path.popleft()
        self.revision += 1

    def on_trial(self, trial: Any) -> None:
        if self.rig and self.rig.task:
            self.cell = self.rig.task.next_state(trial.state, trial.action)
        elif self.rig and self.rig.view(Table):
            self.pointed = read_action(trial.action)[1]
        self.revision += 1

    def on_table(self, table: Scene) -> None:
        self.table, self.pointed = table, -1
        self.decision, self._after_fetch = self._after_fetch or self.decision, None
        self.revision += 1

    def on_onset(self, onset: Any) -> None:
        self.onsets_s.append(messages.seconds(onset.header.stamp))

    def on_assessment(self, assessment: Any) -> None:
        if epoch := messages.assessment(assessment).epoch:
            self.evidence.add_epoch(assessment.trial, epoch)
            self.revision += 1

    def on_outcome(self, outcome: Any) -> None:
        self.evidence.add_outcome(outcome)
        # A move towards a goal can go wrong at any moment, so it has no epoch.
        if self.scripted and not outcome.decoded:
            self.scripted.add_event(outcome.trial.trial, messages.seconds(outcome.header.stamp))
        self.revision += 1

    def on_decision(self, decision: Any) -> None:
        # A policy forgets its belief as a fetch goes on, and the page keeps it until that ends.
        if self.table and decision.declared:
            self._after_fetch = decision
        else:
            self.decision, self._after_fetch = decision, None
        if decision.notices:
            self.notice = f"Trial {decision.trial}: {' '.join(decision.notices)}"
        self.revision += 1

    def on_caption(self, caption: str) -> None:
        self.caption = caption
        self.revision += 1

    def on_model(self, model: Any) -> None:
        if model.trials:
            self.model = model
            self.revision += 1

    def on_stream(self, stream: StreamInfo, scripted: ScriptedEpochs | None) -> None:
        self.stream, self.scripted = stream, scripted

    def on_chunk(self, message: Any) -> None:
        chunk = messages.chunk(message)
        self.chunks.append(chunk)
        while not 0 <= chunk.start_s - self.chunks[0].start_s < TRACE_S + 1:
            self.chunks.popleft()
        for trial, epoch in self.scripted.add_chunk(chunk) if self.scripted else ():
            self.evidence.add_epoch(trial, epoch)
            self.revision += 1

    def on_diagnostics(self, reports: Any) -> None:
        for report in reports.status:
            # rclpy gives a byte, and a bag a number.
            level = report.level if isinstance(report.level, int) else ord(report.level)
            values = {each.key: each.value for each in report.values}
            health = Health(
                _LEVELS.get(level, "error"),
                *(report.message, report.hardware_id, values, time.monotonic()),
            )
            node, _, part = report.name.partition("/")
            if not part:
                self.nodes[node] = health
            if node == "eeg_acquisition":
                # Its own report leads the list of its electrodes, which is empty without EEG.
                self.electrodes = self.electrodes | {part: health} if part else {}

    def on_joints(self, joints: Any) -> None:
        angles = (round(angle, 4) for angle in joints.position)
        self.joints = dict(zip(joints.name, angles, strict=False))

    def on_pose(self, pose: Pose) -> None:
        if len(self.path) > 1 and pose.distance_m(self.path[-2]) < _PATH_STEP_M:
            self.path.pop()
        self.path.append(pose)

    def on_picture(self, image: Any) -> None:
        self.picture = bytes(image.data)
        self.pictures += 1
