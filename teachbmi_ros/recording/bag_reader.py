"""Reads a bag front to back, with no need of ROS, of an index or of `metadata.yaml`."""

import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mcap import records
from mcap.exceptions import McapError
from mcap.stream_reader import CRCValidationError, StreamReader
from rosbags.rosbag2 import Reader, ReaderError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from zstandard import ZstdError

from teachbmi_ros.common.errors import InputError

_DAMAGE = (McapError, CRCValidationError, ZstdError, ReaderError, struct.error, UnicodeError)
# No checksum covers a record's own header, so a wrong byte there claims any size or channel.
_NONSENSE = (MemoryError, OverflowError, KeyError)


@dataclass(frozen=True)
class RawMessage:
    topic: str
    message_type: str
    time_s: float
    """When the recorder received it, on the graph's clock."""
    serialized: bytes


class BagReader:
    """Messages are decoded by the bag's own definitions, so an older bag opens as it was made."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"There is no bag {path}. Name the folder that a run recorded.")
        inside = [*path.glob("*.mcap"), *path.glob("*.db3")] if path.is_dir() else [path]
        self._files = sorted(inside, key=lambda file: _natural_order(file.name))
        if not self._files or self._files[0].suffix not in (".mcap", ".db3"):
            raise InputError(
                f"{path} is not a bag: it has no .mcap or .db3 file. "
                "Name the folder that a run recorded."
            )
        self.topics: dict[str, str] = {}
        """The type of each topic met so far."""
        self.damaged_files: set[str] = set()
        """Those met so far that break off; what comes before the break is read."""
        self._definitions: dict[str, str] = {}
        self._types = get_typestore(Stores.EMPTY)

    def raw_messages(self) -> Iterator[RawMessage]:
        for file in self._files:
            try:
                yield from self._read_mcap(file) if file.suffix == ".mcap" else self._read_db3(file)
            except (*_DAMAGE, *_NONSENSE):
                self.damaged_files.add(file.name)
            except OSError as error:
                raise InputError(f"Cannot read {file}: {error.strerror}. Check it.") from None

    def messages(self, wanted: Callable[[RawMessage], bool]) -> Iterator[tuple[RawMessage, Any]]:
        """The wanted messages, each beside its decoded fields."""
        return ((raw, self.decode(raw)) for raw in self.raw_messages() if wanted(raw))

    def decode(self, raw: RawMessage) -> Any:
        if raw.message_type not in self._types.types:
            definition = self._definitions[raw.message_type]
            self._types.register(get_types_from_msg(definition, raw.message_type))
        return self._types.deserialize_cdr(raw.serialized, raw.message_type)

    def _read_mcap(self, file: Path) -> Iterator[RawMessage]:
        type_of_schema: dict[int, str] = {}
        topic_of_channel: dict[int, str] = {}
        with file.open("rb") as stream:
            for record in StreamReader(stream, validate_crcs=True).records:
                if isinstance(record, records.Message):
                    topic = topic_of_channel[record.channel_id]
                    yield RawMessage(topic, self.topics[topic], record.log_time / 1e9, record.data)
                elif isinstance(record, records.Schema):
                    type_of_schema[record.id] = record.name
                    self._definitions[record.name] = record.data.decode()
                elif isinstance(record, records.Channel):
                    topic_of_channel[record.id] = record.topic
                    self.topics[record.topic] = type_of_schema.get(record.schema_id, "")

    def _read_db3(self, file: Path) -> Iterator[RawMessage]:
        with Reader(file) as reader:
            for connection in reader.connections:
                self.topics[connection.topic] = connection.msgtype
                self._definitions[connection.msgtype] = connection.msgdef.data
            for connection, time_ns, data in reader.messages():
                yield RawMessage(connection.topic, connection.msgtype, time_ns / 1e9, bytes(data))


def _natural_order(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
