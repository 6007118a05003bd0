"""What an overhead camera sees: the markers in a frame, and the plane of the four corners."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.vision.close_up import measure, read_near
from teachbmi_ros.vision.floor import Floor, NotSeen
from teachbmi_ros.vision.lens import Lens
from teachbmi_ros.vision.markers import CORNERS, Detector, Image, Sighting, side_px

_SHORTEST_SIDE_PX = 12
_MOST_CLOSE_UPS = 24
_BUMPED_PX = 2.0


class Overhead:
    """`arena_m` is the width and depth between the middles of the corner markers."""

    def __init__(self, lens: Lens, arena_m: tuple[float, float]) -> None:
        self.lens, self._arena_m = lens, arena_m
        self.floor: Floor | None = None
        self._detector = Detector(window_px=15, shortest_side_px=_SHORTEST_SIDE_PX)

    def fit_lens(self, image: Image) -> bool:
        """True if the frames have a new size, which voids all that was seen."""
        if is_new := (size_px := (image.shape[1], image.shape[0])) != self.lens.size_px:
            self.lens, self.floor = self.lens.resized(size_px), None
        return is_new

    def survey(self, image: Image) -> list[Sighting]:
        seen, unread = self._detector.detect(image)
        # A small marker is often found as a square, and can only be read when enlarged.
        for square in sorted(unread, key=lambda each: -_contrast(image, each))[:_MOST_CLOSE_UPS]:
            if not any(_coincide(square, each.corners_px) for each in seen):
                seen += read_near(image, square.mean(axis=0), side_px(square), reach=0.1)
        return seen

    def update_floor(self, image: Image, seen: list[Sighting]) -> None:
        """Once all four corners have been seen, any may be covered while the rest stay put."""
        found = {n: measure_only(image, n, seen, f"corner marker {n}") for n in CORNERS}
        middles_px = {n: each.mean(axis=0) for n, each in found.items() if each is not None}
        floor, self.floor = self.floor, None
        if len(middles_px) == len(CORNERS):
            self.floor = Floor(self.lens, np.array(list(middles_px.values())), self._arena_m)
        elif floor and all(
            np.linalg.norm(middle - floor.middles_px[n]) < _BUMPED_PX
            for n, middle in middles_px.items()
        ):
            self.floor = floor
        else:
            missing = ", ".join(f"{n} ({CORNERS[n]})" for n in CORNERS if n not in middles_px)
            raise NotSeen(f"corner marker {missing} is not in view. The camera must see all four")


def measure_only(image: Image, marker: int, seen: list[Sighting], name: str) -> Floats | None:
    places = places_of(marker, seen)
    if len(places) > 1:
        raise NotSeen(f"{name} appears twice. Remove the spare print, or cover the reflection")
    return measure(image, places[0]) if places else None


def places_of(marker: int, seen: list[Sighting]) -> list[Sighting]:
    places: list[Sighting] = []
    for each in seen:
        is_new = not any(_coincide(each.corners_px, place.corners_px) for place in places)
        if each.marker == marker and is_new:
            places.append(each)
    return places


def _coincide(one_px: Floats, other_px: Floats) -> bool:
    return bool(np.linalg.norm(one_px.mean(axis=0) - other_px.mean(axis=0)) < side_px(one_px) / 2)


def _contrast(image: Image, square_px: Floats) -> float:
    """Of the square's inside: a marker has black and white there, and most clutter has not."""
    middle_px, reach_px = square_px.mean(axis=0), side_px(square_px) / 4
    (left, top), (right, bottom) = np.maximum([middle_px - reach_px, middle_px + reach_px], 0)
    return float(image[int(top) : int(bottom) + 1, int(left) : int(right) + 1].std())
