"""Serves the participant's display. For a device that is only on screen, it times the onsets."""

import sys
from dataclasses import replace

from std_msgs.msg import Header
from teachbmi_msgs.msg import Onset

from teachbmi_ros.bringup.config import BUILT_IN_SECTIONS
from teachbmi_ros.bringup.console import DRIVER_ONSET_TOPIC, KEY_TOPIC
from teachbmi_ros.bringup.host_clock import HostOffset
from teachbmi_ros.console.display import ParticipantDisplay
from teachbmi_ros.console.display_app import display_app
from teachbmi_ros.console.rig import describe_rig
from teachbmi_ros.console.server import PageServer
from teachbmi_ros.plugins.views import CalibrationButton, MovementPrompt, Table
from teachbmi_ros.recording.messages import pose_of
from teachbmi_ros.ros import device_topics, topics
from teachbmi_ros.ros.node import ERROR, OK, GraphNode, run_node
from teachbmi_ros.ros.scene import SCENE, read_scene

_HEALTH_PERIOD_S = 0.1
_SHUTDOWN_S = 0.4


class Display(GraphNode):
    config_keys = (
        *("console", "robot", "hardware", "task", "subject.source", "experiment.free_goal"),
        *BUILT_IN_SECTIONS,
    )

    def __init__(self) -> None:
        super().__init__("display")
        times_onsets = self.declare("times_onsets", False, "Publish onset in the driver's place.")
        rig, settings = describe_rig(self.config), self.config.console
        self._onsets = topics.ONSET.publisher(self) if times_onsets else None
        button = rig.view(CalibrationButton)
        keys = topics.Topic(button.topic if button else KEY_TOPIC, Header, latched=not button)
        self._keys = keys.publisher(self)
        self._display = display = ParticipantDisplay(
            rig,
            times_onsets=times_onsets,
            new_clock=HostOffset,
            on_onset=self._publish_onset,
            on_key=self._publish_key,
        )
        port = settings.port and settings.port + 1
        self._server = PageServer(display_app(display), settings.host, port)
        inputs = {topics.STATUS: display.on_status, topics.CUE: display.on_cue}
        if prompt := rig.view(MovementPrompt):
            cues = topics.declared_topic(prompt.topic, prompt.message_type)
            inputs[cues] = lambda cue: display.on_prompt(*prompt.read(cue))
        if rig.view(Table):
            inputs[SCENE] = lambda each: display.on_table(read_scene(each)[0])
        if not rig.robot_is_real:
            inputs |= {
                topics.CURSOR: display.on_cursor,
                device_topics.JOINT_STATES: display.on_joints,
                device_topics.POSE: lambda each: display.on_pose(each, pose_of(each.pose)),
            }
        if not times_onsets:
            inputs[topics.ONSET] = display.on_driver_onset
        elif rig.robot.is_physical:
            inputs[replace(topics.ONSET, name=DRIVER_ONSET_TOPIC)] = display.on_driver_onset
            inputs[replace(topics.TRIAL, depth=1)] = display.on_trial
        for topic, take in inputs.items():
            topic.subscribe(self, self._server.relay(take))
        self.every(_HEALTH_PERIOD_S, self._report)
        print(f"\nParticipant's display: {self._server.entrance}\n", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._display.has_page:
            self.spin_until(lambda: False, _SHUTDOWN_S)
        self._server.close()

    def _publish_onset(self, trial: int, system_s: float) -> None:
        assert self._onsets
        self._onsets.publish(
            Onset(header=self.header(self.clock.from_system(system_s)), trial=trial)
        )

    def _publish_key(self, system_s: float) -> None:
        self._keys.publish(self.header(self.clock.from_system(system_s)))

    def _report(self) -> None:
        display = self._display
        figures = {"shown": display.shown, "missed": display.missed}
        if problem := display.problem:
            self.report(ERROR, f"{problem} ({self._server.address})", **figures)
        else:
            self.report(
                OK, "showing", clock_uncertainty_ms=f"{display.uncertainty_s * 1e3:.1f}", **figures
            )


def main() -> None:
    run_node(Display)


if __name__ == "__main__":
    main()
