"""Feeds a bag's raw EEG through the command decoder again."""

from collections import deque
from typing import Any

import numpy as np

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.online import NO_EEG
from teachbmi_ros.paradigms.imagery.commanding import declares
from teachbmi_ros.paradigms.imagery.decoding.online import Command, CommandReader, Period
from teachbmi_ros.paradigms.imagery.messages import period_of
from teachbmi_ros.paradigms.imagery.session import imagery_messages
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings
from teachbmi_ros.recording.session import Session
from teachbmi_ros.teaching.policy import Decision
from teachbmi_ros.teaching.tasks import NOT_ALLOWED

# Messages hold probabilities in single precision.
_SAME_PROBABILITY = 1e-4


class CommandReplay:
    """Takes the policy's place in a `Replay`. It learns from the moves that were made."""

    def __init__(self, session: Session) -> None:
        self._task, self._chunks = session.task, session.chunks()
        self._settings = session.settings(ImagerySettings, "imagery")
        self._reader = CommandReader(
            session.stream,
            self._settings,
            session.task.transitions != NOT_ALLOWED,
            mains_hz=session.preprocessing.mains_hz,
            onset_offset_s=session.onset_offset_s,
        )
        recorded = imagery_messages(session)
        self._periods = deque(recorded["period"])
        self._recorded = {command.trial: command for command in recorded["command"]}
        self._taken = 0
        self.commands: dict[int, Command] = {}
        self.differs_at: int | None = None
        """The first trial whose command, or its probabilities, are not the recorded ones."""

    def choose(self, run: int, trial: int, state: int, *, taken: int | None = None) -> int:
        while self._periods and self._periods[0].trial <= trial:
            self._read(period_of(self._periods.popleft()))
        action = self.commands.get(trial, Command(trial)).action
        self._taken = action if taken is None else taken
        return action

    def digest(self, trial: int, assessment: Assessment) -> Decision | None:
        if not self._reader.learn(trial, self._taken, assessment):
            return None
        undone = self._settings.undoes(assessment)
        return Decision(assessment, declares(self._task, self._taken, undone))

    def _read(self, period: Period) -> None:
        recorded = self._recorded.get(period.trial)
        # Samples that came too late for the live run must not count here either.
        command = Command(period.trial, NO_EEG) if recorded and recorded.reason == NO_EEG else None
        while not (command := command or self._reader.read(period)):
            if chunk := next(self._chunks, None):
                self._reader.cutter.add(chunk)
            else:
                command = Command(period.trial, NO_EEG)
        self.commands[period.trial] = command
        if self.differs_at is None and recorded and not _agree(command, recorded):
            self.differs_at = period.trial


def _agree(command: Command, recorded: Any) -> bool:
    return (command.reason, command.action) == (recorded.reason, recorded.action) and np.allclose(
        command.probabilities, recorded.probabilities, rtol=0, atol=_SAME_PROBABILITY
    )
