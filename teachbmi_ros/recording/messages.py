"""Messages to plain data and back. They may be rclpy's or a bag's: only the fields matter."""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout
from teachbmi_ros.eeg.stream import Chunk, StreamInfo


class Phase(IntEnum):
    """As in Status.msg."""

    WAITING = 0
    CALIBRATION = 1
    CONTROL = 2
    FINISHED = 3
    STOPPED = 4
    FAILED = 5


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def pose_of(message: Any) -> Pose:
    place, turn = message.position, message.orientation
    return Pose(place.x, place.y, 2 * math.atan2(turn.z, turn.w))


def stream_info(message: Any) -> StreamInfo:
    weights = np.asarray(message.eog_weights, dtype=float)
    return StreamInfo(
        message.stream,
        message.sfreq,
        tuple(message.channels),
        tuple(message.eog_channels),
        weights.reshape(len(message.channels), -1) if weights.size else None,
    )


def chunk(message: Any) -> Chunk:
    data_uv = np.asarray(message.data_uv, dtype=np.float32).reshape(-1, message.n_channels).T
    start_s = seconds(message.header.stamp)
    return Chunk(data_uv, message.first_sample, message.segment, start_s, message.period_s)


def assessment(message: Any) -> Assessment:
    epoch = None
    if len(message.epoch_uv):
        data_uv = np.array(message.epoch_uv, dtype=float).reshape(len(message.channels), -1)
        channels, n_times = tuple(message.channels), data_uv.shape[1]
        epoch = Epoch(data_uv, EpochLayout(channels, message.sfreq, message.start_s, n_times))
    return Assessment(message.log_likelihood_ratio, message.reason, epoch)


def verdict_fields(verdict: Assessment) -> dict[str, Any]:
    """Those that Assessment and Answer share."""
    return {
        "valid": verdict.valid,
        "reason": verdict.reason,
        "p_error": verdict.p_error,
        "log_likelihood_ratio": float(verdict.log_likelihood_ratio),
    }


def model_fields(model: Any) -> dict[str, Any]:
    """Those of Model that hold a decoder or a detector, and its estimate."""
    fields = {"content": model.to_bytes()}
    if estimate := model.estimate:
        fields |= {"trials": estimate.trials, "above_chance": bool(estimate.above_chance)}
        fields["balanced_accuracy"] = float(estimate.balanced_accuracy)
        fields["accuracy_low"] = float(estimate.accuracy_low)
    return fields
