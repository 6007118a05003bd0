"""Listens to the amplifier for a few seconds and says what would go wrong in a run."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.apps import app_of
from teachbmi_ros.eeg.live.choices import channel_choices, check_counts, rate_choice, stream_choice
from teachbmi_ros.eeg.live.discovery import describe_stream
from teachbmi_ros.eeg.live.finding import Finding
from teachbmi_ros.eeg.live.inlet import StreamLost
from teachbmi_ros.eeg.live.lsl import visible_streams
from teachbmi_ros.eeg.live.montage import (
    Montage,
    check_needed,
    has_places,
    map_channels,
    naming_doubt,
)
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
        amplifier = Amplifier.among(visible_streams(), settings)
    except (InputError, StreamLost) as error:
        return [Finding("EEG stream", False, str(error))]
    described = " and ".join(map(describe_stream, amplifier.streams))
    findings = [Finding("EEG stream", True, described, (stream_choice(amplifier, settings),))]
    montage = None
    try:
        montage = map_channels(amplifier.channels, settings, amplifier.source)
        for needed in (preprocessing.channels, other_channels):
            check_needed(needed, montage, amplifier.source)
        findings.append(_channels(amplifier, montage, settings))
    except InputError as error:
        findings.append(Finding("EEG channels", False, f"{error}{_presets(amplifier)}"))
    rate = (rate_choice(amplifier, settings),)
    try:
        stretches = listen(amplifier, duration_s)
    except InputError as error:
        return [*findings, Finding("EEG clock", False, str(error), rate)]
    except StreamLost as error:
        return [*findings, Finding("EEG samples", False, str(error), rate)]
    findings.append(replace(_clock(amplifier, stretches), choices=rate))
    if montage:
        values = last_window(amplifier, stretches)
        findings += _signal(amplifier, montage, settings, values, preprocessing.mains_hz)
    return findings


def listen(amplifier: Amplifier, duration_s: float) -> list[Stretch]:
    """A second of samples or more. Raises StreamLost, or InputError for a wrong clock."""
    stretches: list[Stretch] = []
    deadline = time.monotonic() + duration_s
    try:
        while time.monotonic() < deadline:
            stretches += amplifier.read(0.1)
    except StreamLost as error:
        raise StreamLost(f"{error} Check its app.") from None
    if sum(len(stretch.values) for stretch in stretches) < amplifier.sfreq:
        raise StreamLost(
            f"{amplifier.source} sent under a second of datable samples in {duration_s:g} s. "
            "Start the acquisition in its app. If it declares a wrong rate, set eeg.rate_hz."
        )
    return stretches


def last_window(amplifier: Amplifier, stretches: Sequence[Stretch]) -> Floats:
    """The newest (n_samples, n_channels) values, as many as a signal is judged by."""
    return np.concatenate([one.values for one in stretches])[-round(WINDOW_S * amplifier.sfreq) :]


def other_mains_hz(data_uv: Floats, sfreq: float, mains_hz: float) -> float | None:
    """60 for 50 or 50 for 60, if (n_channels, n_samples) samples clearly hum at that instead."""
    if not (other_hz := _OTHER_MAINS_HZ.get(mains_hz)):
        return None
    names = [""] * len(data_uv)
    hum_uv, other_uv = (
        np.median([one.mains_uv for one in assess_channels(data_uv, names, sfreq, at_hz)])
        for at_hz in (mains_hz, other_hz)
    )
    return other_hz if other_uv > max(3 * hum_uv, _CLEAR_HUM_UV) else None


def _channels(amplifier: Amplifier, montage: Montage, settings: EegSettings) -> Finding:
    decided = channel_choices(amplifier, settings)
    choices = (decided["channels"], decided["montage"])
    if doubt := naming_doubt(amplifier.channels, settings, amplifier.source):
        return Finding("EEG channels", False, doubt + _presets(amplifier), choices)
    eyes = f"; EOG: {', '.join(montage.eog)}" if montage.eog else ""
    places = "" if has_places(montage.eeg) else "; none is a 10-10 name, so there are no scalp maps"
    return Finding("EEG channels", True, f"{', '.join(montage.eeg)}{eyes}{places}", choices)


def _presets(amplifier: Amplifier) -> str:
    if not (app := app_of(amplifier.streams[0])):
        return ""
    return f" For the {app.name} app, see {' or '.join(f'config/{one}' for one in app.presets)}."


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
    amplifier: Amplifier, montage: Montage, settings: EegSettings, values: Floats, mains_hz: float
) -> Iterator[Finding]:
    data_uv = montage.in_microvolts(values).T
    names = montage.eeg + montage.eog
    channels = assess_channels(data_uv, names, amplifier.sfreq, mains_hz)
    try:
        fault = check_counts(amplifier, montage) or amplitude_fault(
            channels[: len(montage.eeg)], montage.units[0], amplifier.source
        )
    except InputError as error:
        fault = str(error)
    typical = f"typical amplitude {np.median([one.amplitude_uv for one in channels]):.1f} uV"
    unit = channel_choices(amplifier, settings)["unit"]
    yield Finding("EEG units", not fault, fault or typical, (unit,))
    if fault:
        return
    faults = describe_faults(channels)
    advice = "Check those electrodes and their gel, or list them under eeg.exclude."
    message = (
        f"Poor signal ({faults}). {advice}" if faults else f"all {len(names)} channels are good"
    )
    yield Finding("EEG quality", not faults, message)
    if other_hz := other_mains_hz(data_uv, amplifier.sfreq, mains_hz):
        message = f"The hum is at {other_hz:g} Hz. Set preprocessing.mains_hz to {other_hz:g}."
        yield Finding("EEG mains", False, message)
