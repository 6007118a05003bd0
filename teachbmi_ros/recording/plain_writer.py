"""Writes messages into a bag from plain values, with no ROS."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from teachbmi_ros.recording.bag_writer import BagWriter
from teachbmi_ros.recording.definitions import full_definition


class PlainWriter:
    """`topics` gives each relative name's type. Only EEG chunks are not latched."""

    def __init__(self, folder: Path, topics: Mapping[str, str]) -> None:
        self._types, self._topics = get_typestore(Stores.EMPTY), topics
        for kind in topics.values():
            self._types.register(get_types_from_msg(full_definition(kind), kind))
        self.bag = BagWriter(folder)
        for name, kind in topics.items():
            latched = not kind.endswith("EegChunk")
            self.bag.add_topic(f"/{name}", kind, self._types.hash_rihs01(kind), latched=latched)

    def write(self, topic: str, time_s: float, fields: Mapping[str, Any]) -> None:
        """A header is given as its time, and a field that is left out is zero or empty."""
        kind = self._topics[topic]
        serialized = self._types.serialize_cdr(self._message(kind, fields), kind)
        self.bag.write(f"/{topic}", time_s, bytes(serialized))

    def _message(self, kind: str, fields: Any) -> Any:
        if kind == "std_msgs/msg/Header":
            whole_s = int(fields)
            nanosec = min(round((fields - whole_s) * 1e9), 10**9 - 1)
            fields = {"stamp": {"sec": whole_s, "nanosec": nanosec}}
        described = self._types.fielddefs[kind][1]
        return self._types.types[kind](*(self._value(t, fields.get(name)) for name, t in described))

    def _value(self, described: Any, value: Any) -> Any:
        form, detail = described
        if form == Nodetype.NAME:
            return self._message(detail, value)
        if form == Nodetype.BASE:
            return ("" if detail[0] == "string" else 0) if value is None else value
        element = detail[0][1][0]
        if element == "string":
            return list(value or ())
        if isinstance(value, bytes):
            return np.frombuffer(value, np.uint8)
        return np.asarray(() if value is None else value, element).ravel()
