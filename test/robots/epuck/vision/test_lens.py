import cv2
import numpy as np
import pytest
from support.chessboard import chessboard_views
from support.released import lost_json_keys

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.epuck.sim.overhead_camera import simulated_lens
from teachbmi_ros.robots.epuck.vision.lens_calibration import calibrate_lens
from teachbmi_ros.vision.lens import Lens, read_lens

LENS = simulated_lens((640, 480))
AS_ROS_WRITES = """\
image_width: 640
image_height: 480
camera_name: narrow_stereo
camera_matrix:
  rows: 3
  cols: 3
  data: [575.5,   0.  , 324.25,
           0.  , 574.5, 236.5,
           0.  ,   0.  ,   1.  ]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [-0.18, 0.06, 8e-04, -5e-05, 0]
"""


@pytest.fixture(scope="module")
def views():
    return list(chessboard_views(LENS, 12))


def saved(folder, images):
    folder.mkdir()
    for index, image in enumerate(images):
        cv2.imwrite(str(folder / f"{index}.bmp"), image)
    return folder


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_camera_info_file_is_read_with_its_exponents(tmp_path, encoding):
    (path := tmp_path / "lens.yaml").write_text(AS_ROS_WRITES, encoding)
    lens = read_lens(path)
    assert lens.size_px == (640, 480)
    assert lens.matrix.tolist() == [[575.5, 0, 324.25], [0, 574.5, 236.5], [0, 0, 1]]
    assert lens.distortion.tolist() == [-0.18, 0.06, 0.0008, -0.00005, 0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("image_width: 640\n", "", "there is no image_width"),
        ("plumb_bob", "equidistant", "equidistant is not plumb_bob"),
        ("575.5", "575,5", "camera_matrix has 10 numbers"),
        ("575.5", ".nan", "not a number"),
        ("575.5", "0", "camera_matrix is not"),
        ("height: 480", "height: 200", "camera_matrix is not"),
        ("  data: [-0.18", "  values: [-0.18", "a list called data"),
    ],
)
def test_a_bad_camera_info_file_is_refused_by_name(tmp_path, old, new, words):
    (path := tmp_path / "lens.yaml").write_text(AS_ROS_WRITES.replace(old, new))
    with pytest.raises(InputError, match=f"lens.yaml: .*{words}"):
        read_lens(path)


def test_frames_of_another_shape_are_refused():
    with pytest.raises(InputError, match=r"1280 x 720 pixels.*calibrated at 640 x 480"):
        LENS.resized((1280, 720))


def test_the_rim_of_a_wide_lens_is_undistorted_within_a_tenth_of_a_pixel():
    wide = Lens(
        (1280, 960),
        np.array([[700.0, 0, 640], [0, 700, 480], [0, 0, 1]]),
        np.array([-0.3, 0.09, 0, 0]),
    )
    rays = np.array([[0.95, 0.7], [-1.0, 0.1], [0.0, 0.0]])
    assert np.abs(wide.to_rays(wide.to_pixels(rays)) - rays).max() * 700 < 0.1


def test_the_command_measures_the_lens_from_pictures_and_keeps_an_older_file(
    teachbmi, tmp_path, views
):
    folder, out = saved(tmp_path / "views", views), tmp_path / "lens.yaml"
    result = teachbmi("calibrate-lens", folder, "--out", out, "--json").json
    assert result["views"] >= 10
    assert lost_json_keys("calibrate-lens", result) == []
    lens = read_lens(out)
    assert lens.matrix == pytest.approx(LENS.matrix, abs=3)
    assert lens.distortion[0] == pytest.approx(LENS.distortion[0], abs=0.01)
    again = teachbmi("calibrate-lens", folder, "--out", out)
    assert (again.returncode, "exists" in again.stderr) == (2, True)


def test_a_video_serves_as_well(tmp_path, views):
    path = str(tmp_path / "board.avi")
    video = cv2.VideoWriter(path, cv2.VideoWriter.fourcc(*"MJPG"), 2, LENS.size_px)
    for view in views:
        video.write(cv2.cvtColor(view, cv2.COLOR_GRAY2BGR))
    video.release()
    fit = calibrate_lens([path], LENS.size_px, lambda _: None)
    assert fit.lens.matrix == pytest.approx(LENS.matrix, abs=3)


def test_views_that_cannot_determine_a_lens_are_refused(tmp_path, views):
    cases = {
        "faces the same way": chessboard_views(LENS, 12, tilt_rad=0),
        "1 different views": [views[0]] * 2,
        "one camera at one size": [views[0], views[1][:400]],
    }
    for words, images in cases.items():
        with pytest.raises(InputError, match=words):
            calibrate_lens([str(saved(tmp_path / words, images))], LENS.size_px, lambda _: None)


@pytest.mark.parametrize("name", ["empty.png", "empty.avi"])
def test_a_file_that_holds_no_picture_is_named(teachbmi, tmp_path, name):
    (tmp_path / name).touch()
    result = teachbmi("calibrate-lens", tmp_path / name, "--out", tmp_path / "lens.yaml")
    assert (result.returncode, name in result.stderr) == (2, True)
