"""Drawing that several sections share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from teachbmi_ros.analysis.drawing import GREY
from teachbmi_ros.analysis.erp import Peak
from teachbmi_ros.analysis.report.document import DASHES, INK, PALETTE
from teachbmi_ros.common.arrays import Bools, Floats

TIME_LABEL = "Time from onset (ms)"


def line_style(index: int) -> dict[str, Any]:
    """Lines differ in more than colour."""
    return {"color": PALETTE[index % len(PALETTE)], "linestyle": DASHES[index % len(DASHES)]}


def wave_axes(axes: Axes, times_s: Floats, title: str) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set(title=title, xlabel=TIME_LABEL, ylabel="Amplitude (µV)", xlim=1000 * times_s[[0, -1]])


def standard_error(rows: Floats) -> Floats:
    return np.asarray(rows.std(axis=0) / np.sqrt(max(1, len(rows) - 1)))


def draw_band(axes: Axes, x: Floats, y: Floats, margin: Floats, **style: Any) -> None:
    axes.plot(x, y, **style)
    axes.fill_between(x, y - margin, y + margin, color=style["color"], alpha=0.18, linewidth=0)


def draw_mean(axes: Axes, x: Floats, rows: Floats, **style: Any) -> None:
    draw_band(axes, x, rows.mean(axis=0), standard_error(rows), **style)


def mark_significant(axes: Axes, x: Floats, found: Bools, colour: str = INK, row: int = 0) -> None:
    """A bar along the bottom."""
    heights = np.full(found.sum(), 0.02 + 0.025 * row)
    axes.plot(x[found], heights, "s", ms=2.5, color=colour, transform=axes.get_xaxis_transform())


def mark_peaks(axes: Axes, peaks: Mapping[str, Peak]) -> None:
    for name, peak in peaks.items():
        at = 1000 * peak.latency_s, peak.amplitude_uv
        axes.plot(*at, "o", ms=4, color=INK)
        offset, text = (0, 8 if name == "P3" else -15), f"{name} {at[0]:.0f} ms"
        backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
        axes.annotate(text, at, offset, textcoords="offset points", ha="center", bbox=backing)


def draw_image(axes: Axes, values: Floats, times_s: Floats, limit: float) -> Any:
    """Rows against time, the first at the top, coloured about zero."""
    half_s = (times_s[1] - times_s[0]) / 2
    extent = 1000 * (times_s[0] - half_s), 1000 * (times_s[-1] + half_s), len(values) + 0.5, 0.5
    axes.set_xlabel(TIME_LABEL)
    return axes.imshow(
        values,
        "RdBu_r",
        aspect="auto",
        interpolation="none",
        extent=extent,
        vmin=-limit,
        vmax=limit,
    )
