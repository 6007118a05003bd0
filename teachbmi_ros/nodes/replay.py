"""Publishes a bag as it happened, with its assessments and decisions made afresh."""

import time
from pathlib import Path
from typing import Any

from rclpy.publisher import Publisher
from rclpy.serialization import deserialize_message
from teachbmi_msgs import msg

from teachbmi_ros.bringup.config import recorded_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.views import Caption
from teachbmi_ros.recording.bag_reader import RawMessage
from teachbmi_ros.recording.replayed import LiveReplay
from teachbmi_ros.recording.session import TrialRecord, read_session
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import assessment_message, attachment_message, decision_message
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.ros.scene import SCENE
from teachbmi_ros.ros.viewer_feed import VIEWER_TOPICS

_KNOWN = [SCENE, *(topic for topic in vars(topics).values() if isinstance(topic, topics.Topic))]
# Commands are never published again: a controller might be listening.
_STATE_TYPES = (
    "teachbmi_msgs/",
    "sensor_msgs/",
    "nav_msgs/",
    "diagnostic_msgs/",
    "geometry_msgs/msg/Pose",
    "visualization_msgs/",
)
_AFRESH = (topics.ASSESSMENT, topics.DECISION, topics.OUTCOME)
_DISCOVERY_S = 1.0


class ReplayNode(GraphNode):
    config_keys = ("decoder.name", "decoder.model")

    def __init__(self) -> None:
        super().__init__("replay")
        bag = self.declare("bag", "", "The folder that a run recorded.")
        retrains = self.declare("retrains", False, "Train decoder.name on the bag's calibration.")
        self._watched = self.declare("watched", False, "Wait for a console's page, and stay on.")
        decoder = self.config.decoder.name if retrains else ""
        model = self.config.decoder.model
        self._session = session = read_session(Path(bag))
        self._replay = session.paradigm.live_replay(session, decoder=decoder, model=model)
        if self._replay is None and (decoder or model):
            raise InputError(
                f"The {session.paradigm.name} bag {bag} can only be published as it was recorded. "
                "To score another decoder on it, use `teachbmi replay` without --console."
            )
        self._replayed = self._replay.trials if self._replay else iter(())
        self._records: list[TrialRecord] = []
        self._outlets: dict[str, Publisher] = {
            topic.name: topic.publisher(self) for topic in (*_AFRESH, *VIEWER_TOPICS)
        }
        task = session.task if session.paradigm.has_cells else None
        views = session.paradigm.views(recorded_config(session.config), task)
        self._captions = {view.topic for view in views if isinstance(view, Caption)}
        repeats = self._replay and self._replay.repeats_decisions
        source = ", with its recorded decisions" if repeats else ""
        self.report(OK, f"replaying {bag}{source}")

    def run(self) -> None:
        for topic, type_name in self._session.reader.topics.items():
            self._advertise(self._session.relative(topic), type_name)
        if self._watched:
            for name, content in self._session.files.items():
                self._outlets[topics.ATTACHMENT.name].publish(attachment_message(name, content))
            # The console listens to the EEG only when a page is open and it hears all else.
            self.spin_until(self._outlets[topics.EEG.name].get_subscription_count)
        self.spin_until(lambda: False, _DISCOVERY_S)
        started, first_s = time.monotonic(), 0.0
        for raw in self._session.reader.raw_messages():
            first_s = first_s or raw.time_s
            due = started + (raw.time_s - first_s) / self.clock.speed
            self.spin_until(lambda: False, due - time.monotonic())
            self._publish(self._session.relative(raw.topic), raw)
        self._records += [replayed.record for replayed in self._replayed]
        if self._watched:
            print("The replay is over. Its page stays up until Ctrl-C.", flush=True)
            super().run()
        elif self._replay:
            print(self._replay.describe(self._records))

    def close(self) -> None:
        self.deliver(self._outlets[topics.OUTCOME.name])

    def _advertise(self, name: str, type_name: str) -> None:
        is_shown = type_name.startswith(_STATE_TYPES) or name in self._captions
        if name not in self._outlets and is_shown:
            plain = topics.declared_topic(name, type_name)
            topic = next((each for each in _KNOWN if each.name == name), plain)
            self._outlets[name] = topic.publisher(self)

    def _publish(self, name: str, raw: RawMessage) -> None:
        if self._replay and any(name == topic.name for topic in _AFRESH):
            if name == topics.OUTCOME.name:
                self._publish_afresh(self._replay, deserialize_message(raw.serialized, msg.Outcome))
        elif name in self._outlets:
            self._outlets[name].publish(raw.serialized)

    def _publish_afresh(self, replay: LiveReplay, outcome: Any) -> None:
        replayed = next(self._replayed, None)
        if replayed is None:
            return
        record = replayed.record
        self._records.append(record)
        assessment = assessment_message(record.trial, record.onset_s, replayed.assessment)
        self._outlets[topics.ASSESSMENT.name].publish(assessment)
        if replayed.decision:
            policy = replay.policy()
            decision = decision_message(outcome.header, record.trial, replayed.decision, policy)
            self._outlets[topics.DECISION.name].publish(decision)
        outcome.reason, outcome.decoded = record.assessment.reason, record.decoded
        outcome.log_likelihood_ratio = float(record.assessment.log_likelihood_ratio)
        outcome.reached, outcome.right = bool(record.reached), bool(record.right)
        self._outlets[topics.OUTCOME.name].publish(outcome)


def main() -> None:
    run_node(ReplayNode)


if __name__ == "__main__":
    main()
