"""The pages to print: the markers of the robot, the corners and objects, and a chessboard."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from teachbmi_ros.common.arrays import Bools
from teachbmi_ros.robots.epuck.vision.lens_calibration import BOARD_SQUARES
from teachbmi_ros.vision import markers

PAGE_MM = (210, 297)
"""A4. Everything also stays within the printable part of a Letter page."""
_SQUARE_MM = 23
_RULER_MM = 100
_OBJECT_MM = 30
_MM_PER_INCH = 25.4


def sheet_pdf(marker_m: float, *, with_objects: bool = False) -> bytes:
    content = io.BytesIO()
    with PdfPages(content, metadata={"Title": "teachbmi markers", "CreationDate": None}) as pdf:
        for page in [*pages(marker_m), objects_page()] if with_objects else pages(marker_m):
            pdf.savefig(page)
    return content.getvalue()


def pages(marker_m: float) -> list[Figure]:
    side_mm = 1000 * marker_m
    robot = _marker_page(
        markers.ROBOT,
        side_mm,
        f"Robot: marker {markers.ROBOT}, {side_mm:g} mm",
        "Cut along the line, and fix it level and centred on the robot.",
    )
    edge_mm = side_mm * markers.CARD_PER_MARKER / 2
    robot.axes[0].fill([-2.5, 0, 2.5], [edge_mm - 3, edge_mm - 0.5, edge_mm - 3], color="0.7")
    robot.axes[0].text(0, edge_mm + 3, "robot's front", ha="center")
    corners = [
        _marker_page(
            marker,
            1000 * markers.CORNER_MARKER_M,
            f"Arena: marker {marker}, {place} corner as the person sees it",
            "Lay it flat, turned any way, with its middle on the corner. The ticks point there.",
        )
        for marker, place in markers.CORNERS.items()
    ]
    board, axes = _page()
    _fill(axes, np.indices(BOARD_SQUARES).sum(axis=0) % 2 == 0, _SQUARE_MM)
    axes.text(0, -128, "For teachbmi calibrate-lens. Glue it to something flat.", ha="center")
    return [robot, *corners, board]


def objects_page() -> Figure:
    page, axes = _page()
    card_mm = _OBJECT_MM * markers.CARD_PER_MARKER
    for index, marker in enumerate(markers.OBJECTS):
        x_mm, y_mm = 55 * (index % 3 - 1), 80 - 55 * (index // 3)
        _fill(axes, markers.pattern(marker) == 0, _OBJECT_MM / markers.CELLS, (x_mm, y_mm))
        corner_mm = (x_mm - card_mm / 2, y_mm - card_mm / 2)
        axes.add_patch(Rectangle(corner_mm, card_mm, card_mm, fill=False, color="0.7", lw=0.5))
        axes.text(x_mm, y_mm + card_mm / 2 + 2, f"Object: marker {marker}", ha="center", size=8)
    axes.text(0, -120, "Cut along the lines, and fix each level and centred on top.", ha="center")
    return page


def _marker_page(marker: int, side_mm: float, title: str, advice: str) -> Figure:
    page, axes = _page()
    _fill(axes, markers.pattern(marker) == 0, side_mm / markers.CELLS)
    half_mm = side_mm * markers.CARD_PER_MARKER / 2
    card = Rectangle((-half_mm, -half_mm), 2 * half_mm, 2 * half_mm, fill=False, color="0.7")
    axes.add_patch(card)
    if marker != markers.ROBOT:
        for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            reach_mm = np.array([half_mm - 3, half_mm + 8])
            axes.plot(x * reach_mm, y * reach_mm, color="0.5", linewidth=0.8)
    axes.text(0, 118, title, ha="center", size=14)
    axes.text(0, 110, advice, ha="center")
    axes.plot([-_RULER_MM / 2, _RULER_MM / 2], [-110, -110], "k|-", linewidth=0.8)
    axes.text(0, -119, f"Print at actual size: this line is {_RULER_MM} mm long.", ha="center")
    return page


def _page() -> tuple[Figure, Axes]:
    """Its units are millimetres from the page's middle."""
    width_mm, height_mm = PAGE_MM
    page = Figure(figsize=(width_mm / _MM_PER_INCH, height_mm / _MM_PER_INCH))
    axes = page.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-width_mm / 2, width_mm / 2), ylim=(-height_mm / 2, height_mm / 2))
    axes.set_axis_off()
    return page, axes


def _fill(axes: Axes, is_black: Bools, cell_mm: float, at_mm: tuple[int, int] = (0, 0)) -> None:
    """As one shape, since printers leave hairlines between separate ones."""
    top_left = np.array([-is_black.shape[1], is_black.shape[0]]) / 2
    unit = np.array([[0, 0], [1, 0], [1, -1], [0, -1]])
    offsets = np.argwhere(is_black)[:, None, ::-1] * [1, -1]
    shape = Path.make_compound_path_from_polys((top_left + offsets + unit) * cell_mm + at_mm)
    axes.add_patch(PathPatch(shape, facecolor="black", linewidth=0, snap=False))
