"""What the pages show of the arena: its floor, and the detector's output."""

import math
from collections import deque
from typing import Any, ClassVar

from teachbmi_ros.paradigms.arena.layout import GOAL_RADIUS_M, build_arena
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.plugins.views import CalibrationButton, Floor, Panel, View

_SHOWN_S = 20.0
_MOST_WINDOWS = 400


def arena_views(settings: ArenaSettings) -> list[View]:
    arena = build_arena(settings)
    floor = Floor(arena.size_m, arena.places_m.tolist(), arena.names, GOAL_RADIUS_M)
    if settings.calibration == "button":
        return [floor, DetectorPanel(), CalibrationButton("experiment/button")]
    return [floor, DetectorPanel()]


class DetectorPanel(Panel):
    """p(error) over time, broken where windows were invalid, with a line at each detection."""

    title = "Detector"
    note = f"p(error) from 0 to 1 · {_SHOWN_S:g} s"
    topic = "decoder/windows"
    message_type = "teachbmi_msgs/msg/Windows"
    legend: ClassVar = {"error": "ErrP detected"}

    def __init__(self) -> None:
        self._windows: deque[tuple[float, float, bool]] = deque(maxlen=_MOST_WINDOWS)
        """The time that each judges, its p(error), and whether it is a detection."""

    def receive(self, message: Any) -> None:
        self._windows.extend(zip(message.cause_s, message.p_error, message.detected, strict=True))

    def html(self) -> str:
        if not self._windows:
            return '<p class="note">It starts once it is calibrated</p>'
        newest_s, pen, line, marks = self._windows[-1][0], "M", [], []
        for time_s, p_error, detected in self._windows:
            x = round(1000 * (1 - (newest_s - time_s) / _SHOWN_S))
            if x < 0 or math.isnan(p_error):
                pen = "M"
                continue
            line.append(f"{pen}{x} {100 * (1 - p_error):.0f}")
            if detected:
                marks.append(f"M{x} 0v100")
            pen = "L"
        return (
            '<div class="traces"><svg viewBox="0 -1 1000 102" preserveAspectRatio="none">'
            '<path class="rule" d="M0 0h1000M0 50h1000M0 100h1000"/>'
            f'<path d="{"".join(line)}"/><path class="detection" d="{"".join(marks)}"/></svg></div>'
        )
