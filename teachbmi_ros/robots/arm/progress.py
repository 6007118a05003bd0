"""Follows one motion in the measured joint states: onset, tracking error and arrival."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.joint_feedback import JointFeedback
from teachbmi_ros.robots.arm.kinematics import Chain
from teachbmi_ros.robots.arm.motion import Motion
from teachbmi_ros.robots.arm.settings import ArmSettings

_PATH_STEP_S = 0.005
_REST_S = 0.05


class Progress:
    """`lag_s` is how far behind its command the arm may be without that being an error."""

    def __init__(
        self, motion: Motion, start_s: float, chain: Chain, settings: ArmSettings, lag_s: float
    ) -> None:
        self.motion, self.start_s = motion, start_s
        self.onset_s: float | None = None
        self._chain, self._settings, self._lag_s = chain, settings, lag_s
        self._times_s = np.arange(0, motion.duration_s + _PATH_STEP_S, _PATH_STEP_S)
        self._path = motion.poses(self._times_s)
        self._resting_m: Floats | None = None
        self._searched_s = start_s

    def find_onset(self, feedback: JointFeedback) -> float | None:
        """Once: the time at which the tool was `onset_m` from where it had rested."""
        if self.onset_s is not None or len(samples := feedback.since(self._searched_s)) < 2:
            return None
        times_s, poses = zip(*samples, strict=True)
        tool_m = self._chain.tool_m(np.array(poses))
        if self._resting_m is None:
            self._resting_m = tool_m[0]
        self._searched_s = times_s[-1]
        travel_m = np.linalg.norm(tool_m - self._resting_m, axis=1)
        if after := int(np.argmax(travel_m >= self._settings.onset_m)):
            pair = slice(after - 1, after + 1)
            self.onset_s = float(np.interp(self._settings.onset_m, travel_m[pair], times_s[pair]))
        return self.onset_s

    def errors_rad(self, feedback: JointFeedback, now_s: float) -> Floats:
        """Each joint's distance from the nearest pose commanded since `lag_s` before its state."""
        time_s, pose = feedback.samples[-1]
        span_s = np.array([time_s - self._lag_s, max(time_s, now_s)]) - self.start_s
        first, last = np.searchsorted(self._times_s[:-1], span_s)
        errors = np.abs(self._path[first : last + 1] - pose)
        return np.asarray(errors[errors.max(axis=1).argmin()])

    def has_arrived(self, feedback: JointFeedback) -> bool:
        """The time is up, and the tool rests at the end. Barrett's node does not say so itself."""
        time_s = feedback.samples[-1].time_s
        if time_s < self.start_s + self.motion.duration_s:
            return False
        poses = [sample.pose for sample in feedback.since(time_s - _REST_S)]
        tool_m = self._chain.tool_m(np.array([*poses, self.motion.end]))
        distances_m = np.linalg.norm(tool_m - tool_m[-2], axis=1)
        rests = distances_m[:-1].max() < self._settings.onset_m / 2
        return bool(rests and distances_m[-1] <= self._settings.arrival_m)
