"""Keeps watch over the nodes while another program runs the task, until it is stopped."""

from teachbmi_msgs.msg import Model, Status

from teachbmi_ros.ros import topics
from teachbmi_ros.ros.conductor import Conductor
from teachbmi_ros.ros.node import Interrupted, run_node

_LOOK_S = 0.2


class FeedbackExperiment(Conductor):
    def __init__(self) -> None:
        super().__init__()
        self._has_model = False
        topics.MODEL.subscribe(self, self._on_model)

    def conduct(self) -> None:
        self.board.begin()
        self.cue(-1)
        try:
            while True:
                self.status.phase = Status.CONTROL if self._has_model else Status.CALIBRATION
                self.status.message = self._reason_to_hold()
                self.spin_until(lambda: False, _LOOK_S)
        except Interrupted:
            return  # It has no end of its own, so this is how it finishes.

    def _on_model(self, model: Model) -> None:
        if not model.problem:
            self._has_model = model.above_chance or not model.trials

    def _skip(self) -> str:
        return "The events are your program's, so there is nothing to skip."


def main() -> None:
    run_node(FeedbackExperiment)


if __name__ == "__main__":
    main()
