"""What a WAM does under each controller, without ROS and without the product's code."""

import numpy as np

STEP_S = 0.001
HOME = np.array([0, -2, 0, 3.13, 0, 0, 0])
NEAR_TASK = np.array([0, 0.6, 0, 2.0, 0, -1.0, 0])

_STIFFNESS_RAD_S = 70.0
_STREAM_TIMEOUT_S = 0.5
_SERVICE_SPEED_RAD_S = _SERVICE_ACCELERATION_RAD_S2 = 0.5
_DH_ROWS = [(0, -1, 0), (0, 1, 0), (0.045, -1, 0.55), (-0.045, 1, 0), (0, -1, 0.3), (0, 1, 0)]


def tool_m(poses):
    """The tool above the mount, straight from Barrett's Denavit-Hartenberg table."""
    poses = np.asarray(poses, dtype=float)
    x, y, z = 0.0, 0.0, 0.0609
    for index, (a, sine, d) in reversed(list(enumerate(_DH_ROWS))):
        x, y, z = x + a, -sine * z, sine * y + d
        cos, sin = np.cos(poses[..., index]), np.sin(poses[..., index])
        x, y = cos * x - sin * y, sin * x + cos * y
    return np.stack([x, y, z + 0.346], axis=-1)


def crossing_s(times_s, poses, after_s, threshold_m=0.002):
    """When the tool was first `threshold_m` from where it was at `after_s`."""
    first = np.searchsorted(times_s, after_s)
    places_m = tool_m(poses[first:])
    travel_m = np.linalg.norm(places_m - places_m[0], axis=1)
    last = np.flatnonzero(travel_m >= threshold_m)[0]
    return np.interp(threshold_m, travel_m[last - 1 : last + 1], times_s[first:][last - 1 :][:2])


def speeds_m_s(poses):
    return np.linalg.norm(np.diff(tool_m(poses), axis=0), axis=1) / STEP_S


class Plant:
    """Critically damped joints, about 30 ms behind their reference."""

    def __init__(self, pose, time_s):
        self.time_s = time_s
        self.pose, self.reference = np.array(pose, float), np.array(pose, float)
        self.velocity = np.zeros(len(pose))
        self.blocked = False

    def step(self):
        self.time_s += STEP_S
        self.control()
        pull = _STIFFNESS_RAD_S * (self.reference - self.pose) - 2 * self.velocity
        self.velocity = (self.velocity + _STIFFNESS_RAD_S * STEP_S * pull) * (not self.blocked)
        self.pose = self.pose + STEP_S * self.velocity


class BarrettPlant(Plant):
    """It checks no limit, and a distant position is a step input."""

    def __init__(self, pose, time_s):
        super().__init__(pose, time_s)
        self._streamed_s = self._stream_velocity = self._move = None
        self._follows_stream = self._floats = False

    @property
    def in_service_move(self):
        return self._move is not None

    def stream(self, values, *, velocities=False):
        if len(values) != len(self.pose):
            return
        if self._streamed_s is None:
            self.hold()
            self._follows_stream = True
        elif self._follows_stream and velocities:
            self._stream_velocity = np.array(values)
        elif self._follows_stream:
            self.reference = np.array(values)
        self._streamed_s = self.time_s

    def hold(self, on=True):
        """It also deafens a running stream. Off, the arm floats."""
        self.reference, self._floats = self.pose, not on
        self._follows_stream, self._stream_velocity, self._move = False, None, None

    def move_to(self, target):
        self.hold()
        self._move = (self.time_s, self.pose, np.array(target) - self.pose)

    def control(self):
        if self._streamed_s is not None and self.time_s - self._streamed_s > _STREAM_TIMEOUT_S:
            self._streamed_s = None
            self.hold()
        if self._floats:
            self.reference = self.pose
        elif self._stream_velocity is not None:
            self.reference = self.reference + STEP_S * self._stream_velocity
        elif self._move:
            start_s, start, way = self._move
            length, rate = max(np.linalg.norm(way), 1e-9), _SERVICE_ACCELERATION_RAD_S2
            peak = min(_SERVICE_SPEED_RAD_S, np.sqrt(length * rate))
            corners_s = np.array([0, peak / rate, length / peak, length / peak + peak / rate])
            past_s = np.maximum(min(self.time_s - start_s, corners_s[-1]) - corners_s, 0)
            self.reference = start + way * (rate / 2 * past_s**2 @ [1, -1, -1, 1]) / length
            if self.time_s - start_s > corners_s[-1]:
                self._move = None


class TrajectoryPlant(Plant):
    """ros2_control's controller: it finishes its trajectory, whoever dies."""

    def __init__(self, pose, time_s):
        super().__init__(pose, time_s)
        self._points = []

    def command(self, start_s, times_s, poses, velocities):
        """Whether the trajectory was accepted. It replaces the last, from the measured state."""
        times_s = np.add(times_s, start_s or self.time_s)
        if not len(times_s) or (np.diff(times_s) <= 0).any() or times_s[-1] < self.time_s:
            return False
        if np.abs(velocities[-1]).max() > np.finfo(np.float32).eps:
            return False
        self._points = list(zip(times_s, np.array(poses), np.array(velocities), strict=True))
        if times_s[0] > self.time_s:
            self._points.insert(0, (self.time_s, self.pose, self.velocity))
        return True

    def control(self):
        points = self._points
        while len(points) > 1 and points[1][0] <= self.time_s:
            points.pop(0)
        if len(points) == 1:
            self.reference = points.pop()[1]
        elif points:
            (start_s, start, leaving), (end_s, end, arriving) = points[:2]
            span_s, t = end_s - start_s, self.time_s - start_s
            square = (3 * (end - start) / span_s - 2 * leaving - arriving) / span_s
            cube = (2 * (start - end) / span_s + leaving + arriving) / span_s**2
            self.reference = start + t * (leaving + t * (square + t * cube))
