"""Units of voltage, however a stream or a user spelled them."""

MICROVOLTS_PER = {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}

# MNE-LSL gives a unit as its power of ten.
_SPELLINGS = {
    "uV": ("uv", "\N{GREEK SMALL LETTER MU}v", "microvolt", "-6"),
    "mV": ("mv", "millivolt", "-3"),
    "V": ("v", "volt", "0"),
    "nV": ("nv", "nanovolt", "-9"),
}
_UNITS = {spelling: unit for unit, known in _SPELLINGS.items() for spelling in known}


def standard_unit(text: str) -> str:
    """A key of `MICROVOLTS_PER`, or empty for anything else."""
    return _UNITS.get(text.strip().casefold().removesuffix("s"), "")
