"""A source's channels under a `Reading`: the name, kind and unit of each, and the reasons."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import EEG, ELECTRODE_TYPES, EOG, OTHER, TRIGGER, channel_kind
from teachbmi_ros.eeg.channels import are_sockets, is_ten_ten, standard_name
from teachbmi_ros.eeg.reading import Choice, Reading
from teachbmi_ros.eeg.units import standard_unit

_NUMBERS = re.compile(r"(\d{1,4})(?:\s*-\s*(\d{1,4}))?")
_COUNTS = re.compile(r"(adc[ _]?)?counts?|raw|lsb", re.I)


@dataclass(frozen=True)
class Channel:
    """One channel as its source describes it."""

    label: str
    type: str = ""
    unit: str = ""
    name: str = ""
    """The label without what else it holds, such as a column's unit; empty if they are alike."""
    kind: str = ""
    """Set where the source's layout settles it, whatever the label suggests."""

    @classmethod
    def from_lsl(cls, field: Callable[[str], str], *, is_integer: bool) -> "Channel":
        """From a `<channel>` of a live stream or an XDF file, whose children `field` gives.

        BrainAmp's app sends raw counts with their size in microvolts. Other apps note such a
        factor beside floats that they have scaled already, so it holds for counts alone.
        """
        unit = field("unit").strip()
        factor = (field("scalingfactor") or field("scaling_factor")).strip().replace(",", ".")
        if factor and (is_integer or _COUNTS.fullmatch(unit)):
            unit = standard_unit(f"{factor} {standard_unit(unit) or 'uV'}") or unit
        return cls((field("label") or field("name")).strip(), field("type").strip(), unit)

    @property
    def is_electrode(self) -> bool:
        """Whether it takes a name from a montage."""
        return not self.kind and self.type.casefold() in (*ELECTRODE_TYPES, EOG)


@dataclass(frozen=True)
class ChannelPlan:
    """`names`, `kinds` and `units` have an entry for each of the source's channels."""

    names: tuple[str, ...]
    kinds: tuple[str, ...]
    """EEG, EOG, TRIGGER or OTHER, which takes in the excluded ones."""
    units: tuple[str, ...]
    """As `standard_unit` gives them: empty where no voltage is declared or set."""
    choices: tuple[Choice, ...]

    def columns(self, kind: str) -> list[int]:
        """The positions of the channels of one kind."""
        return [column for column, found in enumerate(self.kinds) if found == kind]


def plan_channels(channels: Sequence[Channel], reading: Reading, source: str) -> ChannelPlan:
    """What `reading` sets, and for the rest what the channels declare. There may be no EEG.

    Raises InputError if `reading` names a channel that `source` lacks.
    """
    names = name_channels(channels, reading, source)
    kinds = [
        one.kind or channel_kind(name, one.type) for name, one in zip(names, channels, strict=True)
    ]
    types = [channel.type.casefold() for channel in channels]
    if EEG in types:  # Then a channel typed ExG is an extra lead, as on a BrainAmp.
        kinds = [
            OTHER if pair == (EEG, "exg") else pair[0] for pair in zip(kinds, types, strict=True)
        ]
    labels = [channel.label for channel in channels]
    settings = {"channels": EEG, "eog": EOG, "trigger": TRIGGER, "exclude": OTHER}
    for setting, kind in settings.items():
        named = find_columns(reading, setting, names, source, labels)
        if named and kind in (EEG, TRIGGER):
            kinds = [OTHER if found == kind else found for found in kinds]
        for column in named:
            kinds[column] = kind
    units = [
        reading.unit if reading.unit != "auto" and kind in (EEG, EOG) else standard_unit(one.unit)
        for kind, one in zip(kinds, channels, strict=True)
    ]
    eeg = [column for column, kind in enumerate(kinds) if kind == EEG]
    choices = (
        _channels_choice([channels[column] for column in eeg], len(channels), reading),
        _unit_choice([units[column] for column in eeg], reading),
    )
    return ChannelPlan(tuple(names), tuple(kinds), tuple(units), choices)


def name_channels(channels: Sequence[Channel], reading: Reading, source: str) -> list[str]:
    """The name of every channel: from the montage, if the labels lack its names."""
    names = [standard_name(one.name or one.label) or str(n) for n, one in enumerate(channels, 1)]
    wanted = {standard_name(name) for name in reading.montage}
    # Among sockets, a montage's C3 is the place, and not the socket of that name.
    means_places = bool(wanted) and are_sockets(names) and all(map(is_ten_ten, wanted))
    if wanted <= set(names) and not means_places:
        return names
    electrodes = [column for column, channel in enumerate(channels) if channel.is_electrode]
    unlabelled = [column for column in electrodes if channel_kind(names[column]) in (EEG, EOG)]
    chosen = [column for name in reading.channels for column in _matching(name, names)]
    for columns in (chosen, electrodes, unlabelled, range(len(channels))):
        if len(columns) == len(reading.montage):
            for column, name in zip(columns, reading.montage, strict=True):
                names[column] = standard_name(name)
            return names
    electrodes = chosen or electrodes
    raise InputError(
        f"{source} has {len(electrodes)} electrodes ({', '.join(names[i] for i in electrodes)}), "
        f"but {reading.how_to_set('montage')} names {len(reading.montage)}. "
        "Give one name for each, in order."
    )


def find_columns(
    reading: Reading, setting: str, names: Sequence[str], source: str, labels: Sequence[str] = ()
) -> list[int]:
    """The positions of the channels that a field of `reading` lists, by name or first label."""
    columns = []
    listed = getattr(reading, setting)
    for wanted in [listed] if isinstance(listed, str) else listed:
        if not (found := _matching(wanted, names, labels)):
            raise InputError(
                f"{source} has no channel {printable(wanted)} (found: {list_names(names)}). "
                f"Correct {reading.how_to_set(setting)}."
            )
        columns += found
    return columns


def _matching(wanted: str, names: Sequence[str], labels: Sequence[str] = ()) -> list[int]:
    """By name, else by number or range, else by a whole word of one name, as D11 in `Pin (D11)`."""
    key = standard_name(wanted).casefold()
    for spellings in (names, labels):
        keys = [standard_name(name).casefold() for name in spellings]
        if key in keys:
            return [column for column, found in enumerate(keys) if found == key]
    if numbers := _NUMBERS.fullmatch(key):
        first, last = int(numbers[1]), int(numbers[2] or numbers[1])
        return list(range(first - 1, last)) if first >= 1 and last <= len(names) else []
    words = [re.split(r"\W+", label.casefold()) for label in labels or names]
    holding = [column for column, found in enumerate(words) if key in found]
    return holding if len(holding) == 1 else []


def _channels_choice(eeg: Sequence[Channel], n_channels: int, reading: Reading) -> Choice:
    value = f"{len(eeg)} of {n_channels}"
    if reading.channels:
        return reading.set_by_user("channels", value)
    if not eeg:
        return Choice("channels", value, "each is declared or named as something else")
    types = list_names(sorted({channel.type for channel in eeg if channel.type}))
    declared = f"declared as {types}" if types else "no type is declared"
    return Choice("channels", value, f"{declared}, and their names suggest nothing else")


def _unit_choice(units: Sequence[str], reading: Reading) -> Choice:
    if reading.unit != "auto":
        return reading.set_by_user("unit", reading.unit)
    value = list_names(list(dict.fromkeys(unit or "uV" for unit in units))) or "uV"
    is_declared = units and all(units)
    return Choice("unit", value, "declared" if is_declared else "assumed, for none is declared")
