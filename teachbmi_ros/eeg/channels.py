"""Channel names, however an operator or a vendor spelled them."""

import re
from collections.abc import Sequence

from teachbmi_ros.errors import InputError

FRONTO_CENTRAL = ("Fz", "FC1", "FCz", "FC2", "C1", "Cz", "C2", "CPz")
"""The decoder's channels in Iturrate 2015."""

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_DECORATED = re.compile(r"(?:EEG[ _:-]*)?(.+?)(?:[ _:-]+(?:REF|LE|AVG|A1|A2|M1|M2))?\.*", re.I)
_TEN_TEN = re.compile(r"(FP|AF|FT|FC|TP|CP|PO|F|T|C|P|O|I|N)(Z|\d{1,2})")


def standard_name(label: str) -> str:
    """The 10-10 spelling of a label such as `EEG Fcz.-Ref` or `T3`; other labels as they are."""
    match = _DECORATED.fullmatch(label.strip())
    bare = match[1].rstrip(".").upper() if match else ""
    parts = _TEN_TEN.fullmatch(_OLD_NAMES.get(bare, bare))
    return parts[1].replace("FP", "Fp") + parts[2].lower() if parts else label.strip()


def is_ten_ten(name: str) -> bool:
    """Whether a standard name gives a place on the scalp."""
    return _TEN_TEN.fullmatch(name.upper()) is not None


def find_channels(wanted: Sequence[str], present: Sequence[str], source: str) -> list[int]:
    """The position in `present` of each wanted channel."""
    positions = {standard_name(name).casefold(): index for index, name in enumerate(present)}
    keys = [standard_name(name).casefold() for name in wanted]
    missing = [name for name, key in zip(wanted, keys, strict=True) if key not in positions]
    if missing:
        raise InputError(
            f"{source} has no channel {', '.join(missing)} (found: {', '.join(present)}). "
            "Ask for channels that it has, or name a stream's channels with eeg.montage."
        )
    return [positions[key] for key in keys]
