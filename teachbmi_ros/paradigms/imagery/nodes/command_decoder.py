"""Turns periods of imagery into commands, and adapts to the ErrPs that follow their moves.

Outside calibration it never hears what the person meant.
"""

import time
from collections import deque

from teachbmi_msgs import msg

from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.decoding.online import NO_EEG, eeg_deadline
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.imagery.commanding import declares
from teachbmi_ros.paradigms.imagery.decoding.online import Command, CommandReader
from teachbmi_ros.paradigms.imagery.messages import period_of
from teachbmi_ros.paradigms.imagery.ros import topics as imagery_topics
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.completed_steps import CompletedSteps
from teachbmi_ros.ros.decoder_node import DecoderNode
from teachbmi_ros.ros.messages import sequence
from teachbmi_ros.ros.node import OK, run_node
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import NOT_ALLOWED


class CommandDecoderNode(DecoderNode[CommandReader]):
    config_keys = ("task", "imagery", "preprocessing.mains_hz", "eeg.onset_offset_s")

    def __init__(self) -> None:
        super().__init__("command_decoder")
        self._task = load_task(self.config.task)
        self._periods: deque[msg.Imagery] = deque()
        self._latest = msg.Command()
        self._has_news = False
        self._commands = imagery_topics.COMMAND.publisher(self)
        self._decisions = topics.DECISION.publisher(self)
        CompletedSteps(self, self._on_assessment)
        imagery_topics.PERIOD.subscribe(self, lambda period: self._periods.append(period))

    def run(self) -> None:
        while self.spin_until(lambda: self._periods and self.has_stream):
            period = self._periods.popleft()
            try:
                if not (period.calibration or self.core.is_trained):
                    self.in_background(self.core.train)
                self._publish(period, self._read(period))
            except InputError as problem:
                raise RunFault(f"The command decoder failed. {problem}") from None

    def open(self, stream: StreamInfo) -> None:
        self.core = CommandReader(
            stream,
            self.config.imagery,
            self._task.transitions != NOT_ALLOWED,
            mains_hz=self.config.preprocessing.mains_hz,
            onset_offset_s=self.config.eeg.onset_offset_s,
            keep_s=60 * max(1, self.config.speed),
        )

    def add(self, chunk: Chunk) -> None:
        self.core.cutter.add(chunk)
        self._has_news = True
        if self.core.cutter.has_lead_in:
            self.report(OK, self.config.imagery.method)

    def _read(self, period: msg.Imagery) -> Command:
        deadline = eeg_deadline(period.duration_s, self.clock.speed)
        while (command := self.core.read(period_of(period))) is None:
            self._has_news = False
            if not self.spin_until(lambda: self._has_news, deadline - time.monotonic()):
                return Command(period.trial, NO_EEG)
        return command

    def _publish(self, period: msg.Imagery, command: Command) -> None:
        self._latest = msg.Command(
            header=period.header,
            trial=period.trial,
            reason=command.reason,
            action=command.action,
            static_action=command.static_action,
            probabilities=sequence("f", command.probabilities),
        )
        self._commands.publish(self._latest)

    def _on_assessment(self, message: msg.Assessment) -> None:
        assessment, command = messages.assessment(message), self._latest
        if not (self.has_stream and self.core.learn(message.trial, command.action, assessment)):
            return
        command.undo = self.config.imagery.undoes(assessment)
        if command.undo:
            self._commands.publish(command)
        decision = msg.Decision(header=self.header(), trial=message.trial, reason=message.reason)
        decision.log_likelihood_ratio = message.log_likelihood_ratio
        decision.declared = declares(self._task, command.action, command.undo)
        self._decisions.publish(decision)


def main() -> None:
    run_node(CommandDecoderNode)


if __name__ == "__main__":
    main()
