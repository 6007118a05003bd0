"""Serves the operator's console. The run does not need it, and never waits for it."""

import asyncio
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_srvs.srv import Trigger

from teachbmi_ros.bringup.config import BUILT_IN_SECTIONS, recorded_config
from teachbmi_ros.common.yamlfiles import parse_yaml
from teachbmi_ros.console.operator.app import console_app
from teachbmi_ros.console.operator.controls import SERVICES, STOP_SERVICE
from teachbmi_ros.console.operator.scripted_epochs import ScriptedEpochs
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.rig import Rig, describe_rig
from teachbmi_ros.console.server import PageServer
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.plugins.views import CameraPreview, Caption, Table
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.contents import ABOUT_FILE, CONFIG_FILE, TASK_FILE
from teachbmi_ros.ros import device_topics, topics
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.ros.scene import SCENE, read_scene

_NAP_S, _SPIN_S = 0.4, 0.1
_ANSWER_S = 3.0
_SHUTDOWN_S = 0.5


class Console(GraphNode):
    config_keys = ("console", "robot", "task", *BUILT_IN_SECTIONS)

    def __init__(self) -> None:
        super().__init__("console")
        live = self.declare("live", True, "False for a replay, whose page has no controls.")
        self._state = state = RunState(live=live)
        has_robot = robot_of(self.config).is_physical
        self._triggers = {
            service: self.create_client(Trigger, service)
            for service in ([*SERVICES.values(), STOP_SERVICE] if live else [])
        }
        app = console_app(state, self._call if live else None, has_robot=has_robot)
        self._server = PageServer(app, self.config.console.host, self.config.console.port)
        self._files: dict[str, bytes] = {}
        topics.ATTACHMENT.subscribe(self, self._on_attachment)
        self._streams: list[tuple[topics.Topic, Callable[[Any], None]]] = []
        """Heard only while a page is open."""
        self._while_watched: dict[Callable[[Any], None], Subscription] = {}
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
            self.spin_until(lambda: False, _SHUTDOWN_S / 2)
            self._state.closing = True
            self.spin_until(lambda: False, 2 * _SHUTDOWN_S)
        self._server.close()

    def _on_attachment(self, attachment: Any) -> None:
        """A run describes itself by these files, and so does its replay."""
        files = self._files
        if attachment.name not in {CONFIG_FILE, ABOUT_FILE, TASK_FILE} - files.keys():
            return
        files[attachment.name] = bytes(attachment.content)
        if not {CONFIG_FILE, ABOUT_FILE} <= files.keys():
            return
        config = recorded_config(parse_yaml(files[CONFIG_FILE], CONFIG_FILE))
        if TASK_FILE in files or not paradigm_of(config).task_path(config):
            notices = parse_yaml(files[ABOUT_FILE], ABOUT_FILE)["notices"]
            rig = describe_rig(config, files.get(TASK_FILE, b""), notices)
            self._server.post(self._state.on_rig, rig)
            topics.EEG_INFO.subscribe(self, lambda info: self._on_stream(rig, info))
            self._follow_trials()
            self._follow_views(rig)

    def _on_stream(self, rig: Rig, info: Any) -> None:
        """Making a filter imports SciPy, which in the server's thread would delay a stop."""
        stream = messages.stream_info(info)
        scripted = None
        if not rig.paradigm.is_event_locked:
            scripted = ScriptedEpochs(stream, rig.config.preprocessing)
        self._server.post(self._state.on_stream, stream, scripted)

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
        }.items():
            topic.subscribe(self, self._server.relay(take))

    def _follow_views(self, rig: Rig) -> None:
        """Hear what the robot's and the paradigm's views are drawn from."""
        state, streams = self._state, self._streams
        if caption := rig.view(Caption):
            show = self._server.relay(lambda message: state.on_caption(caption.text(message)))
            topics.declared_topic(caption.topic, caption.message_type).subscribe(self, show)
        if rig.view(Table):
            SCENE.subscribe(
                self, self._server.relay(lambda each: state.on_table(read_scene(each)[0]))
            )
        if rig.arm:
            streams.append((replace(device_topics.JOINT_STATES, depth=1), state.on_joints))
        if rig.floor:
            poses = replace(device_topics.POSE, depth=1)
            streams.append((poses, lambda each: state.on_pose(messages.pose_of(each.pose))))
        if rig.view(CameraPreview):
            streams.append((device_topics.PREVIEW, state.on_picture))
        for panel in rig.panels:
            streams.append((topics.declared_topic(panel.topic, panel.message_type), panel.receive))
        # Last, since a replay begins as soon as its EEG has a listener.
        streams.append((replace(topics.EEG, depth=100), state.on_chunk))

    def _follow_viewers(self) -> None:
        state, relay, heard = self._state, self._server.relay, self._while_watched
        if not state.watched:
            while heard:
                self.destroy_subscription(heard.popitem()[1])
            return
        reports = {topics.STATUS: state.on_status, topics.DIAGNOSTICS: state.on_diagnostics}
        for topic, take in reports.items():
            if take not in heard:
                heard[take] = topic.subscribe(self, relay(take))
        # The streams come when the run has described itself, which may be after a page opened.
        for topic, take in self._streams:
            if take not in heard:
                # Best effort, so that no publisher ever resends or waits for the console's sake.
                qos = QoSProfile(depth=topic.depth, reliability=ReliabilityPolicy.BEST_EFFORT)
                heard[take] = self.create_subscription(
                    topic.message_type, topic.name, relay(take), qos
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
