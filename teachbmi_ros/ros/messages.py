"""Plain data to messages. The way back, which bags need too, is in `recording.messages`."""

import array
from typing import Protocol

import numpy as np
from builtin_interfaces.msg import Time
from std_msgs.msg import Header
from teachbmi_msgs import msg

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.recording.messages import model_fields, verdict_fields
from teachbmi_ros.teaching.policy import Decision


class _Beliefs(Protocol):
    """A policy, or the recording of one."""

    def belief(self) -> Floats | None: ...

    def action_values(self) -> Floats | None: ...


def to_stamp(time_s: float) -> Time:
    whole_s = int(time_s)
    return Time(sec=whole_s, nanosec=min(round((time_s - whole_s) * 1e9), 10**9 - 1))


def sequence(typecode: str, values: Floats | None) -> array.array:
    """An array for a message field: rclpy would check every element of a list."""
    content = b"" if values is None else np.asarray(values, dtype=typecode).tobytes()
    return array.array(typecode, content)


def info_message(stream: StreamInfo) -> msg.EegInfo:
    return msg.EegInfo(
        stream=stream.name,
        sfreq=float(stream.sfreq),
        channels=list(stream.channels),
        eog_channels=list(stream.eog_channels),
        eog_weights=sequence("d", stream.eog_weights),
    )


def chunk_message(chunk: Chunk) -> msg.EegChunk:
    return msg.EegChunk(
        header=Header(stamp=to_stamp(chunk.start_s)),
        first_sample=chunk.first_sample,
        segment=chunk.segment,
        period_s=float(chunk.period_s),
        n_channels=len(chunk.data_uv),
        data_uv=sequence("f", chunk.data_uv.T),
    )


def assessment_message(trial: int, onset_s: float, assessment: Assessment) -> msg.Assessment:
    header = Header(stamp=to_stamp(onset_s))
    message = msg.Assessment(header=header, trial=trial, **verdict_fields(assessment))
    if epoch := assessment.epoch:
        message.channels = list(epoch.layout.channels)
        message.sfreq, message.start_s = float(epoch.layout.sfreq), float(epoch.layout.start_s)
        message.epoch_uv = sequence("d", epoch.data_uv)
    return message


def model_message(model: object) -> msg.Model:
    fields = model_fields(model)
    return msg.Model(**fields | {"content": array.array("B", fields["content"])})


def decision_message(
    header: Header, trial: int, decision: Decision, policy: _Beliefs
) -> msg.Decision:
    return msg.Decision(
        header=header,
        trial=trial,
        reason=decision.assessment.reason,
        log_likelihood_ratio=float(decision.assessment.log_likelihood_ratio),
        declared=bool(decision.declared),
        belief=sequence("f", policy.belief()),
        action_values=sequence("f", policy.action_values()),
        notices=decision.notices,
    )


def attachment_message(name: str, content: bytes) -> msg.Attachment:
    return msg.Attachment(name=name, content=array.array("B", content))
