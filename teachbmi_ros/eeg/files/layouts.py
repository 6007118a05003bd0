"""How vendors' programs lay out their files: one row each, and no code of their own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from teachbmi_ros.eeg.channel_kinds import OTHER, TRIGGER
from teachbmi_ros.eeg.channel_plan import Channel


@dataclass(frozen=True)
class Layout:
    """Patterns are regular expressions in any letter case. Empty fields follow the usual rules."""

    name: str
    sign: str
    """Found in the file's name, its lines above the header, or its labels joined by commas."""
    eeg: str = ""
    """The only labels that are EEG."""
    markers: str = ""
    """The only labels that hold events."""
    rate_hz: float | None = None
    """If the device has only one, and its files do not declare it."""
    counter: str = ""
    """A column that counts samples without wrapping, and so shows lost ones."""
    joined_by: str = ""
    """What parts several events in one cell."""
    event_times: str = ""
    """A column with the time of each of those events."""
    marker_file: tuple[str, str] | None = None
    """The end of the recording's name, and what stands for it in the name of its events."""
    companions: str = ""
    """What stands for that end in the names of all the files beside it."""
    copies: tuple[str, str] | None = None
    """The names of its files, and of the poorer copies that it saves beside them."""
    unnamed_eeg: tuple[tuple[int, float | None], ...] = ()
    """For files without a header: each board's number of channels, and its rate if that tells it
    apart. The first that fits follows one column of counts."""
    has_empty_columns: bool = False

    def applied_to(self, channel: Channel) -> Channel:
        """The channel with the kind that this layout gives it."""
        if self.markers and re.fullmatch(self.markers, channel.label, re.I):
            return replace(channel, kind=TRIGGER)
        if self.eeg and not re.fullmatch(self.eeg, channel.name or channel.label, re.I):
            return replace(channel, kind=OTHER)
        return channel


LAYOUTS = (
    # DataWriterODF.pde and BoardCyton.pde of OpenBCI's GUI.
    Layout(
        "OpenBCI GUI",
        r"^\W*(OpenBCI Raw|OBCI SD Convert)",
        copies=(r"OpenBCI-RAW.*\.txt", r"BrainFlow-RAW.*\.csv"),
        unnamed_eeg=((4, 200), (16, None), (8, None), (4, None)),
        has_empty_columns=True,
    ),
    # The EmotivPRO manual, "CSV files". Its EDF files have the same channels.
    Layout(
        "EmotivPRO",
        r"\bMarkerValueInt\b|\bEEG\.Counter\b|\bRAW_CQ\b",
        eeg=r"(EEG\.)?(Fp|[A-Z]{1,2})(z|\d{1,2})",
        markers=r"MarkerValueInt|(EEG\.)?Marker_?Hardware|Marker",
    ),
    # The sample files of Unicorn Recorder, and unicorn.h.
    Layout("Unicorn Recorder", r"\bValidation Indicator\b", rate_hz=250, counter="Counter"),
    # Mind Monitor's own header, and that of its maker's OSC receiver.
    Layout("Mind Monitor", r"\bRAW_TP9\b", eeg=r"RAW_\w+", markers="Elements|Marker"),
    # The documentation of OpenViBE's CSV File Writer.
    Layout(
        "OpenViBE",
        r"\bEvent Id,Event Date\b",
        joined_by=":",
        event_times="Event Date",
        has_empty_columns=True,
    ),
    # explore.py and tools.py of explorepy.
    Layout(
        "Mentalab Explore",
        r"_ExG\.csv$",
        marker_file=("_ExG.csv", "_Marker.csv"),
        companions=r"_(Marker|ORN|Meta|Impedance)\.csv",
    ),
)

# BrainFlow writes no header. By the number of columns: the board, and its first and last EEG
# column from 0, after brainflow_boards.cpp. The last two are always Unix time and the marker.
BRAINFLOW_BOARDS = {
    8: ("Muse or BrainBit", 1, 4),
    15: ("Ganglion", 1, 4),
    19: ("Unicorn", 0, 7),
    24: ("Cyton", 1, 8),
    25: ("Ganglion with WiFi", 1, 4),
    32: ("Cyton with Daisy", 1, 16),
    35: ("FreeEEG32", 1, 32),
}


def find_layout(labels: Sequence[str], lines: Sequence[str] = ()) -> Layout | None:
    """The first layout whose sign is in the labels, or in the file's name or first `lines`."""
    text = "\n".join([*lines, ",".join(labels)])
    return next((one for one in LAYOUTS if re.search(one.sign, text, re.I | re.M)), None)


def recording_beside(path: Path) -> Path | None:
    """The recording that this file accompanies, if it is no recording itself."""
    for layout in LAYOUTS:
        part = layout.companions and re.fullmatch(f"(.+){layout.companions}", path.name, re.I)
        if part and layout.marker_file:
            main = path.with_name(part[1] + layout.marker_file[0])
            return main if main.exists() else None
    return None


def without_copies(paths: list[Path]) -> list[Path]:
    """A folder's tables, less those that a program saves as a second form of its own."""
    for own, copy in (layout.copies for layout in LAYOUTS if layout.copies):
        if any(re.fullmatch(own, path.name, re.I) for path in paths):
            paths = [path for path in paths if not re.fullmatch(copy, path.name, re.I)]
    return paths
