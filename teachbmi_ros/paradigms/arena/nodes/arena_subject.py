"""A simulated person who watches the robot's pose, emits EEG, and presses the button."""

from teachbmi_ros.nodes.subject import Subject
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.ros.topics import BUTTON, follow_poses
from teachbmi_ros.paradigms.arena.sim.watcher import Watcher, in_the_arena
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject
from teachbmi_ros.teaching.protocol import derive_seed

_PUSH_PERIOD_S = 0.025
# Real time for which samples are held back while poses are awaited.
_LONGEST_HOLD_S = 0.7


class ArenaSubject(Subject):
    """A pose can come late, and a brain cannot: so samples follow the motion that was seen."""

    config_keys = (*Subject.config_keys, "arena")
    _brain: SyntheticSubject

    def __init__(self) -> None:
        super().__init__()
        arena, seed = build_arena(self.config.arena), derive_seed(self.config.seed, "watcher")
        self._watcher = Watcher(arena, follow_poses(self), self._brain, self._start_s, seed)
        self._presses = BUTTON.publisher(self)
        topics.CUE.subscribe(self, lambda c: self._watcher.want(c.goal, seconds(c.header.stamp)))

    def run(self) -> None:
        watcher = self._watcher
        while True:
            self.spin_until(lambda: False, _PUSH_PERIOD_S)
            watcher.watch()
            held_since_s = self.clock.now_s() - _LONGEST_HOLD_S * self.clock.speed
            self._push_until(max(watcher.watched_s, held_since_s))
            while watcher.presses_s and self.config.arena.calibration == "button":
                self._presses.publish(self.header(watcher.presses_s.popleft()))

    def _make_brain(self) -> SyntheticSubject:
        return SyntheticSubject(
            in_the_arena(self.config.subject),
            seed=derive_seed(self.config.seed, "subject"),
            mains_hz=self.config.preprocessing.mains_hz,
        )

    def _respond(self, number: int) -> None:
        """It is the motion that evokes a response here, and never an announcement."""


def main() -> None:
    run_node(ArenaSubject)


if __name__ == "__main__":
    main()
