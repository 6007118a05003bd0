"""Picks the wanted streams from those that LSL can see."""

from collections.abc import Sequence

import pylsl

from teachbmi_ros.common.errors import InputError

# Mentalab's and Unicorn's apps call their EEG so.
_MAYBE_EEG_TYPES = ("EXG", "DATA")


class StreamMissing(InputError):
    """The stream is not there, or not yet."""


def describe_stream(stream: pylsl.StreamInfo) -> str:
    return (
        f'"{stream.name()}" (type {stream.type() or "none"}, {stream.channel_count()} channels, '
        f'{stream.nominal_srate():g} Hz, source id "{stream.source_id()}", on {stream.hostname()})'
    )


def choose_streams(
    visible: Sequence[pylsl.StreamInfo], wanted: str, *, any_rate: bool = False
) -> list[pylsl.StreamInfo]:
    """One stream for each amplifier that `wanted`, the value of `eeg.stream`, names.

    With `any_rate`, a stream of numbers need not declare its rate.
    """
    is_one_name = any(stream.name() == wanted for stream in visible)
    names = [wanted] if is_one_name else [name.strip() for name in wanted.split(" + ")]
    chosen = [_choose(visible, name, any_rate) for name in names]
    if len({stream.uid() for stream in chosen}) < len(chosen):
        raise InputError(f'eeg.stream is "{wanted}", which names a stream twice. Name each once.')
    return chosen


def is_typed_eeg(stream: pylsl.StreamInfo) -> bool:
    return bool(stream.type().upper() == "EEG")


def unique_name(stream: pylsl.StreamInfo, visible: Sequence[pylsl.StreamInfo]) -> str:
    """The stream's name, or its source id if only that sets it apart."""
    others = [one for one in visible if one.uid() != stream.uid() and _is_signal(one)]
    taken = {"", *(one.name() for one in others), *(one.source_id() for one in others)}
    names = (stream.name(), stream.source_id())
    return str(next((name for name in names if name not in taken), stream.name()))


def _choose(visible: Sequence[pylsl.StreamInfo], name: str, any_rate: bool) -> pylsl.StreamInfo:
    named = [one for one in visible if not name or name in (one.name(), one.source_id())]
    signals = [one for one in named if _is_signal(one, any_rate)]
    # An app may give its markers, or its other sensors, the name or the source id of its EEG.
    matches = [one for one in signals if is_typed_eeg(one)]
    if not matches:
        matches = [one for one in signals if one.type().upper() in _MAYBE_EEG_TYPES]
        if len(matches) > 1 and not name:  # The amplifier's app may be yet to start.
            matches = []
    if name:
        matches = matches or signals or named
    if not matches:
        what = f'LSL stream "{name}"' if name else "LSL stream of type EEG"
        if not name and any(is_typed_eeg(one) and _is_signal(one, True) for one in visible):
            advice = "The EEG among them declares no rate: set eeg.rate_hz."
        else:
            advice = (
                "Start the amplifier's LSL app and check eeg.stream. "
                "If the app runs on another machine, set network.open."
            )
        raise StreamMissing(f"There is no {what} (found: {_listed(visible) or 'none'}). {advice}")
    if len(matches) > 1:
        raise InputError(
            f"More than one LSL stream could be the EEG: {_listed(matches)}. "
            "Close the extra ones, or set eeg.stream to a name or source id that only one has. "
            'Join the amplifiers of one cap as "first + second".'
        )
    stream = matches[0]
    if not _is_signal(stream, any_rate):
        rate = ", or eeg.rate_hz to this one's rate" if _is_signal(stream, True) else ""
        raise InputError(
            f"Stream {describe_stream(stream)} holds text or has no regular rate, so it is not "
            f"EEG. Set eeg.stream to the amplifier's stream{rate}."
        )
    return stream


def _is_signal(stream: pylsl.StreamInfo, any_rate: bool = False) -> bool:
    has_rate = any_rate or stream.nominal_srate() > 0
    return bool(has_rate and stream.channel_format() != pylsl.cf_string)


def _listed(streams: Sequence[pylsl.StreamInfo]) -> str:
    return "; ".join(sorted(map(describe_stream, streams)))
