"""Joins the camera's fixes, which are late and noisy, with odometry, which is prompt and drifts."""

import math
from collections import deque

from teachbmi_ros.common.planar import Pose, Track, wrapped

COAST_S, COAST_M = 0.4, 0.15
"""How long the marker may be missing from the frames, and how far odometry alone is trusted."""

_FIX_SD_M, _FIX_SD_RAD = 0.001, math.radians(0.7)
_DRIFT = 0.05
"""Odometry's error, as a share of the motion."""
_EXPOSURE_DOUBT_S = 0.05
# A fix this far off is no noise: someone has moved the robot.
_MOVED_M, _MOVED_RAD = 0.01, math.radians(6)
_COMPARE_AFTER_M, _WORST_MISMATCH = 0.08, 0.6
_AT_REST_M = 0.002
_DOUBT_S = 2.0


class Fusion:
    """Two scalar Kalman filters, for position and heading, applied at each fix's own time."""

    def __init__(self) -> None:
        self._odometry = Track()
        self._waiting: deque[tuple[float, Pose]] = deque(maxlen=32)
        self._anchor: tuple[Pose, Pose] | None = None
        """The estimate and the odometry at the last fix."""
        self._compared: tuple[Pose, Pose] | None = None
        self._variance_m2 = self._variance_rad2 = 0.0
        self._fix_s = self._missed_s = self._disagreed_s = -math.inf
        self._why_missed = ""

    def add_odometry(self, time_s: float, pose: Pose) -> None:
        if pose == Pose() and self._odometry.samples and self._odometry.samples[-1][1] != pose:
            # A driver that has been restarted counts from zero again.
            self._odometry, self._anchor, self._compared = Track(), None, None
        self._odometry.add(time_s, pose)
        self._use_fixes()

    def add_fix(self, time_s: float, pose: Pose) -> None:
        self._fix_s = time_s
        self._waiting.append((time_s, pose))
        self._use_fixes()

    def add_miss(self, time_s: float, reason: str) -> None:
        """A frame without the robot. One that is merely late is no evidence of anything."""
        self._missed_s, self._why_missed = time_s, reason

    def problem(self) -> str | None:
        """Why the pose is lost."""
        if self._missed_s - self._fix_s > COAST_S:
            return self._why_missed
        if self._fix_s - self._disagreed_s < _DOUBT_S:
            return (
                "the camera does not see the motion that the wheels count. Check that the robot "
                "is not stuck, that its marker's top is at its front, and that the video is live"
            )
        return None

    def pose(self) -> Pose | None:
        """At the latest odometry; None while it is lost, or a frame is overdue."""
        if self._anchor is None or self.problem():
            return None
        estimate, odometry = self._anchor
        since = odometry.motion_to(self._odometry.samples[-1][1])
        return estimate.then(since) if math.hypot(*since[:2]) < COAST_M else None

    def _use_fixes(self) -> None:
        samples = self._odometry.samples
        while self._waiting and samples and self._waiting[0][0] <= samples[-1][0]:
            time_s, fix = self._waiting.popleft()
            if time_s >= samples[0][0]:
                self._compare(time_s, fix)
                self._correct(time_s, fix)

    def _correct(self, time_s: float, fix: Pose) -> None:
        odometry = self._odometry.at(time_s)
        # Nobody knows quite when a frame was exposed, so it says little about a fast robot.
        (_, before), (_, after) = self._odometry.around(
            time_s - _EXPOSURE_DOUBT_S, time_s + _EXPOSURE_DOUBT_S
        )
        blur = before.motion_to(after)
        blur_m, blur_rad = math.hypot(*blur[:2]) / 2, abs(blur.heading_rad) / 2
        noise_m2, noise_rad2 = _FIX_SD_M**2 + blur_m**2, _FIX_SD_RAD**2 + blur_rad**2
        if self._anchor is not None:
            since = self._anchor[1].motion_to(odometry)
            guess, way_m = self._anchor[0].then(since), math.hypot(*since[:2])
            off_m, off_rad = guess.distance_m(fix), wrapped(fix.heading_rad - guess.heading_rad)
            if off_m < _MOVED_M + 2 * blur_m and abs(off_rad) < _MOVED_RAD + 2 * blur_rad:
                self._variance_m2 += (_DRIFT * way_m + _FIX_SD_M / 4) ** 2
                turned_rad = abs(since.heading_rad) + 5 * way_m
                self._variance_rad2 += (_DRIFT * turned_rad + _FIX_SD_RAD / 4) ** 2
                gain = self._variance_m2 / (self._variance_m2 + noise_m2)
                turn_gain = self._variance_rad2 / (self._variance_rad2 + noise_rad2)
                heading_rad = wrapped(guess.heading_rad + turn_gain * off_rad)
                fix = guess.towards(fix, gain)._replace(heading_rad=heading_rad)
                noise_m2, noise_rad2 = gain * noise_m2, turn_gain * noise_rad2
        self._anchor = (fix, odometry)
        self._variance_m2, self._variance_rad2 = noise_m2, noise_rad2

    def _compare(self, time_s: float, fix: Pose) -> None:
        """A frozen video or a marker back to front would lead the robot out of the arena."""
        odometry = self._odometry.at(time_s)
        old_fix, old_odometry = self._compared or (fix, odometry)
        way_m = old_odometry.distance_m(odometry)
        if way_m > _COMPARE_AFTER_M:
            # From both ends, since a frame that caught the robot turning has a poor heading.
            mismatch_m = min(
                old_fix.motion_to(fix).distance_m(old_odometry.motion_to(odometry)),
                fix.motion_to(old_fix).distance_m(odometry.motion_to(old_odometry)),
            )
            if mismatch_m > _WORST_MISMATCH * way_m:
                self._disagreed_s = time_s
        was_carried = self._anchor is not None and (
            self._anchor[1] == odometry and self._anchor[0].distance_m(fix) > _MOVED_M
        )
        if way_m > _COMPARE_AFTER_M or way_m < _AT_REST_M or was_carried:
            self._compared = (fix, odometry)
