import re

import cv2
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from teachbmi_ros.robots.epuck.vision.sheet import objects_page, pages
from teachbmi_ros.vision.markers import OBJECTS, ROBOT, Detector, side_px

PX_PER_MM = 3


def printed(page):
    page.set_dpi(25.4 * PX_PER_MM)
    canvas = FigureCanvasAgg(page)
    canvas.draw()
    return cv2.cvtColor(np.asarray(canvas.buffer_rgba()), cv2.COLOR_RGBA2GRAY)


def test_each_marker_prints_upright_at_its_size_and_the_board_can_be_found():
    *marker_pages, board = map(printed, pages(0.06))
    sizes_mm = {ROBOT: 60, 0: 100, 1: 100, 2: 100, 3: 100}
    for page, (marker, size_mm) in zip(marker_pages, sizes_mm.items(), strict=True):
        (seen,), _ = Detector(301, 100).detect(page)
        assert seen.marker == marker
        assert side_px(seen.corners_px) / PX_PER_MM == pytest.approx(size_mm, abs=0.7)
        assert (seen.corners_px[0] < seen.corners_px.mean(axis=0)).all()
    assert cv2.findChessboardCornersSB(board, (6, 9))[0]


def test_the_objects_markers_print_on_one_page():
    seen, _ = Detector(301, 50).detect(printed(objects_page()))
    assert sorted(each.marker for each in seen) == list(OBJECTS)
    assert [side_px(each.corners_px) / PX_PER_MM for each in seen] == pytest.approx(
        [30] * 12, abs=1
    )


def test_the_command_writes_six_a4_pages_and_only_to_a_pdf(teachbmi, tmp_path):
    assert teachbmi("markers", "--out", tmp_path / "markers.pdf").returncode == 0
    content = (tmp_path / "markers.pdf").read_bytes()
    assert len(re.findall(rb"/MediaBox \[ 0 0 595\.2\d* 841\.8\d* \]", content)) == 6
    assert teachbmi("markers", "--out", tmp_path / "config.yaml").returncode == 2
