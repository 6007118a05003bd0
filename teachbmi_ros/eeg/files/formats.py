"""The formats of recordings: how each is recognised, and what reads it or converts it."""

import re
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from teachbmi_ros.common.bag_files import BAG_ENDINGS, bag_files
from teachbmi_ros.common.errors import InputError

KNOWN = "EDF, BDF, BrainVision, EEGLAB, FIF, XDF, CSV, a teachbmi bag or a format in docs/files.md"

# Readers are named, not imported: each brings a slow import that the other formats can do
# without, and the one for bags lives with the bag format, in a layer above this one.
_MNE = "teachbmi_ros.eeg.files.binary.through_mne:read_with_mne"
_SIGN_BYTES = 1024


class Rank(IntEnum):
    """In a folder, only the recordings of the first rank that it holds count."""

    EXCHANGE = 0
    VENDOR = 1
    TABLE = 2
    MATLAB = 3


@dataclass(frozen=True)
class Format:
    name: str
    endings: tuple[str, ...]
    opener: str = ""
    """For MNE's formats: a function of `binary/opening.py`, or else of `mne.io`."""
    sign: bytes = b""
    """A pattern for the first bytes of any such file."""
    beside: tuple[str, ...] = ()
    """Where the ending has many uses: the endings of a header, one of which must exist."""
    rank: Rank = Rank.VENDOR
    reader: str = _MNE
    is_shared: bool = False
    """Whether other files have this ending too, so that it takes the sign to recognise one."""

    def has_sign(self, path: Path) -> bool:
        """True also if the format has none."""
        if not self.sign or path.is_dir():
            return True
        with path.open("rb") as file:
            return re.match(self.sign, file.read(_SIGN_BYTES), re.S) is not None


_FIRST = Rank.EXCHANGE
_MATLAB = rb"MATLAB \d"
_XDF = "teachbmi_ros.eeg.files.xdf:read_xdf"
BAG = Format("a bag", (*BAG_ENDINGS,), rank=_FIRST, reader="teachbmi_ros.eeg.files.bags:read_bag")
TABLE = Format(
    "a table",
    (".csv", ".tsv", ".txt"),
    rank=Rank.TABLE,
    reader="teachbmi_ros.eeg.files.tables.recording:read_csv",
)
FORMATS = (
    Format("EDF", (".edf",), "open_edf", rb"0 {7}", rank=_FIRST),
    Format("BDF", (".bdf",), "open_edf", rb"\xffBIOSEMI", rank=_FIRST),
    Format("GDF", (".gdf",), "read_raw_gdf", rb"GDF ", rank=_FIRST),
    Format("BrainVision", (".vhdr", ".ahdr"), "open_vision", rb".{0,3}Brain ?Vision", rank=_FIRST),
    Format("EEGLAB", (".set",), "open_eeglab", _MATLAB, rank=_FIRST),
    Format("FIF", (".fif", ".fif.gz"), "open_fif", rb"\0\0\0d|\x1f\x8b", rank=_FIRST),
    Format("XDF", (".xdf", ".xdfz", ".xdf.gz"), "", rb"XDF:|\x1f\x8b", rank=_FIRST, reader=_XDF),
    BAG,
    Format("ANT", (".cnt",), "read_raw_ant", rb"R(IFF|F64)", is_shared=True),
    Format("Neuroscan", (".cnt",), "open_neuroscan", rb"Version"),
    Format("EGI", (".mff",), "open_egi"),
    Format("EGI", (".raw", ".egi"), "open_egi", rb"\0\0\0[\2-\7]", is_shared=True),
    Format("Curry", (".cdt",), "read_raw_curry"),
    Format("Curry", (".dat",), "read_raw_curry", beside=(".dap",)),
    Format("BCI2000", (".dat",), "open_bci2000", rb"BCI2000V|HeaderLen", is_shared=True),
    Format("Nihon Kohden", (".eeg",), "open_nihon", rb"(EEG|QI|DAE)-\d", is_shared=True),
    Format("Nicolet", (".data",), "open_nicolet", beside=(".head",)),
    Format("Persyst", (".lay",), "read_raw_persyst"),
    Format("Neuroelectrics", (".nedf",), "read_raw_nedf", rb"\s*<"),
    Format("Nexstim eXimia", (".nxe",), "read_raw_eximia"),
    Format("Blackrock", tuple(f".ns{number}" for number in range(1, 7)), "read_raw_nsx"),
    Format("MEF3", (".mefd",), "read_raw_mef"),
    Format("Neuralynx", (".ncs",), "open_neuralynx"),
    Format("CTF", (".ds",), "read_raw_ctf"),
    Format("KIT", (".sqd", ".con"), "read_raw_kit"),
    TABLE,
    Format("MATLAB", (".mat",), "open_matlab", _MATLAB, rank=Rank.MATLAB),
)
_FOLDERS = (".mff", ".mefd", ".ds")

