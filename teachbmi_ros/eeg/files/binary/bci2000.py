"""BCI2000. MNE gives its raw counts and one state; the header has their gains, and the others."""

import re
from pathlib import Path
from urllib.parse import unquote

import mne
import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.binary.opened import Opened
from teachbmi_ros.eeg.units import microvolts_per

_STATE = re.compile(r"^(\w+) (\d+) \d+ (\d+) (\d+)\s*$", re.M)
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)(\w*)", re.I)
_CODE_STATE = "StimulusCode"


def open_bci2000(path: Path, _: Path) -> Opened:
    """In microvolts, with each state as a channel. StimulusCode is the trigger."""
    if not hasattr(mne.io, "read_raw_bci2k"):
        raise InputError(f"{path} is BCI2000, which needs a later MNE: pip install -U mne")
    counts = mne.io.read_raw_bci2k(path, preload=True).pick("eeg")
    with path.open("rb") as file:
        sizes = dict(re.findall(r"(\w+)=\s*(\d+)", file.readline().decode("latin1")))
        file.seek(0)
        header = file.read(int(sizes["HeaderLen"])).decode("latin1")
    data, n_channels = counts.get_data(), len(counts.ch_names)
    gains, offsets, names = (
        _listed(header, key, n_channels)
        for key in ("SourceChGain", "SourceChOffset", "ChannelNames")
    )
    if offsets:
        data -= np.array([[_microvolts(offset)] for offset in offsets])
    data *= 1e-6 * np.array([[_microvolts(gain)] for gain in gains or ["1"]])
    frame_bytes = (path.stat().st_size - len(header)) // counts.n_times
    frames = np.memmap(path, np.uint8, "r", len(header), (counts.n_times, frame_bytes))
    vectors = np.array(frames[:, frame_bytes - int(sizes["StatevectorLen"]) :])
    bits = np.unpackbits(vectors, axis=1, bitorder="little")
    states = {}
    for name, *place in _STATE.findall(header):
        length, byte, bit = map(int, place)
        own = bits[:, 8 * byte + bit :][:, :length]
        states[name] = own @ 2.0 ** np.arange(own.shape[1])
    types = ["eeg"] * n_channels + ["stim"] * len(states)
    info = mne.create_info([*(names or counts.ch_names), *states], counts.info["sfreq"], types)
    raw = mne.io.RawArray(np.vstack([data, *states.values()]), info)
    others = [name for name in states if name != _CODE_STATE]
    return Opened(raw, ("uV" if gains else "", 1e-6), unused=others)


def _listed(header: str, key: str, length: int) -> list[str]:
    """A list parameter's values; none unless there is one for each channel."""
    found = re.search(rf"\b{key}= *(\d+|\{{[^}}]*\}}) (.*)", header)
    if not found or (found[1].isdigit() and int(found[1]) < length):
        return []
    values = [unquote(value) for value in found[2].partition("//")[0].split()[:length]]
    return values if len(values) == length and "auto" not in values else []


def _microvolts(text: str) -> float:
    """`0.1`, `0.1muV` or `1e-4mV`."""
    found = _QUANTITY.fullmatch(text)
    return float(found[1]) * microvolts_per(found[2]) if found else float(text)
