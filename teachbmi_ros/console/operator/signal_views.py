"""The EEG as markup: running traces, and each electrode's quality on a head."""

import math
import re
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.console.operator.state import TRACE_S, Health
from teachbmi_ros.eeg.channels import are_sockets
from teachbmi_ros.eeg.stream import Chunk

TRACE_BAND_HZ = (1.0, 30.0)
ROW_UV = 60
"""The height of one trace's row."""

_POINTS = 480
_MOST_TRACES = 16
# Degrees in front of the vertex at which each row of the 10-10 system crosses the midline.
_ROWS = {"N": 90, "Fp": 72, "AF": 54, "F": 36, "FC": 18, "FT": 18, "C": 0, "T": 0}
_ROWS |= {"CP": -18, "TP": -18, "P": -36, "PO": -54, "O": -72, "I": -90}
_RING = 72
_NAME = re.compile(r"([A-Za-z]+?)(z|[1-9]|10)")
_CROWDED = 36


def shown_rows(channels: Sequence[str], decoded: Sequence[str]) -> list[int]:
    """As many as can be read, those that the decoder uses before the others."""
    ranked = sorted(range(len(channels)), key=lambda row: channels[row] not in decoded)
    return sorted(ranked[:_MOST_TRACES])


def traces(chunks: Sequence[Chunk], rows: Sequence[int], onsets_s: Sequence[float]) -> str:
    """The last seconds, with a line at each onset. Where samples are missing a trace is level."""
    if not chunks:
        return ""
    stop_s, period_s = chunks[-1].stop_s, chunks[-1].period_s
    window_uv = np.full((len(rows), round(TRACE_S / period_s)), np.nan)
    times_s = np.concatenate(
        [chunk.start_s + chunk.period_s * np.arange(chunk.data_uv.shape[1]) for chunk in chunks]
    )
    columns = np.rint((times_s - stop_s) / period_s).astype(int) + window_uv.shape[1]
    inside = (columns >= 0) & (columns < window_uv.shape[1])
    samples_uv = np.hstack([chunk.data_uv for chunk in chunks])[list(rows)]
    window_uv[:, columns[inside]] = samples_uv[:, inside]
    heights = np.clip(-_band_passed(window_uv), -2 * ROW_UV, 2 * ROW_UV)
    heights = np.rint(heights + ROW_UV * (np.arange(len(rows))[:, None] + 0.5)).astype(int)
    lines = "".join(
        f'<path d="M0 {first}l1 {" 1 ".join(map(str, steps))}"/>'
        for first, steps in zip(heights[:, 0], np.diff(heights).tolist(), strict=True)
    )
    height = ROW_UV * len(rows)
    marks = "".join(
        f'<path class="onset" d="M{_POINTS * (1 - (stop_s - onset_s) / TRACE_S):.1f} 0v{height}"/>'
        for onset_s in onsets_s
        if 0 < stop_s - onset_s < TRACE_S
    )
    return f'<svg viewBox="0 0 {_POINTS} {height}" preserveAspectRatio="none">{marks}{lines}</svg>'


def _band_passed(window_uv: Floats) -> Floats:
    """Resampled to the picture's width. The mirror image keeps the window's ends from ringing."""
    columns = np.arange(window_uv.shape[1])
    for row in window_uv:
        known = np.isfinite(row)
        if not known.all():
            row[:] = np.interp(columns, columns[known], row[known]) if known.any() else 0
    mirrored = np.hstack([window_uv, window_uv[:, ::-1]])
    spectrum = np.fft.rfft(mirrored, norm="forward")
    frequencies_hz = np.arange(spectrum.shape[1]) / (2 * TRACE_S)
    low_hz, high_hz = TRACE_BAND_HZ
    spectrum *= (1 - 1 / (1 + (frequencies_hz / low_hz) ** 4)) * (frequencies_hz <= high_hz)
    return np.asarray(np.fft.irfft(spectrum, 2 * _POINTS, norm="forward")[:, :_POINTS])


def scalp_place(name: str) -> tuple[float, float] | None:
    """Degrees right of the vertex and in front of it, near enough for a diagram."""
    match = _NAME.fullmatch(name)
    if not match or match[1] not in _ROWS:
        return None
    forward = _ROWS[match[1]]
    if match[2] == "z":
        return 0.0, float(forward)
    number, azimuth = int(match[2]), math.radians(90 - max(-_RING, min(_RING, forward)))
    side = -1 if number % 2 else 1
    # Rows bend from the midline to the ring through Fp1, T7 and O1; 9 and 10 lie outside it.
    share = (number + 1) // 2 / 4 if abs(forward) < _RING else max(1, abs(forward) / _RING)
    ring_x, ring_y = _RING * math.sin(azimuth), _RING * math.cos(azimuth)
    if share >= 1:
        return side * share * ring_x, share * ring_y
    return side * share * ring_x, forward + share**2 * (ring_y - forward)


def head_map(electrodes: Mapping[str, Health]) -> str:
    """Electrodes whose names give no place are listed under the head."""
    places = {name: place for name in electrodes if (place := scalp_place(name))}
    if are_sockets(list(electrodes)):
        places = {}
    # A montage that keeps to the middle is spread out, so that its names can be read.
    spread = max(1, _RING / max([48, *(math.hypot(*place) for place in places.values())]))
    radius = round(spread * (8.2 if len(electrodes) <= _CROWDED else 5.6), 1)
    placed, others = [], []
    for name, health in electrodes.items():
        figures = (health.values.get(key, "?") for key in ("amplitude_uv", "mains_uv"))
        tip = escape("{}: {}, {} µV, mains {} µV".format(name, health.message, *figures))
        if name in places:
            x, y = (spread * degrees for degrees in places[name])
            placed.append(
                f'<g class="{health.level}" transform="translate({x:.1f} {-y:.1f})">'
                f'<title>{tip}</title><circle r="{radius}"/>'
                f'<text font-size="{radius * 0.72:.1f}">{escape(name)}</text></g>'
            )
        else:
            others.append(f'<span class="{health.level}" title="{tip}">{escape(name)}</span>')
    return (
        '<svg viewBox="-98 -98 196 190"><g class="skull"><path d="M-9 -84L0 -96L9 -84"/>'
        '<ellipse cx="-86" rx="6" ry="15"/><ellipse cx="86" rx="6" ry="15"/><circle r="85"/></g>'
        f'{"".join(placed)}</svg><div class="others">{"".join(others)}</div>'
    )
