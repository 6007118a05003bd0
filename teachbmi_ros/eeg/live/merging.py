"""Puts the samples of several amplifiers side by side."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from teachbmi_ros.eeg.live.sample_clock import Stretch

# Once paired, samples stay so through this much error in their estimated times.
_SLACK_S = 0.0015


class Merger:
    """Pairs samples by time. An amplifier that runs faster than the rest loses one now and then."""

    def __init__(self, n_streams: int) -> None:
        self._queues: list[deque[Stretch]] = [deque() for _ in range(n_streams)]
        self._slack_s = 0.0
        self._step_s, self._fault = 0.0, ""

    @property
    def awaited(self) -> int:
        """A stream without whose next samples nothing can be merged."""
        return next(index for index, queue in enumerate(self._queues) if not queue)

    def add(self, stream: int, stretches: Iterable[Stretch]) -> list[Stretch]:
        if len(self._queues) == 1:
            return list(stretches)
        self._queues[stream].extend(stretches)
        merged = []
        while all(self._queues):
            heads = [queue[0] for queue in self._queues]
            for head in heads:
                if head.fault:
                    self._step_s, self._fault, self._slack_s = head.step_s, head.fault, 0.0
            latest_s = max(head.start_s for head in heads)
            surplus = [
                round((latest_s - head.start_s) / head.period_s)
                if latest_s - head.start_s > head.period_s / 2 + self._slack_s
                else 0
                for head in heads
            ]
            if any(surplus):
                self._advance(surplus)
                continue
            n_samples = min(len(head.values) for head in heads)
            values = np.hstack([head.values[:n_samples] for head in heads])
            start_s = sum(head.start_s for head in heads) / len(heads)
            merged.append(Stretch(values, start_s, heads[0].period_s, self._step_s, self._fault))
            self._step_s, self._fault, self._slack_s = 0.0, "", _SLACK_S
            self._advance([n_samples] * len(heads))
        return merged

    def _advance(self, counts: list[int]) -> None:
        for queue, n_samples in zip(self._queues, counts, strict=True):
            head = queue.popleft()
            if n_samples < len(head.values):
                queue.appendleft(head.after(n_samples))
