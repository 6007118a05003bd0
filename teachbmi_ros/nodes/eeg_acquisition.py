"""Forwards an LSL EEG stream to the graph, and the graph's onsets to LSL."""

import time
from concurrent.futures import ThreadPoolExecutor

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from teachbmi_msgs import msg

from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.dead_electrodes import DEAD_VERDICTS, describe_dead
from teachbmi_ros.eeg.live.acquisition import Acquisition
from teachbmi_ros.eeg.live.lsl import configure_lsl
from teachbmi_ros.eeg.live.markers import OnsetMarkers
from teachbmi_ros.eeg.quality import WINDOW_S, ChannelQuality, describe_faults
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import chunk_message, info_message
from teachbmi_ros.ros.node import ERROR, OK, STARTING, WARN, GraphNode, run_node

_LEVELS = {"starting": STARTING, "streaming": OK, "doubtful": WARN, "lost": ERROR}
_MESSAGE_PERIOD_S = 0.01
# So many messages may follow each other at once: the end of a split burst need not wait.
_MESSAGES_IN_HAND = 3


class EegAcquisition(GraphNode):
    """A thread of its own waits on LSL, so that samples leave without a polling delay."""

    config_keys = ("eeg", "preprocessing", "network.open")

    def __init__(self) -> None:
        super().__init__("eeg_acquisition")
        configure_lsl(open_network=self.config.network.open)
        self._acquisition = Acquisition(self.config.eeg, self.config.preprocessing, self.clock)
        self._info = topics.EEG_INFO.publisher(self)
        self._samples = topics.EEG.publisher(self)
        self._markers: OnsetMarkers | None = None
        self._channels: list[DiagnosticStatus] = []
        self._bad_channels = ""
        self._dead_names: set[str] = set()
        self._closing = False
        topics.ONSET.subscribe(self, self._mark)
        self.every(WINDOW_S / 2, self._assess_channels)

    def run(self) -> None:
        with ThreadPoolExecutor(1) as pool:
            forwarding = pool.submit(self._forward)
            try:
                while not self.spin_until(forwarding.done, 0.1):
                    self._report()
            finally:
                self._closing = True
            forwarding.result()

    def details(self) -> list[DiagnosticStatus]:
        return self._channels

    def _forward(self) -> None:
        due = 0.0
        while not self._closing:
            chunks = self._acquisition.poll()
            if self._markers is None and (info := self._acquisition.info):
                self._info.publish(info_message(info))
                self._markers = OnsetMarkers(info.name, self.config.eeg.onset_offset_s)
            for chunk in chunks:
                self._samples.publish(chunk_message(chunk))
            now = time.monotonic()
            due = max(due, now - _MESSAGES_IN_HAND * _MESSAGE_PERIOD_S)
            due += len(chunks) * _MESSAGE_PERIOD_S
            if due > now:
                time.sleep(min(due - now, 2 * _MESSAGE_PERIOD_S))

    def _report(self) -> None:
        state, message = self._acquisition.state
        if state == "streaming" and self._bad_channels:
            state, message = "doubtful", f"Poor signal ({self._bad_channels})."
        self.report(_LEVELS[state], message, **self._acquisition.figures())

    def _assess_channels(self) -> None:
        channels = self._acquisition.quality()
        self._channels = [self._channel_status(channel) for channel in channels]
        self._bad_channels = describe_faults(channels)
        if channels:
            self._name_dead(channels)

    def _name_dead(self, channels: list[ChannelQuality]) -> None:
        """The decoder learns of it only with the next epoch, and a rest or a pause has none."""
        dead = {each.name: each.verdict for each in channels if each.verdict in DEAD_VERDICTS}
        if new := {name: why for name, why in dead.items() if name not in self._dead_names}:
            self.get_logger().warning(describe_dead(new))
        if back := sorted(self._dead_names - dead.keys()):
            self.get_logger().info(f"The signal of {list_names(back)} is back.")
        self._dead_names = set(dead)

    def _channel_status(self, channel: ChannelQuality) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=OK if channel.verdict == "good" else WARN,
            name=f"{self.get_name()}/{channel.name}",
            message=channel.verdict,
            values=[
                KeyValue(key="amplitude_uv", value=f"{channel.amplitude_uv:.1f}"),
                KeyValue(key="mains_uv", value=f"{channel.mains_uv:.1f}"),
            ],
        )

    def _mark(self, onset: msg.Onset) -> None:
        if self._markers:
            onset_s = seconds(onset.header.stamp) + self.config.eeg.onset_offset_s
            self._markers.push(onset.trial, self._acquisition.to_lsl(onset_s))


def main() -> None:
    run_node(EegAcquisition)


if __name__ == "__main__":
    main()
