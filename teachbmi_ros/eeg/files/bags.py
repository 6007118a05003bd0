"""A bag under a reading. Its run has settled every choice, but a user may still change them."""

import pkgutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from teachbmi_ros.eeg.channel_kinds import EEG, EOG
from teachbmi_ros.eeg.channel_plan import Channel
from teachbmi_ros.eeg.files.assembly import Assembly
from teachbmi_ros.eeg.files.event_sources import Marks
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.reading import Choice

# It lives with the bag format, in a layer above this one.
_READ_BAG = "teachbmi_ros.recording.as_eeg:read_bag"


def read_bag(path: Path, reading: FileReading) -> Recording:
    """As it was recorded, unless the reading sets something."""
    bag: Recording = pkgutil.resolve_name(_READ_BAG)(path)
    if not reading.given():
        choice = Choice("all", "as recorded", "its run settled channels, unit, rate and onsets")
        return replace(bag, choices=(choice,), event_sources={"onsets": bag.event_counts()})
    channels = [Channel(name, EEG, "uV", kind=EEG) for name in bag.channels]
    channels += [Channel(name, EOG, "uV") for name in bag.other_channels]
    data = np.vstack([bag.data_uv, *bag.other_channels.values()], dtype=np.float32)
    assembly = Assembly(bag.source, channels, data, reading)
    assembly.notes += bag.notes
    assembly.marks.append(Marks("onsets", list(bag.events)))
    assembly.read_triggers()
    return assembly.finish(assembly.declared_rate(bag.sfreq), breaks=bag.breaks)
