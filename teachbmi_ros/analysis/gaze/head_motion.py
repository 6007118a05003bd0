"""Where a screen lies in the view of a camera on the head (Omedes 2013, A.2.4)."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from tqdm import tqdm

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.vision.capture import Capture
from teachbmi_ros.vision.markers import CORNERS, Detector, Image

SCREEN_CORNERS = np.array([(0, 1), (1, 1), (1, 0), (0, 0)], dtype=np.float32)
"""The middles of markers 0 to 3. x runs to the right and y down."""
_LONGEST_UNSEEN_S = 0.25


class ScreenTrack(NamedTuple):
    times_s: Floats
    corners_px: Floats
    """Shape (n_frames, 4, 2), of the frames that show all four markers."""

    def homographies(self, times_s: Floats) -> Floats:
        """Eq. A.5, from the screen to the image, at each time; NaN while the screen is unseen."""
        columns = self.corners_px.reshape(-1, 8).T
        corners_px = np.array([np.interp(times_s, self.times_s, each) for each in columns]).T
        before = np.searchsorted(self.times_s, times_s, side="right") - 1
        spans_s = np.append(np.diff(self.times_s), np.inf)
        matrices = np.full((len(times_s), 3, 3), np.nan)
        for row in np.flatnonzero(spans_s[before] <= _LONGEST_UNSEEN_S):
            seen = corners_px[row].reshape(4, 2).astype(np.float32)
            matrices[row] = cv2.getPerspectiveTransform(SCREEN_CORNERS, seen)
        return matrices


def find_screen(image: Image) -> Floats | None:
    """Shape (4, 2): the middles of the corner markers, unless one is hidden or seen twice."""
    width_px = image.shape[1]
    sightings, _ = Detector(max(7, width_px // 40) | 1, width_px / 80).detect(image)
    ours = sorted((each for each in sightings if each.marker in CORNERS), key=lambda s: s.marker)
    if [each.marker for each in ours] != sorted(CORNERS):
        return None
    return np.array([each.corners_px.mean(axis=0) for each in ours])


def track_screen(video: Path, start_s: float = 0.0) -> ScreenTrack:
    """`start_s` is the time of the first frame. The frame rate must be constant."""
    if not video.is_file():
        raise InputError(f"There is no video {video}. Check the path.")
    capture, seen = Capture(str(video.resolve()), (0, 0)), {}
    try:
        frames = tqdm(iter(capture.grab, False), unit="frame", delay=2, leave=False, disable=None)
        for index, _ in enumerate(frames):
            image = capture.picture()
            if image is not None and (corners_px := find_screen(image)) is not None:
                seen[start_s + index * capture.period_s] = corners_px
    finally:
        capture.close()
    if len(seen) < 2:
        raise InputError(
            f"{video} does not show markers 0 to 3 together. Print them with `teachbmi markers`, "
            "and fix them to the screen's corners, anticlockwise from the bottom left."
        )
    return ScreenTrack(np.array(list(seen)), np.array(list(seen.values())))
