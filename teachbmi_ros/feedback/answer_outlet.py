"""Answers as an LSL stream."""

import pylsl

from teachbmi_ros.decoding.assessment import Assessment

ANSWER_STREAM = "teachbmi-feedback"
_CHANNELS = ("valid", "p_error", "log_likelihood_ratio")


class AnswerOutlet:
    """Its source id is the same in every run, so that a reader finds it again after a restart."""

    def __init__(self, markers: str) -> None:
        source_id = f"{ANSWER_STREAM}:{markers}"
        stream = pylsl.StreamInfo(
            ANSWER_STREAM, "Feedback", len(_CHANNELS), pylsl.IRREGULAR_RATE, "float32", source_id
        )
        stream.set_channel_labels(list(_CHANNELS))
        self._outlet = pylsl.StreamOutlet(stream)

    def push(self, assessment: Assessment, lsl_s: float) -> None:
        values = [float(getattr(assessment, channel)) for channel in _CHANNELS]
        self._outlet.push_sample(values, lsl_s)
