"""Works out the settings that the amplifier in front of us needs."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pylsl

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.choices import check_counts, stream_choice
from teachbmi_ros.eeg.live.discovery import unique_name
from teachbmi_ros.eeg.live.inlet import StreamLost
from teachbmi_ros.eeg.live.inspection import last_window, listen, other_mains_hz
from teachbmi_ros.eeg.live.lsl import visible_streams
from teachbmi_ros.eeg.live.montage import Montage, has_places, map_channels
from teachbmi_ros.eeg.quality import amplitude_fault, assess_channels, describe_faults, likely_unit
from teachbmi_ros.eeg.settings import EegSettings
from teachbmi_ros.eeg.units import microvolts_per

# A unit is inferred only from an amplitude that is typical of EEG, not merely possible.
_TYPICAL_UV = (2.0, 100.0)
_DEAD = ("missing", "flat", "railed")


class Suggestion(NamedTuple):
    """A dotted config key's value, and the reason to note beside it."""

    key: str
    value: Any
    why: str


def suggest_settings(
    settings: EegSettings, mains_hz: float, *, duration_s: float = 4.0
) -> list[Suggestion]:
    """What to set beside `settings`, from listening to the stream. Call `configure_lsl` first.

    Raises InputError where the stream leaves a choice open, and names the key that decides it.
    """
    visible = visible_streams()
    try:
        amplifier = Amplifier.among(visible, settings)
        montage = map_channels(amplifier.channels, settings, amplifier.source)
        if doubt := check_counts(amplifier, montage):
            raise InputError(doubt)
        values = last_window(amplifier, listen(amplifier, duration_s))
        # Lost samples and a wrong rate look alike, so the rate is never inferred.
        if faults := [clock.fault for clock in amplifier.clocks if clock.fault]:
            raise InputError(faults[0])
    except StreamLost as error:
        raise InputError(str(error)) from None
    suggestions = _identity(amplifier, montage, settings, visible)
    data_uv, names = montage.in_microvolts(values).T[: len(montage.eeg)], montage.eeg
    channels = assess_channels(data_uv, names, amplifier.sfreq, mains_hz)
    if fault := amplitude_fault(channels, montage.units[0], amplifier.source):
        unit = likely_unit(channels, montage.units[0])
        data_uv = data_uv * (microvolts_per(unit) / microvolts_per(montage.units[0]))
        channels = assess_channels(data_uv, names, amplifier.sfreq, mains_hz)
        amplitude_uv = np.median([one.amplitude_uv for one in channels if one.amplitude_uv] or [0])
        if settings.unit != "auto" or not _TYPICAL_UV[0] <= amplitude_uv <= _TYPICAL_UV[1]:
            raise InputError(fault)
        why = f"inferred: only so is the amplitude that of EEG, {amplitude_uv:.1f} uV"
        suggestions.append(Suggestion("eeg.unit", unit, why))
    if dead := [one for one in channels if one.verdict in _DEAD]:
        excluded = [*settings.exclude, *(one.name for one in dead)]
        why = f"no signal ({describe_faults(dead)}); take out any that you fix"
        suggestions.append(Suggestion("eeg.exclude", excluded, why))
    if other_hz := other_mains_hz(data_uv, amplifier.sfreq, mains_hz):
        return [*suggestions, Suggestion("preprocessing.mains_hz", other_hz, "the hum is there")]
    why = "no hum spoke against it; check that it is your mains frequency"
    return [*suggestions, Suggestion("preprocessing.mains_hz", mains_hz, why)]


def _identity(
    amplifier: Amplifier,
    montage: Montage,
    settings: EegSettings,
    visible: Sequence[pylsl.StreamInfo],
) -> list[Suggestion]:
    """Which stream and channels are the EEG, and what they are called."""
    suggestions = []
    if not settings.stream:
        name = unique_name(amplifier.streams[0], visible)
        suggestions.append(Suggestion("eeg.stream", name, stream_choice(amplifier, settings).why))
    if settings.montage or has_places(montage.eeg):
        return suggestions
    # The montage names the excluded channels too, so that each name keeps its socket.
    whole = map_channels(
        amplifier.channels, settings.model_copy(update={"exclude": ()}), amplifier.source
    )
    columns = whole.columns[: len(whole.eeg)]
    why = "the stream gives no places on the scalp: put in your cap's 10-10 names, in this order"
    return [
        *suggestions,
        Suggestion("eeg.channels", _ranges(columns), "the electrodes, by position in the stream"),
        Suggestion("eeg.montage", list(whole.eeg), why),
    ]


def _ranges(columns: Sequence[int]) -> list[str]:
    """Such as `2-9`, counted from 1. Even one channel is a range: `2` may be another's label."""
    runs = groupby(enumerate(columns), key=lambda pair: pair[1] - pair[0])
    return [f"{run[0][1] + 1}-{run[-1][1] + 1}" for run in (list(pairs) for _, pairs in runs)]
