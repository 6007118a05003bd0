"""The stepwise experiment when a display times the onsets, and so may miss a step."""

from teachbmi_msgs import msg

from teachbmi_ros.console.display import CONFIRM_S
from teachbmi_ros.nodes import topics
from teachbmi_ros.nodes.base import run_node
from teachbmi_ros.nodes.experiment import Experiment
from teachbmi_ros.teaching.protocol import Run

_ONSET_S = 3 * CONFIRM_S


class DisplayedExperiment(Experiment):
    def _perform(self, run: Run, action: int, *, calibration: bool) -> msg.Trial | None:
        trial = super()._perform(run, action, calibration=calibration)
        if trial is None or self.spin_until(
            lambda: self._latest[topics.ONSET].trial == trial.trial, _ONSET_S
        ):
            return trial
        self.progress.say(f"The display did not show trial {trial.trial}, so it does not count.")
        return None


def main() -> None:
    run_node(DisplayedExperiment)


if __name__ == "__main__":
    main()
