"""Smooth motions in joint space, from rest to rest."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from teachbmi_ros.common.arrays import Floats

# A third each for speeding up, cruising and slowing down. The peak is 1.5 times the mean speed,
# so 15 cm in 0.5 s stay below the default cap of 0.5 m/s, which a minimum-jerk move would pass.
_RAMP = 1 / 3


def progress(phases: Floats) -> Floats:
    """Share of the way at each share of the time. Speed and acceleration are continuous."""
    phases = np.clip(phases, 0, 1)
    early = np.minimum(phases, 1 - phases)
    ramp = np.minimum(early / _RAMP, 1)
    covered = (_RAMP * (ramp**3 - ramp**4 / 2) + np.maximum(early - _RAMP, 0)) / (1 - _RAMP)
    return np.where(phases <= 0.5, covered, 1 - covered)


def along(knots: Floats, phases: Floats) -> Floats:
    """Poses (..., n_phases, n_joints) on the polynomial through evenly spaced knots."""
    n_knots = knots.shape[-2]
    return np.asarray(np.vander(progress(phases), n_knots) @ _fit(n_knots) @ knots)


@cache
def _fit(n_knots: int) -> Floats:
    return np.linalg.inv(np.vander(np.linspace(0, 1, n_knots)))


@dataclass(frozen=True)
class Leg:
    knots: Floats
    """Shape (n_knots, n_joints)."""
    duration_s: float


@dataclass(frozen=True)
class Motion:
    """Legs, one after another. Before and after them the arm rests."""

    legs: tuple[Leg, ...]

    @property
    def duration_s(self) -> float:
        return sum(leg.duration_s for leg in self.legs)

    @property
    def end(self) -> Floats:
        return np.asarray(self.legs[-1].knots[-1])

    def poses(self, times_s: Floats) -> Floats:
        """Shape (n_times, n_joints)."""
        poses, start_s = self.legs[0].knots[0], 0.0
        for leg in self.legs:
            poses = poses + along(leg.knots, (times_s - start_s) / leg.duration_s) - leg.knots[0]
            start_s += leg.duration_s
        return np.asarray(poses)

    def pose(self, time_s: float) -> Floats:
        return np.asarray(self.poses(np.array([time_s]))[0])

    def waypoints(self, times_s: Floats, brake_s: float = 0.0) -> tuple[Floats, Floats]:
        """Poses and velocities. In the last `brake_s` the arm comes to rest on its path."""
        path_s, pace = times_s, np.ones_like(times_s)
        if brake_s:
            braking_s = np.maximum(times_s - (times_s[-1] - brake_s), 0)
            path_s, pace = times_s - braking_s**2 / (2 * brake_s), 1 - braking_s / brake_s
        instant_s = 1e-4
        velocities = (self.poses(path_s + instant_s) - self.poses(path_s - instant_s)) / instant_s
        velocities *= pace[:, None] / 2
        # A trajectory controller rejects a last point whose velocity is not exactly zero.
        velocities[-1] = 0
        return self.poses(path_s), velocities
