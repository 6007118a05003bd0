"""Units of voltage, however a stream or a user spelled them."""

import math
import re

MICROVOLTS_PER = {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}

# MNE-LSL gives a unit as its power of ten.
_SPELLINGS = {
    "uV": ("uv", "\N{GREEK SMALL LETTER MU}v", "microvolt", "-6"),
    "mV": ("mv", "millivolt", "-3"),
    "V": ("v", "volt", "0"),
    "nV": ("nv", "nanovolt", "-9"),
}
_UNITS = {spelling: unit for unit, known in _SPELLINGS.items() for spelling in known}
_WITH_FACTOR = re.compile(r"(\d*\.?\d+(?:e[-+]?\d+)?)\s*([^\W\d]+)")


def standard_unit(text: str) -> str:
    """A key of `MICROVOLTS_PER`, or a multiple such as `0.1 uV`; empty for anything else."""
    plain = text.strip().casefold().removesuffix("s")
    if match := _WITH_FACTOR.fullmatch(plain):
        factor, unit = float(match[1]), _UNITS.get(match[2])
        if unit and 0 < factor < math.inf:
            return unit if factor == 1 else f"{factor:.9g} {unit}"
    return _UNITS.get(plain, "")


def microvolts_per(unit: str) -> float:
    """Any unit that is not a known voltage counts as microvolts, until the amplitude check."""
    factor, _, base = standard_unit(unit).rpartition(" ")
    return float(factor or 1) * MICROVOLTS_PER.get(base, 1.0)
