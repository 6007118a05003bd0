"""What each arm does under its controller, without ROS and without the driver's code."""

import numpy as np
from support.arm.dynamics import Dynamics

STEP_S = 0.001
HOME = np.array([0, -2, 0, 3.13, 0, 0, 0])
NEAR_TASK = np.array([0, 0.6, 0, 2.0, 0, -1.0, 0])

_STIFFNESS_RAD_S = 70.0
# libbarrett's config/wam7w.conf.
_KP = np.array([900, 2500, 600, 500, 50, 50, 8])
_KI = np.array([2.5, 5, 2, 0.5, 0.5, 0.5, 0.1])
_KD = np.array([10, 20, 5, 2, 0.5, 0.5, 0.05])
_MOST_TORQUE_NM = np.array([25, 20, 15, 15, 5, 5, 5])
_PID_PERIOD_S = 0.002
# franka_ros2's fr3_ros_controllers.yaml.
_FRANKA_KP = np.array([600, 600, 600, 600, 250, 150, 50])
_FRANKA_KD = np.array([30, 30, 30, 30, 10, 10, 5])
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


def crossing_s(times_s, poses, after_s, threshold_m=0.002, tool_m=tool_m):
    """When the tool was first `threshold_m` from where it was at `after_s`."""
    first = np.searchsorted(times_s, after_s)
    places_m = tool_m(poses[first:])
    travel_m = np.linalg.norm(places_m - places_m[0], axis=1)
    last = np.flatnonzero(travel_m >= threshold_m)[0]
    return np.interp(threshold_m, travel_m[last - 1 : last + 1], times_s[first:][last - 1 :][:2])


def speeds_m_s(poses, tool_m=tool_m):
    return np.linalg.norm(np.diff(tool_m(poses), axis=0), axis=1) / STEP_S


def wrapped(angles_rad):
    return (angles_rad + np.pi) % (2 * np.pi) - np.pi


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
        self.velocity = self.next_velocity() * (not self.blocked)
        self.pose = self.pose + STEP_S * self.velocity

    def next_velocity(self):
        pull = _STIFFNESS_RAD_S * (self.reference - self.pose) - 2 * self.velocity
        return self.velocity + _STIFFNESS_RAD_S * STEP_S * pull

    def encoders(self):
        return self.pose


class BarrettPlant(Plant):
    """libbarrett's PID at 500 Hz. It checks no limit, and a distant position is a step input.

    The rotors' inertia and the friction are guesses.
    """

    def __init__(self, pose, time_s):
        super().__init__(pose, time_s)
        self._streamed_s = self._stream_velocity = self._move = None
        self._follows_stream = self._floats = False
        self._dynamics = Dynamics(
            "wam.urdf",
            rotors_kg_m2=(0.2, 0.18, 0.06, 0.035, 0.003, 0.003, 0.0004),
            dry_friction_nm=(1.5, 1.5, 1, 0.6, 0.08, 0.08, 0.03),
            viscous_friction_nm_s=(1.5, 1, 0.6, 0.4, 0.05, 0.05, 0.01),
        )
        self.torques_nm = self._error = self._integral_nm = np.zeros(len(pose))
        self._pid_is_due = False

    def next_velocity(self):
        self._pid_is_due = not self._pid_is_due
        if self._pid_is_due:
            error = self.reference - self.pose
            self._integral_nm = self._integral_nm + _KI * _PID_PERIOD_S * self._error
            # It differentiates the error, so each step of the reference is a kick.
            wanted = _KP * error + self._integral_nm + _KD * (error - self._error) / _PID_PERIOD_S
            self.torques_nm, self._error = wanted.clip(-_MOST_TORQUE_NM, _MOST_TORQUE_NM), error
        return self._dynamics.velocity_after(STEP_S, self.pose, self.velocity, self.torques_nm)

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
    """ros2_control's controller: it finishes its trajectory, whoever dies.

    Its time runs at `scaling`, as under a UR's speed slider, and restarts with each trajectory.
    """

    def __init__(self, pose, time_s):
        super().__init__(pose, time_s)
        self.scaling, self.reference_velocity = 1.0, self.velocity
        self._points, self._scaled_s = [], time_s

    def command(self, start_s, times_s, poses, velocities):
        """Whether the trajectory was accepted. It replaces the last, from the measured state."""
        times_s = np.add(times_s, start_s or self.time_s)
        if not len(times_s) or (np.diff(times_s) <= 0).any() or times_s[-1] < self.time_s:
            return False
        if np.abs(velocities[-1]).max() > np.finfo(np.float32).eps:
            return False
        self._points = list(zip(times_s, np.array(poses), np.array(velocities), strict=True))
        self._scaled_s = self.time_s
        if times_s[0] > self.time_s:
            self._points.insert(0, (self.time_s, self.encoders_near(poses[0]), self.velocity))
        return True

    def encoders_near(self, pose):
        return self.encoders()

    def control(self):
        self._scaled_s += STEP_S * self.scaling
        points = self._points
        while len(points) > 1 and points[1][0] <= self._scaled_s:
            points.pop(0)
        if len(points) == 1:
            _, self.reference, self.reference_velocity = points.pop()
        elif points:
            (start_s, start, leaving), (end_s, end, arriving) = points[:2]
            span_s, t = end_s - start_s, self._scaled_s - start_s
            square = (3 * (end - start) / span_s - 2 * leaving - arriving) / span_s
            cube = (2 * (start - end) / span_s + leaving + arriving) / span_s**2
            self.reference = start + t * (leaving + t * (square + t * cube))
            self.reference_velocity = leaving + t * (2 * square + 3 * t * cube)


class KinovaPlant(TrajectoryPlant):
    """It reports angles within half a turn of zero, and takes commands in any turn."""

    def encoders(self):
        return wrapped(self.pose)

    def encoders_near(self, pose):
        return pose + wrapped(self.pose - pose)

    def control(self):
        super().control()
        self.reference = self.pose + wrapped(self.reference - self.pose)


class FrankaPlant(TrajectoryPlant):
    """Its controller commands torques, with soft gains. Rotors and friction are guesses."""

    def __init__(self, pose, time_s):
        super().__init__(pose, time_s)
        self._dynamics = Dynamics(
            "fr3.urdf",
            rotors_kg_m2=(0.4, 0.4, 0.3, 0.3, 0.1, 0.1, 0.1),
            dry_friction_nm=(0.5, 0.5, 0.5, 0.5, 0.2, 0.2, 0.2),
            viscous_friction_nm_s=(0.2,) * 7,
        )

    def next_velocity(self):
        torques_nm = _FRANKA_KP * (self.reference - self.pose)
        torques_nm += _FRANKA_KD * (self.reference_velocity - self.velocity)
        return self._dynamics.velocity_after(STEP_S, self.pose, self.velocity, torques_nm)
