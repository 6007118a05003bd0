"""Listens to the amplifier for a few seconds and says what would go wrong in a run."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.discovery import choose_streams, describe_stream
from teachbmi_ros.eeg.live.finding import Finding
from teachbmi_ros.eeg.live.inlet import StreamLost
from teachbmi_ros.eeg.live.lsl import visible_streams
from teachbmi_ros.eeg.live.montage import Montage, map_channels, naming_doubt
from teachbmi_ros.eeg.live.sample_clock import Stretch
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.quality import WINDOW_S, amplitude_fault, assess_channels, describe_faults
from teachbmi_ros.eeg.settings import EegSettings

_OLDEST_S = 0.5
_OTHER_MAINS_HZ = {50.0: 60.0, 60.0: 50.0}
_CLEAR_HUM_UV = 2.0


def inspect_amplifier(
    settings: EegSettings,
    preprocessing: Preprocessing,
    *,
    other_channels: Sequence[str] = (),
    duration_s: float = 4.0,
) -> list[Finding]:
    """Findings on the stream, channels, clock, units and signal, as far as each can be judged.

    `other_channels` are needed beside those of `preprocessing`. Call `configure_lsl` first.
    """
    try:
        streams = choose_streams(visible_streams(), settings.stream)
        amplifier = Amplifier(streams)
    except (InputError, StreamLost) as error:
        return [Finding("EEG stream", False, str(error))]
    findings = [Finding("EEG stream", True, " and ".join(map(describe_stream, streams)))]
    montage = None
    try:
        montage = map_channels(amplifier.channels, settings, amplifier.source)
        for needed in (preprocessing.channels, other_channels):
            find_channels(needed, montage.eeg, amplifier.source)
        findings.append(_channels(amplifier, montage, settings))
    except InputError as error:
        findings.append(Finding("EEG channels", False, str(error)))
    stretches: list[Stretch] = []
    try:
        deadline = time.monotonic() + duration_s
        while time.monotonic() < deadline:
            stretches += amplifier.read(0.1)
    except InputError as error:
        return [*findings, Finding("EEG clock", False, str(error))]
    except StreamLost as error:
        return [*findings, Finding("EEG samples", False, f"{error} Check its app.")]
    if sum(len(stretch.values) for stretch in stretches) < amplifier.sfreq:
        message = (
            f"{amplifier.source} sent under a second of datable samples in {duration_s:g} s. "
            "Start the acquisition in its app, and check the rate that it declares."
        )
        return [*findings, Finding("EEG samples", False, message)]
    findings.append(_clock(amplifier, stretches))
    if montage:
        findings += _signal(amplifier, montage, stretches, preprocessing.mains_hz)
    return findings


def _channels(amplifier: Amplifier, montage: Montage, settings: EegSettings) -> Finding:
    doubt = naming_doubt(amplifier.channels, settings, amplifier.source)
    eyes = f"; EOG: {', '.join(montage.eog)}" if montage.eog else ""
    return Finding("EEG channels", not doubt, doubt or f"{', '.join(montage.eeg)}{eyes}")


def _clock(amplifier: Amplifier, stretches: Sequence[Stretch]) -> Finding:
    faults = [clock.fault for clock in amplifier.clocks if clock.fault]
    faults += [f"{one.fault} Check its app and its link." for one in stretches if one.fault]
    age_s = max(clock.age_s or 0.0 for clock in amplifier.clocks)
    if age_s > _OLDEST_S:
        faults.append(
            f"{amplifier.source} delivers samples {age_s:.1f} s after their stamps. Check the "
            "network, and that its app stamps with LSL's local_clock()."
        )
    measured = "; ".join(
        f"{clock.sfreq:.1f} Hz, stamp jitter {clock.jitter_s * 1e3:.1f} ms, "
        f"clock offset {clock.correction_s:+.3f} s"
        for clock in amplifier.clocks
    )
    return Finding("EEG clock", not faults, faults[0] if faults else measured)


def _signal(
    amplifier: Amplifier, montage: Montage, stretches: Sequence[Stretch], mains_hz: float
) -> Iterator[Finding]:
    values = np.concatenate([one.values for one in stretches])[-round(WINDOW_S * amplifier.sfreq) :]
    data_uv = montage.in_microvolts(values).T
    names = montage.eeg + montage.eog
    channels = assess_channels(data_uv, names, amplifier.sfreq, mains_hz)
    fault = amplitude_fault(channels[: len(montage.eeg)], montage.units[0], amplifier.source)
    amplitude_uv = np.median([channel.amplitude_uv for channel in channels])
    yield Finding("EEG units", not fault, fault or f"typical amplitude {amplitude_uv:.1f} uV")
    if fault:
        return
    faults = describe_faults(channels)
    mend = "Check those electrodes and their gel, or list them under eeg.exclude."
    message = f"Poor signal ({faults}). {mend}" if faults else f"all {len(names)} channels are good"
    yield Finding("EEG quality", not faults, message)
    if other_hz := _OTHER_MAINS_HZ.get(mains_hz):
        hum_uv, other_uv = (
            np.median([one.mains_uv for one in judged])
            for judged in (channels, assess_channels(data_uv, names, amplifier.sfreq, other_hz))
        )
        if other_uv > max(3 * hum_uv, _CLEAR_HUM_UV):
            message = f"The hum is at {other_hz:g} Hz. Set preprocessing.mains_hz to {other_hz:g}."
            yield Finding("EEG mains", False, message)
