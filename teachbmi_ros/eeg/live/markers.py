"""Onsets as an LSL marker stream, for LabRecorder and other tools."""

import pylsl

MARKER_STREAM = "teachbmi-onsets"
OFFSET_KEY = "onset_offset_s"


def marker_source_id(eeg_stream: str) -> str:
    """The same in every run on one amplifier, so that LabRecorder finds the stream again."""
    return f"{MARKER_STREAM}:{eeg_stream}"


class OnsetMarkers:
    """One marker an action, `onset/<trial>`. It never says whether the action was right."""

    def __init__(self, eeg_stream: str, onset_offset_s: float) -> None:
        stream = pylsl.StreamInfo(
            MARKER_STREAM,
            "Markers",
            1,
            pylsl.IRREGULAR_RATE,
            pylsl.cf_string,
            marker_source_id(eeg_stream),
        )
        stream.desc().append_child_value(OFFSET_KEY, repr(onset_offset_s))
        self._outlet = pylsl.StreamOutlet(stream)

    def push(self, trial: int, lsl_s: float) -> None:
        self._outlet.push_sample([f"onset/{trial}"], lsl_s)
