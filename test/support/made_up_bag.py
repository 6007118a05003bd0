"""The recording of `eeg_files` as a bag, through the recorder's own writer."""

from dataclasses import fields

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from support import eeg_files as files

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.provenance import session_files
from teachbmi_ros.recording.bag_writer import BagWriter
from teachbmi_ros.recording.definitions import full_definition

START_S = 1.7e9
EOG_UV = 50 * np.sin(np.arange(30 * 128) / 20)
EOG_WEIGHTS = np.array([0.4, 0.2, 0.1])
RAW_UV = np.vstack([files.signal_uv() + np.outer(EOG_WEIGHTS, EOG_UV), EOG_UV])
_CHUNK = 32


class _Writer:
    def __init__(self, folder):
        self.bag = BagWriter(folder)
        self._store = get_typestore(Stores.EMPTY)
        for name in ("Attachment", "EegInfo", "EegChunk", "Outcome"):
            self.add_topic(f"/{name}", name)

    def add_topic(self, topic, kind):
        full_name = f"teachbmi_msgs/msg/{kind}"
        self._store.register(get_types_from_msg(full_definition(full_name), full_name))
        self.bag.add_topic(topic, full_name, "", latched=False)

    def make(self, kind, /, **values):
        """Numbers, flags and strings that are not given are zero or empty."""
        message_type = self._store.types[f"teachbmi_msgs/msg/{kind}"]
        for field in fields(message_type):
            if field.name.islower() and not field.name.startswith("_"):
                values.setdefault(field.name, "" if field.type == "str" else 0)
        return message_type(**values)

    def header(self, sample):
        time_type = self._store.types["builtin_interfaces/msg/Time"]
        stamp = time_type(*divmod(int(START_S) * 10**9 + round(sample / files.SFREQ * 1e9), 10**9))
        return self._store.types["std_msgs/msg/Header"](stamp, "")

    def write(self, kind, /, **values):
        self.write_message(f"/{kind}", self.make(kind, **values))

    def write_message(self, topic, message):
        self.bag.write(
            topic, START_S, bytes(self._store.serialize_cdr(message, message.__msgtype__))
        )


def _write_cues(writer, cues):
    writer.add_topic("/experiment/imagery", "Imagery")
    for trial, (sample, action) in enumerate(cues, 1):
        cue = writer.make("Imagery", header=writer.header(sample), trial=trial, action=action)
        writer.write_message("/experiment/imagery", cue)


def write_bag(
    folder, *, missing=range(0), n_unlabelled=0, n_undecoded=0, reason="", config=None, cues=()
):
    """A flush every second. Chunks that start in `missing` are lost; `reason` spoils trial 1.

    `cues` holds the sample and the action of each period of imagery.
    """
    writer = _Writer(folder)
    for name, content in session_files(parse_config(config or {}, "test"), []).items():
        writer.write("Attachment", name=name, content=np.frombuffer(content, np.uint8))
    about = {"channels": list(files.CHANNELS), "eog_channels": ["VEOG"], "sfreq": files.SFREQ}
    writer.write("EegInfo", stream="amp", eog_weights=EOG_WEIGHTS, **about)
    if cues:
        _write_cues(writer, cues)
    n_sent = 0
    for start in range(0, RAW_UV.shape[1], _CHUNK):
        if start not in missing:
            writer.write(
                "EegChunk",
                header=writer.header(start),
                first_sample=n_sent,
                segment=int(start > n_sent),
                period_s=1 / files.SFREQ,
                n_channels=len(RAW_UV),
                data_uv=RAW_UV[:, start : start + _CHUNK].T.ravel().astype(np.float32),
            )
            n_sent += _CHUNK
        for index in np.flatnonzero(start == files.ONSETS + 128):
            header, is_error = writer.header(files.ONSETS[index]), bool(files.CODES[index] == 2)
            goal = -1 if index >= len(files.ONSETS) - n_unlabelled else 3
            trial = writer.make(
                "Trial", header=header, trial=index + 1, goal=goal, is_error=is_error
            )
            evidence = {"log_likelihood_ratio": 1.0 if is_error else -1.0}
            evidence["decoded"] = bool(index >= n_undecoded)
            spoilt = reason if index == 0 else ""
            writer.write("Outcome", header=header, trial=trial, reason=spoilt, **evidence)
        if start % 128 == 0:
            writer.bag.flush()
    writer.bag.close()
    return folder
