"""The decoder for a visitor: trained as it starts, on other trials of the synthetic subject."""

from teachbmi_msgs import msg

from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.nodes.errp_decoder import ErrpDecoder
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
        self._rehearsed = self.in_background(self._rehearse)
        self.report(STARTING, "waiting for EEG")
        self.spin_until(lambda: self._info)
        super()._on_stream(self._info)
        super().run()

    def first_decoder(self) -> Decoder:
        """Like a saved model it goes into the bag, and so into a replay."""
        return self._rehearsed

    def _on_stream(self, info: msg.EegInfo) -> None:
        self._info = info

    def _rehearse(self) -> Decoder:
        config = self.config
        seed, preprocessing = derive_seed(config.seed, "rehearsal"), config.preprocessing
        trials = synthetic_trials(config.subject, _TRIALS, seed=seed, preprocessing=preprocessing)
        return train_decoder(config.decoder.choice, trials, seed=seed, preprocessing=preprocessing)


def main() -> None:
    run_node(KeyboardDecoder)


if __name__ == "__main__":
    main()
