"""One small made-up recording, and writers that save it in each format."""

import struct

import mne
import numpy as np

SFREQ = 128.0
CHANNELS = ("Fz", "FCz", "Cz")
ONSETS = np.arange(3, 27, 2) * 128
CODES = np.tile([1, 1, 2], 4)
"""2 marks an error, which has a bump of 30 microvolts at 0.3 s."""
_XDF_TYPES = {"float32": "<f4", "double64": "<f8", "int16": "<i2", "int32": "<i4"}


def signal_uv(seed=0, channels=CHANNELS):
    data = np.random.default_rng(seed).normal(0, 5, (len(channels), 30 * 128))
    for onset in ONSETS[CODES == 2]:
        data[:, onset + 25 : onset + 51] += 30 * np.hanning(26)
    return data.round(2)


def marker_levels():
    levels = np.zeros(30 * 128)
    levels[ONSETS] = CODES
    return levels


def make_raw(data_uv=None, channels=CHANNELS, names=("correct", "error"), first_samp=0):
    data_uv = signal_uv(channels=channels) if data_uv is None else data_uv
    info = mne.create_info(list(channels), SFREQ, "eeg")
    raw = mne.io.RawArray(data_uv * 1e-6, info, first_samp, verbose="error")
    return raw.set_annotations(mne.Annotations(ONSETS / SFREQ, 0, [names[c - 1] for c in CODES]))


def save(instance, path):
    instance.save(path, verbose="error")
    return path


def csv_text(times_s=None):
    times_s = np.arange(30 * 128) / SFREQ if times_s is None else times_s
    rows = zip(times_s, signal_uv().T, marker_levels(), strict=True)
    return "time,Fz,FCz,Cz,marker\n" + "".join(
        f"{time_s:.4f},{a:.2f},{b:.2f},{c:.2f},{code:.0f}\n" for time_s, (a, b, c), code in rows
    )


class XdfWriter:
    """Chunks as in the XDF 1.0 specification."""

    def __init__(self):
        self.content = b"XDF:"
        self._formats = []
        self._chunk(1, b'<?xml version="1.0"?><info><version>1.0</version></info>')

    def stream(self, name, kind, sfreq, channel_format, labels=("",), unit="microvolts", **more):
        """`more` are further children of each channel."""
        self._formats.append(channel_format)
        fields = "".join(f"<{key}>{text}</{key}>" for key, text in {"unit": unit, **more}.items())
        channels = "".join(f"<channel><label>{label}</label>{fields}</channel>" for label in labels)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{sfreq}</nominal_srate>"
            f"<channel_count>{len(labels)}</channel_count>"
            f"<channel_format>{channel_format}</channel_format>"
            f"<desc><channels>{channels}</channels></desc></info>"
        )
        self._chunk(2, struct.pack("<I", len(self._formats)) + header.encode())
        return len(self._formats)

    def samples(self, stream, stamps_s, rows):
        body = bytearray(struct.pack("<IBI", stream, 4, len(stamps_s)))
        for stamp_s, row in zip(stamps_s, rows, strict=True):
            body += struct.pack("<Bd", 8, stamp_s)
            if self._formats[stream - 1] == "string":
                for text in [row] if isinstance(row, str) else row:
                    body += struct.pack("<BB", 1, len(text.encode())) + text.encode()
            else:
                body += np.asarray(row, dtype=_XDF_TYPES[self._formats[stream - 1]]).tobytes()
        self._chunk(3, bytes(body))

    def clock_offset(self, stream, time_s, offset_s):
        self._chunk(4, struct.pack("<Idd", stream, time_s, offset_s))

    def save(self, path):
        for stream in range(len(self._formats)):
            self._chunk(6, struct.pack("<I", stream + 1) + b"<info></info>")
        path.write_bytes(self.content)
        return path

    def _chunk(self, tag, body):
        self.content += struct.pack("<BIH", 4, len(body) + 2, tag) + body


def xdf_with_markers(stamps_s=None, keep=slice(None), scale=1.0, unit="microvolts"):
    """The markers come first, and then the EEG, a second to a chunk."""
    stamps_s = 1000 + np.arange(30 * 128) / SFREQ if stamps_s is None else stamps_s
    writer = XdfWriter()
    eeg = writer.stream("amp", "EEG", SFREQ, "float32", CHANNELS, unit)
    markers = writer.stream("task", "Markers", 0, "string")
    writer.samples(markers, 1000 + ONSETS / SFREQ, [str(code) for code in CODES])
    stamps_s, rows = stamps_s[keep], scale * signal_uv().T[keep]
    for start in range(0, len(rows), 128):
        writer.samples(eeg, stamps_s[start : start + 128], rows[start : start + 128])
    return writer
