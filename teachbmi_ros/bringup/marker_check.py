"""Doctor's check of another program's marker stream, and of its clock."""

import statistics
import time

from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.names import counted
from teachbmi_ros.eeg.live.discovery import describe_stream
from teachbmi_ros.eeg.live.finding import Finding
from teachbmi_ros.eeg.live.lsl import configure_lsl, visible_streams
from teachbmi_ros.eeg.live.marker_inlet import (
    STAMP_MEND,
    Marker,
    MarkerInlet,
    marker_streams,
    unknown_marker,
)
from teachbmi_ros.teaching.feedback_settings import EARLIEST_S, LATEST_S

STREAM, CLOCK = "Marker stream", "Marker clock"
_SEARCHES = 3
_ENOUGH_MARKERS = 3
_DAY_S = 86400.0


def inspect_markers(config: Config, listen_s: float = 10.0) -> list[Finding]:
    """It listens until a few markers have come, so the program must be sending some."""
    configure_lsl(open_network=config.network.open)
    name, known = config.feedback.markers, config.feedback.labels
    streams = next(filter(None, (marker_streams(name) for _ in range(_SEARCHES))), None)
    if not streams:
        found = "; ".join(sorted(map(describe_stream, visible_streams()))) or "none"
        mend = "Start your program. If it runs on another machine, set network.open."
        return [
            Finding(STREAM, False, f'There is no marker stream "{name}" (found: {found}). {mend}')
        ]
    heard: list[Marker] = []
    try:
        inlet = MarkerInlet(streams[0], config.eeg)
        correction_s, deadline = inlet.correction_s(), time.monotonic() + listen_s
        while len(heard) < _ENOUGH_MARKERS and time.monotonic() < deadline:
            if marker := inlet.pull(0.2):
                heard.append(marker)
    except (LostError, LslTimeout):
        if not heard:
            mend = "Keep it open, and let TCP and UDP ports 16572 to 16603 through any firewall."
            return [Finding(STREAM, False, f'"{name}" has closed, or does not answer. {mend}')]
    described = describe_stream(streams[0])
    if not heard:
        silence = f"No marker came in {listen_s:g} s. Have your program send some meanwhile."
        return [Finding(STREAM, True, described), Finding(CLOCK, False, silence)]
    names = [marker.name for marker in heard]
    events = sum(each.casefold() in known for each in names)
    spelling = f"{described}; {events} of {counted(len(names), 'marker')} were events"
    return [
        Finding(STREAM, bool(events), spelling if events else unknown_marker(names[0], known)),
        _clock(heard, correction_s),
    ]


def _clock(heard: list[Marker], correction_s: float) -> Finding:
    ages_s = [marker.came_s - marker.system_s for marker in heard]
    if all(-EARLIEST_S <= age_s <= LATEST_S for age_s in ages_s):
        age_ms = 1e3 * statistics.median(ages_s)
        return Finding(
            CLOCK,
            True,
            f"markers come {abs(age_ms):.0f} ms {'before' if age_ms < 0 else 'after'} their "
            f"stamps, once the sender's clock is corrected by {correction_s:+.3f} s",
        )
    worst_s = max(ages_s, key=abs)
    stamped = f"{abs(worst_s):.1f} s in the {'past' if worst_s > 0 else 'future'}"
    if abs(heard[0].lsl_s - correction_s - time.time()) < _DAY_S:
        stamped = "in Unix time"
    return Finding(
        CLOCK, False, f"Markers are stamped {stamped}, and would be refused. {STAMP_MEND}"
    )
