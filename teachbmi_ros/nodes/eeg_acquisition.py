"""Forwards an LSL EEG stream to the graph, on the graph's clock."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pylsl

from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.discovery import StreamMissing, choose_streams
from teachbmi_ros.eeg.inlet import Inlet, StreamLost
from teachbmi_ros.eeg.lsl import configure_lsl, system_minus_lsl_s
from teachbmi_ros.eeg.montage import map_channels
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.nodes import topics
from teachbmi_ros.nodes.base import ERROR, OK, GraphNode, run_node
from teachbmi_ros.nodes.messages import chunk_message, info_message


class EegAcquisition(GraphNode):
    config_keys = ("eeg", "preprocessing", "network.open")

    def __init__(self) -> None:
        super().__init__("eeg_acquisition")
        configure_lsl(open_network=self.config.network.open)
        self._info = topics.EEG_INFO.publisher(self)
        self._samples = topics.EEG.publisher(self)
        self._closing = False

    def run(self) -> None:
        with ThreadPoolExecutor(1) as pool:
            forwarding = pool.submit(self._forward)
            try:
                self.spin_until(forwarding.done)
            finally:
                self._closing = True
            forwarding.result()

    def _forward(self) -> None:
        deadline = time.monotonic() + 30
        count = segment = 0
        while not self._closing:
            try:
                inlet = Inlet(choose_streams(pylsl.resolve_streams(0.5), self.config.eeg.stream)[0])
                source = f'Stream "{inlet.name}"'
                montage = map_channels(inlet.channels, self.config.eeg, source)
                find_channels(self.config.preprocessing.channels, montage.eeg, source)
                if not count:
                    info = StreamInfo(inlet.name, inlet.sfreq, montage.eeg, montage.eog)
                    self._info.publish(info_message(info))
                scale = np.array(montage.microvolts_per_unit, dtype=np.float32)
                while not self._closing:
                    values, stamps = inlet.pull(0.1)
                    if len(stamps):
                        due = time.monotonic() + 0.01
                        system_s = stamps[0] + inlet.correction_s() + system_minus_lsl_s()
                        data_uv = (values[:, montage.columns] * scale).T
                        start_s = self.clock.from_system(system_s)
                        chunk = Chunk(data_uv, count, segment, start_s, 1 / inlet.sfreq)
                        self._samples.publish(chunk_message(chunk))
                        count = chunk.stop_sample
                        self.report(OK, "streaming")
                        time.sleep(max(0, due - time.monotonic()))
            except StreamMissing:
                if not count and time.monotonic() > deadline:
                    raise
            except StreamLost as loss:
                segment += 1
                self.report(ERROR, str(loss))


def main() -> None:
    run_node(EegAcquisition)


if __name__ == "__main__":
    main()
