"""Serves the operator's console. The run does not need it, and never waits for it."""

import asyncio
import sys
import time
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_srvs.srv import Trigger

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.yamlfiles import parse_yaml
from teachbmi_ros.console.operator.app import console_app
from teachbmi_ros.console.operator.controls import SERVICES, STOP_SERVICE
from teachbmi_ros.console.operator.detections import Detections
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.rig import Rig, describe_rig
from teachbmi_ros.console.server import PageServer
from teachbmi_ros.paradigms.arena.ros import topics as arena_topics
from teachbmi_ros.paradigms.imagery.ros import topics as imagery_topics
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.contents import ABOUT_FILE, CONFIG_FILE, TASK_FILE
from teachbmi_ros.robots.arm.ros import topics as arm_topics
from teachbmi_ros.robots.epuck.ros import topics as epuck_topics
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.teaching.task_files import BUILT_IN_TASKS

_NAP_S, _SPIN_S = 0.4, 0.1
_ANSWER_S = 3.0
_FAREWELL_S = 0.5


class Console(GraphNode):
    config_keys = ("console", "robot")

    def __init__(self) -> None:
        super().__init__("console")
        live = self.declare("live", True, "False for a replay, whose page has no controls.")
        self._state = state = RunState(live=live)
        has_robot = self.config.robot != "cursor"
        self._triggers = {
            service: self.create_client(Trigger, service)
            for service in ([*SERVICES.values(), STOP_SERVICE] if live else [])
        }
        app = console_app(state, self._call if live else None, has_robot=has_robot)
        self._server = PageServer(app, self.config.console.host, self.config.console.port)
        self._files: dict[str, bytes] = {}
        topics.ATTACHMENT.subscribe(self, self._on_attachment)
        self._streams = {
            topics.EEG: state.on_chunk,
            arena_topics.WINDOWS: state.on_windows,
            arm_topics.JOINT_STATES: state.on_joints,
            epuck_topics.POSE: lambda each: state.on_pose(messages.pose_of(each.pose)),
            epuck_topics.PREVIEW: state.on_picture,
        }
        """Heard only while a page is open."""
        self._while_watched: list[Subscription] = []
        self.report(OK, self._server.address)
        print(f"\nConsole: {self._server.entrance}\n", file=sys.stderr, flush=True)

    def run(self) -> None:
        while True:
            if not self._state.watched:
                # Messages cost far less in batches, and nobody is waiting to see them.
                time.sleep(_NAP_S)
            self.spin_until(lambda: False, _SPIN_S)
            self._follow_viewers()

    def close(self) -> None:
        if self._state.watched:
            self.spin_until(lambda: False, _FAREWELL_S / 2)
            self._state.closing = True
            self.spin_until(lambda: False, 2 * _FAREWELL_S)
        self._server.close()

    def _on_attachment(self, attachment: Any) -> None:
        """A run describes itself by these files, and so does its replay."""
        files = self._files
        if attachment.name not in {CONFIG_FILE, ABOUT_FILE, TASK_FILE} - files.keys():
            return
        files[attachment.name] = bytes(attachment.content)
        if not {CONFIG_FILE, ABOUT_FILE} <= files.keys():
            return
        config = parse_config(parse_yaml(files[CONFIG_FILE], CONFIG_FILE), "The run")
        if config.task in (*BUILT_IN_TASKS, "arena") or TASK_FILE in files:
            notices = parse_yaml(files[ABOUT_FILE], ABOUT_FILE)["notices"]
            rig = describe_rig(config, files.get(TASK_FILE, b""), notices)
            self._server.post(self._state.on_rig, rig)
            topics.EEG_INFO.subscribe(self, lambda info: self._on_stream(rig, info))
            self._follow_trials()

    def _on_stream(self, rig: Rig, info: Any) -> None:
        """Making a filter imports SciPy, which in the server's thread would delay a stop."""
        stream = messages.stream_info(info)
        detections = None if rig.task else Detections(stream, rig.config.preprocessing)
        self._server.post(self._state.on_stream, stream, detections)

    def _follow_trials(self) -> None:
        """These are latched, and mean something only now that the task is known."""
        state = self._state
        for topic, take in {
            topics.CUE: state.on_cue,
            replace(topics.TRIAL, depth=1): state.on_trial,
            topics.ONSET: state.on_onset,
            topics.ASSESSMENT: state.on_assessment,
            topics.OUTCOME: state.on_outcome,
            topics.DECISION: state.on_decision,
            topics.MODEL: state.on_model,
            imagery_topics.COMMAND: state.on_command,
        }.items():
            topic.subscribe(self, self._server.relay(take))

    def _follow_viewers(self) -> None:
        if not self._state.watched:
            while self._while_watched:
                self.destroy_subscription(self._while_watched.pop())
        elif not self._while_watched:
            relay = self._server.relay
            state = self._state
            reports = {topics.STATUS: state.on_status, topics.DIAGNOSTICS: state.on_diagnostics}
            for topic, take in reports.items():
                self._while_watched.append(topic.subscribe(self, relay(take)))
            for topic, take in self._streams.items():
                # Best effort, so that no publisher ever resends or waits for the console's sake.
                depth = 100 if topic in (topics.EEG, arena_topics.WINDOWS) else 1
                qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
                self._while_watched.append(
                    self.create_subscription(topic.message_type, topic.name, relay(take), qos)
                )

    async def _call(self, service: str) -> str:
        """Runs in the server's thread."""
        client, answered = self._triggers[service], Future[Trigger.Response]()
        # Marked as running, it can still take an answer that comes too late.
        answered.set_running_or_notify_cancel()
        request = client.call_async(Trigger.Request())
        request.add_done_callback(lambda done: answered.set_result(done.result()))
        try:
            answer = await asyncio.wait_for(asyncio.wrap_future(answered), _ANSWER_S)
        except asyncio.TimeoutError:
            client.remove_pending_request(request)
            return f"{service} did not answer."
        return "" if answer.success else answer.message or "Refused."


def main() -> None:
    run_node(Console)


if __name__ == "__main__":
    main()
