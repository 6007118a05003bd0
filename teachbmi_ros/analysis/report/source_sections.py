"""The section on where the ErrP comes from (Iturrate's thesis, 3.2.3)."""

from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Circle, Rectangle

from teachbmi_ros.analysis import erp, scalp
from teachbmi_ros.analysis.drawing import GREY
from teachbmi_ros.analysis.head_model import GRID_MM, HeadModel
from teachbmi_ros.analysis.ica_filter import MEDIAL_FRONTAL_MM, IcaFilter, fit_ica_filter
from teachbmi_ros.analysis.report import plots
from teachbmi_ros.analysis.report.document import INK, Block, Picture, Text, new_figure, picture
from teachbmi_ros.analysis.report.entry import Entry
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.names import printable
from teachbmi_ros.decoding.training import check_trials
from teachbmi_ros.eeg.epochs import Trials

_ENOUGH_ELECTRODES = 30
_MAPS_IN_A_ROW = 5
_AXES = ("x, to the right (mm)", "y, to the nose (mm)", "z, to the top (mm)")
_VIEWS = (("From the right", 1, 2), ("From behind", 0, 2), ("From above", 0, 1))


def sources(entry: Entry) -> Iterator[Block]:
    trials = entry.both_classes(wide=True)
    check_trials(trials, "Locating sources")
    head = HeadModel(trials.layout.channels)
    if (placed := len(scalp.placed_rows(trials.layout.channels))) < _ENOUGH_ELECTRODES:
        yield Text(f"{placed} electrodes place a source only roughly, its depth least.", "notice")
    ica = fit_ica_filter(trials, head)
    kept = sum(component.kept for component in ica.components)
    yield Text(
        f"Independent components: {ica.n_dimensions}. Stable: {len(ica.components)}. "
        f"Stable, with a dipole in the medial frontal cortex, and so kept: {kept}."
    )
    if ica.components:
        yield _components(ica, trials)
    versions = {"Without ICA": trials}
    if kept:
        versions["With the ICA filter"] = ica(trials)
        yield _comparison(versions)
    row, times_s = erp.central_row(trials.layout.channels), trials.layout.times_s
    for name, each in versions.items():
        if n4 := erp.find_peaks(erp.difference_uv(each)[row], times_s).get("N4"):
            power = head.sloreta(each.data_uv[each.is_error, :, n4.sample].mean(axis=0))
            yield _sloreta(
                head, power, f"{name}: the error average at {1000 * n4.latency_s:.0f} ms"
            )
        else:
            yield Text(f"{name}, the difference has no N4 for sLORETA to locate.", "notice")


def _components(ica: IcaFilter, trials: Trials) -> Picture:
    n_rows = -(-len(ica.components) // _MAPS_IN_A_ROW)
    figure = new_figure(0.2 + 2.6 * n_rows)
    for index, (pattern, stability, dipole) in enumerate(ica.components):
        axes = figure.add_subplot(n_rows, _MAPS_IN_A_ROW, index + 1)
        upright = pattern * np.sign(pattern[np.abs(pattern).argmax()])
        scalp.draw_map(axes, upright, trials.layout.channels, upright.max())
        kept = ica.components[index].kept
        axes.set_title(
            f"{index + 1}: {'kept' if kept else 'removed'}", weight="bold" if kept else None
        )
        fit = f"{_place(dipole.position_mm)}\n{dipole.residual_variance:.0%} unexplained"
        axes.set_xlabel(f"{fit}, stability {stability:.2f}", fontsize=8)
    return picture(figure, "The stable components' maps, each with its dipole in MNI coordinates.")


def _comparison(versions: Mapping[str, Trials]) -> Picture:
    layout = next(iter(versions.values())).layout
    row = erp.central_row(layout.channels)
    figure = new_figure(2.8)
    waves, shares = figure.subplots(1, 2)
    plots.wave_axes(
        waves, layout.times_s, f"Error minus correct at {printable(layout.channels[row])}"
    )
    for (name, trials), colour, dashes in zip(
        versions.items(), (GREY, INK), ("--", "-"), strict=True
    ):
        style = {"color": colour, "linestyle": dashes, "label": name}
        waves.plot(1000 * layout.times_s, erp.difference_uv(trials)[row], **style)
        shares.plot(1000 * layout.times_s, erp.signed_r_squared(trials)[row], **style)
    plots.wave_axes(shares, layout.times_s, "What the label explains there")
    shares.set_ylabel("Signed r²")
    waves.legend(loc="lower left")
    return picture(figure, "The ErrP before and after the filter, which never sees the labels.")


def _sloreta(head: HeadModel, power: Floats, title: str) -> Picture:
    figure = new_figure(3.1)
    panels = figure.subplots(1, len(_VIEWS))
    for axes, (view, *plane) in zip(panels, _VIEWS, strict=True):
        image = _draw_view(axes, head, power, plane)
        axes.set(title=view, xlabel=_AXES[plane[0]], ylabel=_AXES[plane[1]])
    figure.colorbar(image, ax=panels, label="Standardised power / highest", pad=0.015)
    return picture(
        figure,
        f"{title}, by sLORETA. Each view shows the highest power along its line of sight. The "
        f"cross is the maximum, at {_place(head.grid_mm[power.argmax()])}, and the box the "
        "medial frontal region. The head is a sphere, with electrodes at standard places.",
    )


def _draw_view(axes: Axes, head: HeadModel, power: Floats, plane: list[int]) -> AxesImage:
    points_mm = head.grid_mm[:, plane]
    cells = np.rint((points_mm - points_mm.min(axis=0)) / GRID_MM).astype(int)
    highest = np.full(cells.max(axis=0) + 1, np.nan)
    np.fmax.at(highest, tuple(cells.T), power)
    low, high = points_mm.min(axis=0) - GRID_MM / 2, points_mm.max(axis=0) + GRID_MM / 2
    extent = (low[0], high[0], low[1], high[1])
    image = axes.imshow(highest.T, "viridis", origin="lower", extent=extent, vmin=0, vmax=1)
    centre, reach = head.centre_mm[plane], 1.03 * head.radius_mm
    axes.add_patch(Circle(tuple(centre), head.radius_mm, fill=False, color=GREY))
    corner, opposite = MEDIAL_FRONTAL_MM[:, plane]
    axes.add_patch(Rectangle(tuple(corner), *(opposite - corner), fill=False, color="white"))
    axes.plot(*points_mm[power.argmax()], "+", color="black", ms=9)
    axes.set(
        xlim=(centre[0] - reach, centre[0] + reach), ylim=(centre[1] - reach, centre[1] + reach)
    )
    return image


def _place(position_mm: Floats) -> str:
    return f"({', '.join(str(round(each)) for each in position_mm)}) mm"
