import time

import numpy as np
import pylsl
import pytest

from teachbmi_ros.eeg.live.inlet import Inlet

pytestmark = pytest.mark.graph

# So many that the last burst is more than one pull may hold.
N_CHANNELS = 512


def test_bursts_of_changing_size_arrive_whole_and_in_order():
    info = pylsl.StreamInfo("bursts", "EEG", N_CHANNELS, 256, "float32", "bursts")
    outlet = pylsl.StreamOutlet(info)
    inlet = Inlet(pylsl.resolve_byprop("name", "bursts", timeout=60)[0])
    assert outlet.wait_for_consumers(60)
    heard, n_sent, deadline = [], 0, time.monotonic() + 60
    for size in [1] * 20 + [8] * 20 + [3, 40, 1, 3000, 2]:
        numbers = np.arange(n_sent, n_sent := n_sent + size, dtype=np.float32)
        outlet.push_chunk(np.repeat(numbers[:, None], N_CHANNELS, axis=1))
        while len(heard) < n_sent:
            assert time.monotonic() < deadline
            values, stamps = inlet.pull(0.1)
            assert len(values) == len(stamps) <= 1024
            heard += values[:, -1].tolist()
    assert heard == list(range(n_sent))
