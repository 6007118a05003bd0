"""The decoder for a visitor: trained as it starts, on other trials of the synthetic subject."""

import tempfile
from pathlib import Path

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.nodes.base import run_node
from teachbmi_ros.nodes.errp_decoder import ErrpDecoder
from teachbmi_ros.recording.contents import MODEL_FILE
from teachbmi_ros.sim.synthetic import synthetic_trials
from teachbmi_ros.teaching.protocol import derive_seed

_TRIALS = 300


class KeyboardDecoder(ErrpDecoder):
    config_keys = (*ErrpDecoder.config_keys, "subject")  # type: ignore[assignment]

    def run(self) -> None:
        config = self.config
        seed, preprocessing = derive_seed(config.seed, "rehearsal"), config.preprocessing
        trials = synthetic_trials(config.subject, _TRIALS, seed=seed, preprocessing=preprocessing)
        decoder = train_decoder(config.decoder.name, trials, seed=seed, preprocessing=preprocessing)
        with tempfile.TemporaryDirectory() as folder:
            # As a saved model it goes into the bag, and so into a replay.
            decoder.save(path := Path(folder, MODEL_FILE))
            self.config = config.changed({"decoder.model": str(path)})
            super().run()


def main() -> None:
    run_node(KeyboardDecoder)


if __name__ == "__main__":
    main()
