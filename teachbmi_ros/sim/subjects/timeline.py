"""A signal that is read in order, while waves are added ahead of the reader."""

from collections.abc import Callable

import numpy as np

from teachbmi_ros.common.arrays import Floats


class Timeline:
    def __init__(self, n_channels: int, background: Callable[[int], Floats]) -> None:
        """`background(first_sample)` gives the next block, of any length."""
        self._background = background
        self._unread: Floats = np.empty((n_channels, 0))
        self._waves: list[tuple[int, Floats]] = []
        self.position = 0
        """The index of the next sample to be read."""

    def add(self, first_sample: int, wave: Floats) -> None:
        """Add (n_channels, n_samples); what falls before `position` is lost."""
        self._waves.append((first_sample, wave))

    def read(self, n_samples: int) -> Floats:
        blocks, n_ready = [self._unread], self._unread.shape[1]
        while n_ready < n_samples:
            blocks.append(self._background(self.position + n_ready))
            n_ready += blocks[-1].shape[1]
        if len(blocks) > 1:
            self._unread = np.hstack(blocks)
        samples, self._unread = self._unread[:, :n_samples].copy(), self._unread[:, n_samples:]
        start, self.position = self.position, self.position + n_samples
        for first, wave in self._waves:
            low, high = max(first, start), min(first + wave.shape[1], self.position)
            if low < high:
                samples[:, low - start : high - start] += wave[:, low - first : high - first]
        self._waves = [(at, wave) for at, wave in self._waves if at + wave.shape[1] > self.position]
        return samples
