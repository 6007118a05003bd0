"""Turns periods of imagery into commands, and adapts to the ErrPs that follow their moves.

Outside calibration it never hears what the person meant.
"""

import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from teachbmi_msgs import msg

from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.decoding.online import NO_EEG
from teachbmi_ros.paradigms.imagery.commanding import declares
from teachbmi_ros.paradigms.imagery.decoding.online import Command, Commander
from teachbmi_ros.paradigms.imagery.messages import period_of
from teachbmi_ros.paradigms.imagery.ros import topics as imagery_topics
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.completed_steps import CompletedSteps
from teachbmi_ros.ros.messages import sequence
from teachbmi_ros.ros.node import OK, STARTING, GraphNode, run_node
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import NOT_ALLOWED

# Real time for which a period's samples may be overdue.
_EEG_PATIENCE_S = 5.0


class CommandDecoderNode(GraphNode):
    config_keys = ("task", "imagery", "preprocessing.mains_hz", "eeg.onset_offset_s")

    def __init__(self) -> None:
        super().__init__("command_decoder")
        self._task = load_task(self.config.task)
        self._commander: Commander | None = None
        self._periods: deque[msg.Imagery] = deque()
        self._latest = msg.Command()
        self._has_news = False
        self._commands = imagery_topics.COMMAND.publisher(self)
        self._decisions = topics.DECISION.publisher(self)
        topics.EEG_INFO.subscribe(self, self._on_stream)
        topics.EEG.subscribe(self, self._on_chunk)
        CompletedSteps(self, self._on_assessment)
        imagery_topics.PERIOD.subscribe(self, lambda period: self._periods.append(period))
        self.report(STARTING, "waiting for EEG")

    def run(self) -> None:
        with ThreadPoolExecutor(1) as trainer:
            while self.spin_until(lambda: self._periods and self._commander):
                assert self._commander
                period = self._periods.popleft()
                try:
                    if not (period.calibration or self._commander.is_trained):
                        self.spin_until(trainer.submit(self._commander.train).done)
                    self._publish(period, self._read(self._commander, period))
                except InputError as problem:
                    raise RunFault(f"The command decoder failed. {problem}") from None

    def _on_stream(self, info: msg.EegInfo) -> None:
        self._commander = self._commander or Commander(
            messages.stream_info(info),
            self.config.imagery,
            self._task.transitions != NOT_ALLOWED,
            mains_hz=self.config.preprocessing.mains_hz,
            onset_offset_s=self.config.eeg.onset_offset_s,
            keep_s=60 * max(1, self.config.speed),
        )

    def _on_chunk(self, chunk: msg.EegChunk) -> None:
        if self._commander:
            self._commander.cutter.add(messages.chunk(chunk))
            self._has_news = True
            if self._commander.cutter.has_lead_in:
                self.report(OK, self.config.imagery.method)

    def _read(self, commander: Commander, period: msg.Imagery) -> Command:
        deadline = time.monotonic() + period.duration_s / self.clock.speed + _EEG_PATIENCE_S
        while (command := commander.read(period_of(period))) is None:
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
        if not (
            self._commander and self._commander.learn(message.trial, command.action, assessment)
        ):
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
