"""Conducts proposals and fetches. It alone knows which object is wanted."""

import time
from typing import Any

from geometry_msgs.msg import PoseArray
from std_msgs.msg import String, UInt32
from teachbmi_msgs import msg
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.paradigms.objects.choice import Choice, Fetching, ProposalScript, load_choice
from teachbmi_ros.paradigms.objects.live_scene import LiveScene
from teachbmi_ros.paradigms.objects.ros import topics
from teachbmi_ros.paradigms.steps.nodes.experiment import Experiment
from teachbmi_ros.plugins.fetching import BAD_SCENE, MISSED, Move, Scene, read_action
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.ros.device_topics import LATEST_ONLY
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.ros.scene import SCENE, TABLE_FRAME, read_scene, scene_message
from teachbmi_ros.teaching.protocol import Run

# How long a simulated object stays before the person, until it is back in its place.
_SHOWN_S = 1.5
# A detector may tell only once a second. Waiting for that is no hold, which would cost an interval.
_NEXT_VIEW_S = 1.5


class ObjectsExperiment(Experiment):
    _task: Choice

    def __init__(self) -> None:
        super().__init__()
        self._scene: Scene | None = None
        """None while the objects must be laid out anew."""
        self._scene_number = self._delivered = 0
        self._has_fetched = self._awaits_scene = False
        self._request_to_operator = ""
        self._scenes, self._news = SCENE.publisher(self), topics.NEWS.publisher(self)
        self._deliveries = topics.DELIVERED.publisher(self)
        self._misses = topics.MISSED.publisher(self)
        self._live = self._watch_table()

    def close(self) -> None:
        super().close()
        self.deliver(self._deliveries, self._misses)

    def count_action(self, note: str) -> None:
        """Only proposals count."""
        if self.status.phase != msg.Status.CONTROL:
            super().count_action(note)
        elif not self._has_fetched:
            super().count_action(f"{self._delivered} fetched")

    def _load_task(self) -> Choice:
        return load_choice(self.config)

    def _calibrate(self) -> None:
        self._calibrate_on(ProposalScript(self._task, self.config.calibration, self.config.seed))

    def _new_run(self, seed: int) -> Run:
        self._delivered = 0
        return Fetching(self._task, seed)

    def _finish_run(self, run: Run) -> None:
        super()._finish_run(run)
        self._bring_to_rest()

    # The scene

    def _get_ready(self, run: Run) -> None:
        assert isinstance(run, Fetching)
        while True:
            scene = self._scene or self._lay_out()
            run.see(len(scene.objects))
            super()._get_ready(run)
            if self._live is None:
                return
            had_to_wait = self._await_scene()
            if self._live.accept() != scene:
                self._scene = None
            elif had_to_wait:
                self._device_state = None
            else:
                return

    def _lay_out(self) -> Scene:
        """Publish the next scene that the robot can serve."""
        while True:
            self._await_scene()
            scene = self._live.accept() if self._live else self._task.layout.scene
            self._scene_number += 1
            self._scenes.publish(scene_message(scene, self._scene_number, self.header()))
            failure = self._place(len(scene.objects))
            if self._live and failure.startswith(BAD_SCENE):
                self._live.refuse(failure.removeprefix(BAD_SCENE).lstrip(":,. "))
            elif not self._failed(failure):
                self._scene, self._device_state = scene, len(scene.objects)
                self._last_change_s = self.clock.now_s()
                return scene

    def _await_scene(self) -> bool:
        if live := self._live:
            self.spin_until(lambda: not live.problem(time.monotonic()), _NEXT_VIEW_S)
        self._awaits_scene = True
        had_to_wait = self.hold_while_needed()
        self._awaits_scene, self._request_to_operator = False, ""
        return had_to_wait

    def _obstacles(self) -> str:
        if (obstacles := super()._obstacles()) or not (self._live and self._awaits_scene):
            return obstacles
        problem = self._live.problem(time.monotonic())
        return problem and f"a scene to act in: {problem}"

    def _reason_to_hold(self) -> str:
        reason = super()._reason_to_hold()
        return f"{self._request_to_operator} {reason}".strip() if self.status.paused else reason

    def _watch_table(self) -> LiveScene | None:
        settings, listed = self.config.objects, self._task.layout.scene
        if settings.topic:
            self.create_subscription(PoseArray, settings.topic, self._on_poses, LATEST_ONLY)
            return LiveScene(listed, f"the topic {settings.topic}")
        if settings.markers:
            topics.SEEN.subscribe(self, self._on_seen)
            return LiveScene(listed, "the camera")
        return None

    def _on_poses(self, poses: PoseArray) -> None:
        assert self._live
        if (frame := poses.header.frame_id) in ("", TABLE_FRAME):
            points_m = [(pose.position.x, pose.position.y) for pose in poses.poses]
            self._live.see_points(points_m, time.monotonic())
        else:
            cause = f"its poses are in the frame {frame}. Give them in the frame {TABLE_FRAME}."
            self._live.cannot_read(cause, time.monotonic())

    def _on_seen(self, seen: MarkerArray) -> None:
        assert self._live
        self._live.see(read_scene(seen)[0].objects, time.monotonic())

    # The robot's steps, which name the scene where the policy's state counts its objects

    def _place(self, state: int) -> str:
        return self._steps.place(self._scene_number)

    def _step(self, trial: int, state: int, action: int, start_s: float) -> str:
        failure = self._steps.step(trial, self._scene_number, action, start_s)
        if read_action(action)[0] == Move.REACH:
            self._device_state = None
        if self._live:
            self._live.look_again(time.monotonic())
        return failure

    def _bring_to_rest(self) -> None:
        while self._scene and self._device_state is None:
            self.hold_while_needed()
            if not self._failed(self._place(count := len(self._scene.objects))):
                self._device_state, self._last_change_s = count, self.clock.now_s()
                if self._live:
                    self._live.look_again(time.monotonic())

    # The fetch

    def _score(
        self, trial: msg.Trial, evidence: Any, *, reached: bool = False, right: bool = False
    ) -> None:
        super()._score(trial, evidence, reached=reached, right=right)
        assert self._scene
        (move, index), self._has_fetched = read_action(trial.action), reached
        name = self._scene.objects[index].name
        if reached:
            self._fetch(trial, index, name)
        else:
            self._tell(f"Called off: {name}" if move == Move.REACH else "")
            self._bring_to_rest()

    def _fetch(self, trial: msg.Trial, index: int, name: str) -> None:
        self._tell(f"Fetching: {name}")
        # After a wait, the person and the table may no longer be as they were.
        failure = "the run was held" if self._reason_to_hold() else ""
        action, now_s = Move.DELIVER.action(index), self.clock.now_s()
        failure = failure or self._step(trial.trial, trial.state, action, now_s)
        if not failure:
            self._delivered += 1
            self._deliveries.publish(UInt32(data=trial.trial))
            self._tell(f"Fetched: {name}")
        else:
            if failure.startswith(MISSED):
                self._misses.publish(UInt32(data=trial.trial))
            self._tell(news := f"Not fetched: {name} ({failure})")
            self.progress.say(news)
            self._bring_to_rest()
        self._scene = None
        if (
            self._live is None
            and self.config.hardware != "sim"
            and robot_of(self.config).is_physical
        ):
            self.status.paused = True
            self._request_to_operator = f"Put {name} back in its place."
        else:
            self.wait_until(self.clock.now_s() + _SHOWN_S)

    def _tell(self, news: str) -> None:
        self._news.publish(String(data=news))


def main() -> None:
    run_node(ObjectsExperiment)


if __name__ == "__main__":
    main()
