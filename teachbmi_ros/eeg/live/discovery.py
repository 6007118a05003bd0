"""Picks the wanted streams from those that LSL can see."""

from collections.abc import Sequence

import pylsl

from teachbmi_ros.common.errors import InputError


class StreamMissing(InputError):
    """The stream is not there, or not yet."""


def describe_stream(stream: pylsl.StreamInfo) -> str:
    return (
        f'"{stream.name()}" (type {stream.type() or "none"}, {stream.channel_count()} channels, '
        f'{stream.nominal_srate():g} Hz, source id "{stream.source_id()}", on {stream.hostname()})'
    )


def choose_streams(visible: Sequence[pylsl.StreamInfo], wanted: str) -> list[pylsl.StreamInfo]:
    """One stream for each amplifier that `wanted`, the value of `eeg.stream`, names."""
    is_one_name = any(stream.name() == wanted for stream in visible)
    names = [wanted] if is_one_name else [name.strip() for name in wanted.split(" + ")]
    chosen = [_choose(visible, name) for name in names]
    if len({stream.uid() for stream in chosen}) < len(chosen):
        raise InputError(f'eeg.stream is "{wanted}", which names a stream twice. Name each once.')
    return chosen


def _choose(visible: Sequence[pylsl.StreamInfo], name: str) -> pylsl.StreamInfo:
    if name:
        matches = [stream for stream in visible if name in (stream.name(), stream.source_id())]
        # An app may give its marker stream the name or the source id of its EEG.
        matches = [stream for stream in matches if _is_signal(stream)] or matches
    else:
        matches = [one for one in visible if one.type().upper() == "EEG" and _is_signal(one)]
    if not matches:
        what = f'LSL stream "{name}"' if name else "LSL stream of type EEG"
        raise StreamMissing(
            f"There is no {what} (found: {_listed(visible) or 'none'}). Start the amplifier's LSL "
            "app and check eeg.stream. If the app runs on another machine, set network.open."
        )
    stream = matches[0]
    twins = [
        other
        for other in visible
        if stream.source_id() and other.source_id() == stream.source_id() and _is_signal(other)
    ]
    if len(matches) > 1 or len(twins) > 1:
        raise InputError(
            f"More than one LSL stream could be the EEG: {_listed(max(matches, twins, key=len))}. "
            "Close the extra ones, or set eeg.stream to a name or source id that only one has. "
            'Join the amplifiers of one cap as "first + second".'
        )
    if not _is_signal(stream):
        raise InputError(
            f"Stream {describe_stream(stream)} holds text or has no regular rate, so it is not "
            "EEG. Set eeg.stream to the amplifier's stream."
        )
    return stream


def _is_signal(stream: pylsl.StreamInfo) -> bool:
    return bool(stream.nominal_srate() > 0 and stream.channel_format() != pylsl.cf_string)


def _listed(streams: Sequence[pylsl.StreamInfo]) -> str:
    return "; ".join(sorted(map(describe_stream, streams)))
