"""Reads a bag front to back, with no need of ROS, of an index or of `metadata.yaml`."""

import heapq
import io
import shutil
import sqlite3
import struct
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import zstandard
from mcap import records
from mcap.exceptions import McapError
from mcap.stream_reader import CRCValidationError, StreamReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from teachbmi_ros.common.bag_files import COMPRESSED, bag_files, missing_parts
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.definitions import full_definition

_DAMAGE = (
    *(McapError, CRCValidationError, zstandard.ZstdError, sqlite3.DatabaseError),
    *(struct.error, UnicodeError),
)
# No checksum covers a record's own header, so a wrong byte there claims any size or channel.
_NONSENSE = (MemoryError, OverflowError, KeyError)
# Messages that were compressed one by one are written in the order in which threads finish.
_MOST_OUT_OF_ORDER = 256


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
        self._files = bag_files(path)
        if not self._files:
            raise InputError(
                f"{path} is not a bag: it has no .mcap or .db3 file. "
                "Name the folder that a run recorded."
            )
        self.topics: dict[str, str] = {}
        """The type of each topic met so far."""
        self.damaged_files: set[str] = set()
        """Those met so far that break off; what comes before the break is read."""
        self.missing_files = missing_parts(self._files)
        self._definitions: dict[str, str] = {}
        self._types = get_typestore(Stores.EMPTY)

    def raw_messages(self) -> Iterator[RawMessage]:
        waiting: list[tuple[float, int, RawMessage]] = []
        for count, (raw, was_compressed) in enumerate(self._as_written()):
            heapq.heappush(waiting, (raw.time_s, count, raw))
            while len(waiting) > (_MOST_OUT_OF_ORDER if was_compressed else 0):
                yield heapq.heappop(waiting)[-1]
        yield from (raw for *_, raw in sorted(waiting))

    def messages(self, wanted: Callable[[RawMessage], bool]) -> Iterator[tuple[RawMessage, Any]]:
        """The wanted messages, each beside its decoded fields."""
        return ((raw, self.decode(raw)) for raw in self.raw_messages() if wanted(raw))

    def decode(self, raw: RawMessage) -> Any:
        if raw.message_type not in self._types.types:
            # Before ROS 2 Iron a database held no definitions.
            definition = self._definitions.get(raw.message_type)
            definition = definition or full_definition(raw.message_type)
            self._types.register(get_types_from_msg(definition, raw.message_type))
        return self._types.deserialize_cdr(raw.serialized, raw.message_type)

    def _as_written(self) -> Iterator[tuple[RawMessage, bool]]:
        """Each message, unpacked, and whether it was compressed by itself."""
        unpacker = zstandard.ZstdDecompressor()
        for file in self._files:
            is_mcap = file.name.removesuffix(COMPRESSED).endswith(".mcap")
            try:
                for raw in self._read_mcap(file) if is_mcap else self._read_db3(file):
                    # CDR begins with a zero byte, so this needs no word from the metadata.
                    if raw.serialized.startswith(zstandard.FRAME_HEADER):
                        yield replace(raw, serialized=unpacker.decompress(raw.serialized)), True
                    else:
                        yield raw, False
            except (*_DAMAGE, *_NONSENSE):
                self.damaged_files.add(file.name)
            except OSError as error:
                raise InputError(f"Cannot read {file}: {error.strerror}. Check it.") from None

    def _read_mcap(self, file: Path) -> Iterator[RawMessage]:
        type_of_schema: dict[int, str] = {}
        topic_of_channel: dict[int, str] = {}
        with _unpacked(file) as stream:
            for record in StreamReader(stream, validate_crcs=True).records:
                if isinstance(record, records.Message):
                    topic = topic_of_channel[record.channel_id]
                    yield RawMessage(topic, self.topics[topic], record.log_time / 1e9, record.data)
                elif isinstance(record, records.Schema):
                    type_of_schema[record.id] = record.name
                    if record.encoding == "ros2msg":
                        self._definitions[record.name] = record.data.decode()
                elif isinstance(record, records.Channel):
                    topic_of_channel[record.id] = record.topic
                    self.topics[record.topic] = type_of_schema.get(record.schema_id, "")

    def _read_db3(self, file: Path) -> Iterator[RawMessage]:
        with _database(file) as database:
            topics = database.execute("SELECT id, name, type FROM topics").fetchall()
            names = {number: name for number, name, _ in topics}
            self.topics |= {name: message_type for _, name, message_type in topics}
            if database.execute("PRAGMA table_info(message_definitions)").fetchall():
                self._definitions |= database.execute(
                    "SELECT topic_type, encoded_message_definition FROM message_definitions "
                    "WHERE encoding = 'ros2msg'"
                )
            rows = database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id")
            for number, time_ns, data in rows:
                yield RawMessage(names[number], self.topics[names[number]], time_ns / 1e9, data)


def _unpacked(file: Path) -> IO[bytes]:
    if file.suffix == COMPRESSED:
        return io.BufferedReader(zstandard.open(file, "rb"))
    return file.open("rb")


@contextmanager
def _database(file: Path) -> Iterator[sqlite3.Connection]:
    """Never writes into the bag's folder. rosbags' reader refuses a file that breaks off."""
    log = file.with_name(f"{file.name}-wal")
    with ExitStack() as opened:
        if file.suffix == COMPRESSED or log.exists():
            copy = Path(opened.enter_context(tempfile.TemporaryDirectory()), "bag.db3")
            with _unpacked(file) as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
            if log.exists():  # A killed recorder's last messages are still in there.
                shutil.copyfile(log, f"{copy}-wal")
            address = copy.as_uri()
        else:
            file.open("rb").close()  # SQLite would not say why it cannot.
            address = f"{file.absolute().as_uri()}?immutable=1"
        database = opened.enter_context(closing(sqlite3.connect(address, uri=True)))
        # Or SQLite reads nothing from a file that is shorter than its header says.
        database.execute("PRAGMA writable_schema = ON")
        yield database
