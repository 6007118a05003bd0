"""A lab's own script, which knows nothing of teachbmi: it plays a recording over LSL in real time.

The first half of its events are marked `correct` or `error`, and the others `event`. Until its
standard input closes, it repeats the recording's end without events.
"""

import select
import sys
import time

import mne
import numpy as np
import pylsl

EEG, MARKERS = "played-eeg", "played-markers"
_CHUNK = 4


def play() -> None:
    raw = mne.io.read_raw_fif(sys.argv[1], preload=True, verbose="error")
    sfreq, samples_uv = raw.info["sfreq"], np.ascontiguousarray(raw.get_data().T * 1e6, np.float32)
    onsets = np.rint((raw.annotations.onset - raw.first_time) * sfreq).astype(int).tolist()
    names = ["error" if name == "target" else "correct" for name in raw.annotations.description]
    names[len(names) // 2 :] = ["event"] * (len(names) - len(names) // 2)
    info = pylsl.StreamInfo(EEG, "EEG", len(raw.ch_names), sfreq, "float32", EEG)
    info.set_channel_labels(raw.ch_names)
    info.set_channel_units("microvolts")
    eeg = pylsl.StreamOutlet(info)
    markers = pylsl.StreamOutlet(pylsl.StreamInfo(MARKERS, "Markers", 1, 0, "string", MARKERS))

    def send(part_uv: np.ndarray, start_s: float, events: dict[int, str]) -> float:
        for first in range(0, len(part_uv), _CHUNK):
            indices = np.arange(first, min(first + _CHUNK, len(part_uv)))
            time.sleep(max(0.0, start_s + indices[-1] / sfreq - pylsl.local_clock()))
            eeg.push_chunk(part_uv[indices], (start_s + indices / sfreq).tolist())
            for index in sorted(events.keys() & indices.tolist()):
                markers.push_sample([events[index]], start_s + index / sfreq)
        return start_s + len(part_uv) / sfreq

    now_s, end_uv = pylsl.local_clock(), samples_uv[-round(3 * sfreq) :]
    while not select.select([sys.stdin], [], [], 0)[0]:
        now_s = send(end_uv, now_s, {})
    now_s = send(samples_uv, now_s, dict(zip(onsets, names, strict=True)))
    while True:
        now_s = send(end_uv, now_s, {})
