"""Channel names, however an operator or a vendor spelled them."""

import math
import re
from collections.abc import Sequence

from teachbmi_ros.common.errors import InputError

FRONTO_CENTRAL = ("Fz", "FC1", "FCz", "FC2", "C1", "Cz", "C2", "CPz")
"""The decoder's channels in Iturrate 2015."""

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_DECORATED = re.compile(r"(?:EEG[ ._:-]*)?(.+?)(?:[ _:-]+(?:REF|LE|AVG|A1|A2|M1|M2))?\.*", re.I)
_TEN_TEN = re.compile(r"(FP|AF|FT|FC|TP|CP|PO|F|T|C|P|O|I|N)(Z|\d{1,2})")
_SURELY_A_SOCKET = re.compile(r"[BD]\d{1,2}|[AC](1[1-9]|[23]\d)")
_FEWEST_SOCKETS = 8
# In 10% steps in front of Cz.
_ROWS = {"N": 5, "FP": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0}
_ROWS |= {"CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4, "I": -5}
_STEP_RAD = math.radians(20)


def standard_name(label: str) -> str:
    """The 10-10 spelling of a label such as `EEG Fcz.-Ref` or `T3`; other labels as they are."""
    match = _DECORATED.fullmatch(label.strip())
    bare = match[1].rstrip(".").upper() if match else ""
    parts = _TEN_TEN.fullmatch(_OLD_NAMES.get(bare, bare))
    return parts[1].replace("FP", "Fp") + parts[2].lower() if parts else label.strip()


def is_ten_ten(name: str) -> bool:
    """Whether a standard name gives a place on the scalp."""
    return _TEN_TEN.fullmatch(name.upper()) is not None


def are_sockets(names: Sequence[str]) -> bool:
    """Whether a cap is labelled by banks of sockets, as BioSemi's A1 to H32. Its C3 is no place."""
    return sum(1 for name in names if _SURELY_A_SOCKET.fullmatch(name)) >= _FEWEST_SOCKETS


def scalp_direction(name: str) -> tuple[float, float, float] | None:
    """Roughly where a 10-10 name lies on a unit sphere: to the right, to the front, and up."""
    if not (parts := _TEN_TEN.fullmatch(standard_name(name).upper())):
        return None
    row, number = _ROWS[parts[1]], 0 if parts[2] == "Z" else int(parts[2])
    # Fp1 and O1 lie on the ring through T7, whatever their numbers say.
    steps = 4 if number and abs(row) >= 4 else math.ceil(number / 2)
    forward, right = row * _STEP_RAD, steps * _STEP_RAD * (-1 if number % 2 else 1)
    radius = math.cos(forward)
    return radius * math.sin(right), math.sin(forward), radius * math.cos(right)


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
