"""Writes a rosbag2 folder that can be read up to the last flush, however the writer ends."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import Writer

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.recording.definitions import full_definition, standard_types

BAG_FILE = "bag_0.mcap"
METADATA_FILE = "metadata.yaml"
_NO_LIMIT = {"sec": 9223372036, "nsec": 854775807}


def free_megabytes(folder: Path) -> float:
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    return shutil.disk_usage(nearest).free / 1e6


def check_unused(folder: Path) -> None:
    """Refuse a folder that holds anything, or that cannot be made."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise InputError(
            f"Cannot record into {folder}: {nearest} is not a writable folder. Choose another."
        )
    if nearest == folder and any(folder.iterdir()):
        raise InputError(
            f"The output folder {folder} is in use, and nothing is ever overwritten. "
            "Choose a new or empty one."
        )


@dataclass
class _Topic:
    channel: int
    metadata: dict[str, Any]
    count: int = 0


class BagWriter:
    def __init__(self, folder: Path) -> None:
        check_unused(folder)
        self.folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._file = (folder / BAG_FILE).open("xb")
        except OSError as error:
            raise InputError(
                f"Cannot record into {folder}: {error.strerror}. Choose another folder."
            ) from None
        self._writer = Writer(self._file)
        self._writer.start(profile="ros2")
        self._topics: dict[str, _Topic] = {}
        self._first_ns = self._last_ns = 0

    def add_topic(self, name: str, message_type: str, type_hash: str, *, latched: bool) -> None:
        self._add(name, message_type, type_hash, full_definition(message_type), latched)

    def add_standard_topic(self, name: str, message_type: str, *, latched: bool) -> None:
        """One of ROS's own types, which need not be installed."""
        types = standard_types()
        definition, _ = types.generate_msgdef(message_type, ros_version=2)
        self._add(name, message_type, types.hash_rihs01(message_type), definition, latched)

    def _add(
        self, name: str, message_type: str, type_hash: str, definition: str, latched: bool
    ) -> None:
        qos = [
            {
                "history": "keep_last",
                "depth": 100,
                "reliability": "reliable",
                "durability": "transient_local" if latched else "volatile",
                "deadline": dict(_NO_LIMIT),
                "lifespan": dict(_NO_LIMIT),
                "liveliness": "automatic",
                "liveliness_lease_duration": dict(_NO_LIMIT),
                "avoid_ros_namespace_conventions": False,
            }
        ]
        schema = self._writer.register_schema(message_type, "ros2msg", definition.encode())
        about = {"offered_qos_profiles": yaml.safe_dump(qos), "topic_type_hash": type_hash}
        self._topics[name] = _Topic(
            self._writer.register_channel(name, "cdr", schema, about),
            {
                "name": name,
                "type": message_type,
                "serialization_format": "cdr",
                "offered_qos_profiles": qos,
                "type_description_hash": type_hash,
            },
        )

    def write(self, name: str, time_s: float, serialized: bytes) -> None:
        topic = self._topics[name]
        self._last_ns = max(self._last_ns, round(time_s * 1e9))
        self._first_ns = self._first_ns or self._last_ns
        self._writer.add_message(topic.channel, self._last_ns, serialized, self._last_ns)
        topic.count += 1

    def flush(self) -> None:
        """Hand everything so far to the operating system, where it outlives this process."""
        self._writer.flush()

    def close(self) -> None:
        metadata = self._metadata()
        self._writer.add_metadata("rosbag2", {"serialized_metadata": yaml.safe_dump(metadata)})
        self._writer.finish()
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()
        text = yaml.safe_dump({"rosbag2_bagfile_information": metadata}, sort_keys=False)
        write_atomically(self.folder / METADATA_FILE, text.encode())

    def _metadata(self) -> dict[str, Any]:
        def extent() -> dict[str, Any]:
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first_ns},
                "duration": {"nanoseconds": self._last_ns - self._first_ns},
                "message_count": sum(topic.count for topic in self._topics.values()),
            }

        return {
            "version": 9,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": [
                {"topic_metadata": topic.metadata, "message_count": topic.count}
                for topic in self._topics.values()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [BAG_FILE],
            "files": [{"path": BAG_FILE, **extent()}],
            "custom_data": None,
            "ros_distro": "jazzy",
        }
