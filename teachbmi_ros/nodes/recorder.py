"""Records the graph's topics into a rosbag2 folder, with the run's files beside the bag."""

import importlib
import math
import time
from functools import partial
from pathlib import Path, PurePosixPath

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from teachbmi_msgs import msg

from teachbmi_ros.bringup.config import BUILT_IN_SECTIONS
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.recording.bag_writer import BAG_FILE, BagWriter, free_megabytes
from teachbmi_ros.recording.contents import MODEL_FILE
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import ERROR, OK, STARTING, GraphNode, run_node
from teachbmi_ros.ros.viewer_feed import ViewerFeed

_FLUSH_PERIOD_S = 0.4
_QUEUE_DEPTH = 5000
_QUIET_S, _LONGEST_SHUTDOWN_S = 0.3, 3.0
# A start that failed sooner than this, with no action, leaves the folder free for a retry.
_FALSE_START_S = 60.0
_NEEDED = (topics.EEG, topics.EEG_INFO, topics.ATTACHMENT, topics.CUE, topics.OUTCOME, topics.ONSET)


class Recorder(GraphNode):
    config_keys = ("out", "recorder", "preprocessing", "robot", "task", *BUILT_IN_SECTIONS)

    def __init__(self) -> None:
        super().__init__("recorder")
        core = self.declare("topics", None, "The graph's own topics to record.") or []
        self._lead_in_s = self.declare(
            "lead_in_s",
            max(0.0, self.config.preprocessing.lead_in_s),
            "How much EEG to record before the first trial.",
        )
        self._unfound = {*core, *self.config.recorder.extra_topics}
        self._needed = {topic.name for topic in _NEEDED} & self._unfound
        if not self.config.out:
            raise InputError("The recorder has no folder to write into. Set out.")
        self._bag = BagWriter(Path(self.config.out))
        self._viewers = ViewerFeed(self, self._bag, [*map(self.resolve_topic_name, self._unfound)])
        self._opened = self._last_message = time.monotonic()
        self._first_heard_s: dict[str, float] = {}
        self._copies: set[Path] = set()
        self._broken = False
        self.every(_FLUSH_PERIOD_S, self._keep_up)

    def run(self) -> None:
        try:
            super().run()
        except OSError as error:
            self._broken = True
            raise self._fault(error) from None

    def close(self) -> None:
        try:
            if not self._broken:
                self._finish()
        except OSError as error:
            raise self._fault(error) from None

    def _fault(self, error: OSError) -> RunFault:
        return RunFault(
            f"Cannot write the bag {self._bag.folder}: {error.strerror}. The trials so far "
            "can be replayed. Free some room before the next run."
        )

    def _finish(self) -> None:
        # The other nodes are told to stop at the same moment, and have last words.
        self._last_message = time.monotonic()
        self.spin_until(
            lambda: time.monotonic() - self._last_message > _QUIET_S, _LONGEST_SHUTDOWN_S
        )
        has_begun = topics.CUE.name in self._first_heard_s
        if has_begun or time.monotonic() - self._opened > _FALSE_START_S:
            self._bag.close()
        else:
            self._discard()

    def _keep_up(self) -> None:
        self._bag.flush()
        self._viewers.keep_up()
        for name in sorted(self._unfound):
            self._subscribe_if_published(name)
        free_mb = free_megabytes(self._bag.folder)
        eeg_s = self.clock.now_s() - self._first_heard_s.get(topics.EEG.name, math.inf)
        if free_mb < self.config.recorder.reserve_mb:
            self.report(ERROR, f"the disk of {self._bag.folder} is nearly full; free some room")
        elif self._needed & self._unfound or eeg_s < self._lead_in_s:
            # The decoder may have heard the EEG sooner, and replay needs all that it filters.
            self.report(STARTING, "waiting for the topics")
        else:
            self.report(OK, f"recording into {self._bag.folder}", free_mb=round(free_mb))

    def _subscribe_if_published(self, name: str) -> None:
        resolved = self.resolve_topic_name(name)
        publishers = self.get_publishers_info_by_topic(resolved)
        if not publishers:
            return
        self._unfound.remove(name)
        type_name, offers = publishers[0].topic_type, [each.qos_profile for each in publishers]
        latched = all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
        try:
            package, _, type_class = type_name.rpartition("/")
            message_type = getattr(importlib.import_module(package.replace("/", ".")), type_class)
            type_hash = str(publishers[0].topic_type_hash)
            self._bag.add_topic(resolved, type_name, type_hash, latched=latched)
        except (ImportError, AttributeError, InputError):
            self.get_logger().warning(f"{resolved} is not recorded: {type_name} is not installed.")
            return
        qos = QoSProfile(depth=_QUEUE_DEPTH)
        if latched:
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        if any(offer.reliability == ReliabilityPolicy.BEST_EFFORT for offer in offers):
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        write = partial(self._write, name, resolved)
        self.create_subscription(message_type, name, write, qos, raw=True)

    def _write(self, name: str, resolved: str, serialized: bytes) -> None:
        now_s = self.clock.now_s()
        self._bag.write(resolved, now_s, serialized)
        self._viewers.hear(name, serialized)
        self._first_heard_s.setdefault(name, now_s)
        if name != topics.DIAGNOSTICS.name:
            self._last_message = time.monotonic()
        if name == topics.ATTACHMENT.name:
            attachment = deserialize_message(serialized, msg.Attachment)
            self._keep_copy(attachment.name, attachment.content.tobytes())
        elif name == topics.MODEL.name:
            model = deserialize_message(serialized, msg.Model)
            if not model.problem:
                self._keep_copy(MODEL_FILE, model.content.tobytes())

    def _keep_copy(self, name: str, content: bytes) -> None:
        relative = PurePosixPath(name)
        if relative.is_absolute() or ".." in relative.parts or relative.suffix == ".mcap":
            return
        try:
            write_atomically(self._bag.folder / relative, content)
            self._copies.add(self._bag.folder / relative)
        except InputError as problem:
            self.get_logger().warning(f"{problem} The bag holds that file too.")

    def _discard(self) -> None:
        for path in (self._bag.folder / BAG_FILE, *self._copies):
            path.unlink(missing_ok=True)
        folders = {self._bag.folder, *(path.parent for path in self._copies)}
        for folder in sorted(folders, reverse=True):
            if not any(folder.iterdir()):
                folder.rmdir()


def main() -> None:
    run_node(Recorder)


if __name__ == "__main__":
    main()