# The endings of a recording's other files, and those of the file to open.
_PARTS = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".fdt": (".set",),
    ".dat": (".lay", ".vhdr", ".set"),
    ".head": (".data",),
    ".evt": (".cnt",),
    **dict.fromkeys((".dap", ".rs3"), (".dat",)),
    **dict.fromkeys((".dpa", ".dpo", ".cef", ".ceo"), (".cdt", ".dat")),
    **dict.fromkeys((".21e", ".pnt"), (".eeg",)),
}

_TO_EDF = "Export it as EDF from the program that recorded it"
_UNREAD = {
    ".trc": ("Micromed", f"{_TO_EDF}, or convert it with the Python package neo"),
    ".e": ("Nicolet's own format", _TO_EDF),
    ".erd": ("Natus XLTEK", _TO_EDF),
    ".acq": ("BIOPAC", f"{_TO_EDF}, or convert it with the Python package bioread"),
    ".smr": ("Spike2", f"{_TO_EDF}, or convert it with the Python package neo"),
    ".poly5": ("TMSi", _TO_EDF),
    ".ov": ("OpenViBE's own format", "Convert it to GDF or CSV with openvibe-convert"),
    ".easy": ("Neuroelectrics' text format", "Name the .nedf or .edf file of the same recording"),
    ".avg": ("an average over trials", "Name the continuous recording that it was made from"),
    ".nwb": ("NWB", "Read it with pynwb, and save it as FIF with MNE"),
    **dict.fromkeys(
        (".hdf5", ".h5"),
        ("HDF5, such as g.Recorder writes", "Import it into EEGLAB, and save it as .set"),
    ),
    **dict.fromkeys((".xlsx", ".xls", ".ods"), ("a spreadsheet", "Save it as CSV")),
    **dict.fromkeys((".parquet", ".feather"), ("a binary table", "Save it as CSV with pandas")),
    **dict.fromkeys((".zip", ".gz", ".tar", ".7z", ".rar"), ("an archive", "Unpack it")),
    **dict.fromkeys(
        (".npy", ".pkl"), ("a Python array or object", "Save it as CSV, or as FIF with MNE")
    ),
    ".npz": (
        "arrays, such as a model or the covariances that `teachbmi adapt` takes",
        "If they are EEG, save them as CSV, or as FIF with MNE",
    ),
}
_STAND_INS = {
    rb"version https://git-lfs|/annex/objects": "a pointer to a file that was not downloaded",
    rb"\s*<(!doctype )?html": "a web page, from a download that failed",
}


def find_format(path: Path) -> Format | None:
    """The format that the path is the main file or folder of."""
    name = path.name.lower()
    if path.is_dir() and not name.endswith(_FOLDERS):
        return BAG if bag_files(path) else None
    for one in FORMATS:
        if not name.endswith(one.endings) or (one.beside and not sibling(path, one.beside)):
            continue
        if not one.is_shared or (path.is_file() and one.has_sign(path)):
            return one
    return None


def format_of(path: Path) -> Format:
    """As `find_format`, but says what else the file is, and how to convert it."""
    if found := find_format(path):
        return found
    if unread := _UNREAD.get(path.suffix.lower()):
        raise InputError(f"{path} is {unread[0]}, which is not read. {unread[1]}.")
    if refusal := misnamed(path):
        raise refusal
    if endings := _PARTS.get(path.suffix.lower()):
        raise InputError(
            f"{path} is one part of a recording, or in a format that is not read. Name its "
            f"{' or '.join(endings)} file, or export it as EDF."
        )
    raise InputError(f"{path} is not in a format that is read. Name {KNOWN}.")


def misnamed(path: Path) -> InputError | None:
    """A refusal if the file's first bytes show it to be something else than its name says."""
    for sign, what in _STAND_INS.items():
        if Format("", (), sign=b"(?i)" + sign).has_sign(path) and path.is_file():
            return InputError(f"{path} is {what}. Download the recording itself.")
    named = find_format(path)
    if named and named.sign and named.has_sign(path):
        return None
    for one in FORMATS:
        if one.rank == Rank.EXCHANGE and one.sign and path.is_file() and one.has_sign(path):
            return InputError(
                f"{path} seems to be {one.name}. If so, rename it to end in {one.endings[0]}."
            )
    return None


def main_file(path: Path) -> Path:
    """The file to open for one that may be any file of a recording."""
    if path.parent.name.lower().endswith(_FOLDERS) and not find_format(path):
        return path.parent
    endings = () if find_format(path) else _PARTS.get(path.suffix.lower(), ())
    # Curry's header is NAME.cdt.dpa.
    return sibling(path, endings) or sibling(path.with_suffix(""), endings) or path


def sibling(path: Path, endings: tuple[str, ...]) -> Path | None:
    """The file beside `path` with its stem and one of these endings, in any letter case."""
    for ending in endings:
        if (exact := path.with_suffix(ending)).is_file():
            return exact
        if found := in_any_case(exact):
            return found
    return None


def in_any_case(path: Path) -> Path | None:
    """The file that Windows would open by this name."""
    name = path.name.casefold()
    entries = sorted(path.parent.iterdir()) if path.parent.is_dir() else ()
    return next((one for one in entries if one.name.casefold() == name and one.is_file()), None)
