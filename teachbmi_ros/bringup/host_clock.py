"""The offset between two hosts' clocks, from round trips, as NTP measures it."""

from collections import deque

_KEPT_TRIPS = 20
# What a clock that NTP slews at its fastest gains over those trips.
_DRIFT_S = 0.005


class HostOffset:
    """The quickest recent trip is believed: its answer was read within half of it."""

    def __init__(self) -> None:
        self._trips: deque[tuple[float, float]] = deque(maxlen=_KEPT_TRIPS)

    def add(self, sent_s: float, theirs_s: float, received_s: float) -> None:
        """`sent_s` and `received_s` are on our clock."""
        if received_s >= sent_s:
            self._trips.append(((received_s - sent_s) / 2, theirs_s - (sent_s + received_s) / 2))

    @property
    def settled(self) -> bool:
        return len(self._trips) == _KEPT_TRIPS

    @property
    def offset_s(self) -> float:
        """Their clock minus ours."""
        return min(self._trips)[1]

    @property
    def uncertainty_s(self) -> float:
        return min(self._trips)[0]

    @property
    def stepped(self) -> bool:
        """Whether no one offset fits all the recent trips: one of the clocks was set."""
        lowest_s = max(offset_s - error_s for error_s, offset_s in self._trips)
        highest_s = min(offset_s + error_s for error_s, offset_s in self._trips)
        return lowest_s - highest_s > _DRIFT_S
