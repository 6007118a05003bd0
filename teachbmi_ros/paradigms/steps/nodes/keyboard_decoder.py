"""The decoder for a visitor: trained as it starts, on other trials of the synthetic subject."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from teachbmi_msgs import msg

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.nodes.errp_decoder import ErrpDecoder
from teachbmi_ros.recording.contents import MODEL_FILE
from teachbmi_ros.ros.node import STARTING, run_node
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.protocol import derive_seed

_TRIALS = 300


class KeyboardDecoder(ErrpDecoder):
    config_keys = (*ErrpDecoder.config_keys, "subject")  # type: ignore[assignment]

    def __init__(self) -> None:
        super().__init__()
        self._info: msg.EegInfo | None = None
        self.report(STARTING, "training on synthetic trials")

    def run(self) -> None:
        # As a saved model it goes into the bag, and so into a replay.
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as trainer:
            path = Path(folder, MODEL_FILE)
            training = trainer.submit(self._rehearse, path)
            self.spin_until(training.done)
            training.result()
            self.report(STARTING, "waiting for EEG")
            self.spin_until(lambda: self._info)
            self.config = self.config.changed({"decoder.model": str(path)})
            super()._on_stream(self._info)
        super().run()

    def _on_stream(self, info: msg.EegInfo) -> None:
        self._info = info

    def _rehearse(self, path: Path) -> None:
        config = self.config
        seed, preprocessing = derive_seed(config.seed, "rehearsal"), config.preprocessing
        trials = synthetic_trials(config.subject, _TRIALS, seed=seed, preprocessing=preprocessing)
        choice = config.decoder.choice
        train_decoder(choice, trials, seed=seed, preprocessing=preprocessing).save(path)


def main() -> None:
    run_node(KeyboardDecoder)


if __name__ == "__main__":
    main()
