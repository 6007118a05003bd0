"""Gaze from frontal EEG by linear regression (Omedes 2013, appendix A)."""

import itertools
import re
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_predict

from teachbmi_ros.analysis.gaze.head_motion import ScreenTrack
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.files.recording import Recording

_FRONTAL = re.compile(r"(Fp|AF|F)(z|\d+)")
_FEWEST_CHANNELS = 3
_BAND_HZ = (0.05, 15.0)
_RATE_HZ = 32.0
_BLINK_UV, _BLINK_S, _AROUND_BLINK_S = 100.0, 0.5, 0.15
_SHORTEST_STRETCH_S = 2.0
_SHORTEST_CALIBRATION_S = 10.0
_LONGEST_CURSOR_STEP_S = 0.5
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Gaze:
    """Places and errors are shares of the screen's width and height."""

    channels: tuple[str, ...]
    times_s: Floats
    places: Floats
    """Shape (n_times, 2); NaN in a blink, and while the camera does not see the screen."""
    error: Floats
    """RMS in x and y over the calibration, of five held-out blocks."""
    uncorrected_error: Floats
    """The same if the head is taken to be still."""
    cursor_spread: Floats
    """The error of always guessing the cursor's mean place."""


def estimate_gaze(recording: Recording, cursor: Floats, screen: ScreenTrack | None = None) -> Gaze:
    """Calibrate while the eyes follow `cursor`, rows of time, x and y, and decode all the EEG."""
    channels, times_s, eeg_uv = eye_signals(recording)
    if screen is None:
        to_image: Floats = np.tile(np.eye(3), (len(times_s), 1, 1))
    else:
        to_image = screen.homographies(times_s)
    wanted = np.column_stack([np.interp(times_s, cursor[:, 0], cursor[:, n]) for n in (1, 2)])
    before = np.searchsorted(cursor[:, 0], times_s, side="right") - 1
    is_shown = np.append(np.diff(cursor[:, 0]), np.inf)[before] <= _LONGEST_CURSOR_STEP_S
    usable = np.isfinite(eeg_uv).all(axis=1) & np.isfinite(to_image).all(axis=(1, 2))
    known = usable & is_shown
    if (known_s := known.sum() * np.median(np.diff(times_s))) < _SHORTEST_CALIBRATION_S:
        raise InputError(
            f"{recording.source} has {known_s:.0f} s of clean EEG with a known cursor and screen, "
            f"and {_SHORTEST_CALIBRATION_S:g} s are needed. Count the times from its first sample, "
            f"and give the cursor's place at least every {_LONGEST_CURSOR_STEP_S:g} s."
        )
    in_image = _project(to_image[known], wanted[known])
    regression = LinearRegression().fit(eeg_uv[known], in_image)  # Eq. A.6.
    places = np.full((len(times_s), 2), np.nan)
    places[usable] = _project(np.linalg.inv(to_image[usable]), regression.predict(eeg_uv[usable]))
    held_out, as_if_still = (
        cross_val_predict(LinearRegression(), eeg_uv[known], target, cv=_FOLDS)
        for target in (in_image, wanted[known])
    )
    guesses = _project(np.linalg.inv(to_image[known]), held_out), as_if_still
    errors = [np.sqrt(np.mean((each - wanted[known]) ** 2, axis=0)) for each in guesses]
    return Gaze(channels, times_s, places, errors[0], errors[1], wanted[known].std(axis=0))


def eye_signals(recording: Recording) -> tuple[tuple[str, ...], Floats, Floats]:
    """The frontal channels' names, times, and filtered samples (n_times, n_channels)."""
    rows = [row for row, name in enumerate(recording.channels) if _FRONTAL.fullmatch(name)]
    if len(rows) < _FEWEST_CHANNELS:
        raise InputError(
            f"{recording.source} has {len(rows)} frontal channel(s) among "
            f"{list_names(recording.channels)}, and gaze needs {_FEWEST_CHANNELS}. "
            "Record Fp1, Fpz, Fp2, F7, Fz and F8."
        )
    if recording.epochs or recording.sfreq < _RATE_HZ or recording.duration_s < _SHORTEST_STRETCH_S:
        raise InputError(
            f"{recording.source} is no continuous recording of {_RATE_HZ:g} Hz or more. Name one."
        )
    stride = int(recording.sfreq // _RATE_HZ)
    samples = np.arange(0, recording.n_samples, stride)
    eeg_uv = np.full((len(samples), len(rows)), np.nan)
    for start, stop in itertools.pairwise([0, *recording.breaks, recording.n_samples]):
        inside = (samples >= start) & (samples < stop)
        if stop - start >= _SHORTEST_STRETCH_S * recording.sfreq:
            raw_uv = recording.data_uv[rows, samples[inside][0] : stop].astype(float)
            eeg_uv[inside] = _filtered(raw_uv, recording.sfreq, stride).T
    return tuple(recording.channels[row] for row in rows), samples / recording.sfreq, eeg_uv


def _filtered(raw_uv: Floats, sfreq: float, stride: int) -> Floats:
    """Zero-phase, as nothing here runs live. Blinks are bridged first, lest they spread."""
    missing = np.asarray(~np.isfinite(raw_uv).all(axis=0))
    low_pass = signal.butter(4, _BAND_HZ[1], fs=sfreq, output="sos")
    smooth_uv = signal.sosfiltfilt(low_pass, _bridged(raw_uv, missing))[:, ::stride]
    rate_hz = sfreq / stride
    # A median follows the step of a saccade, and leaves out the bump of a blink.
    steady_uv = ndimage.median_filter(smooth_uv, (1, round(2 * _BLINK_S * rate_hz) | 1))
    spoilt = missing[::stride] | ((smooth_uv - steady_uv) > _BLINK_UV).any(axis=0)
    spoilt = ndimage.binary_dilation(spoilt, iterations=round(_AROUND_BLINK_S * rate_hz))
    high_pass = signal.butter(1, _BAND_HZ[0], "highpass", fs=rate_hz, output="sos")
    bridged_uv = _bridged(smooth_uv, spoilt)
    padding = {"padtype": "even", "padlen": bridged_uv.shape[1] - 1}
    return np.where(spoilt, np.nan, signal.sosfiltfilt(high_pass, bridged_uv, **padding))


def _bridged(data_uv: Floats, spoilt: np.ndarray) -> Floats:
    if spoilt.all():
        return np.zeros_like(data_uv)
    columns = np.arange(len(spoilt))
    return np.array([np.interp(columns, columns[~spoilt], row[~spoilt]) for row in data_uv])


def _project(homographies: Floats, points: Floats) -> Floats:
    mapped = np.einsum("nij,nj->ni", homographies, np.column_stack([points, np.ones(len(points))]))
    return np.asarray(mapped[:, :2] / mapped[:, 2:])
