"""Makes one move towards the likeliest goal each time it is asked. It never sees the goal."""

import time
from collections import deque

import numpy as np
from teachbmi_msgs import msg
from teachbmi_msgs.srv import ChooseAction

from teachbmi_ros.paradigms.arena import messages as arena_messages
from teachbmi_ros.paradigms.arena.beliefs import make_belief
from teachbmi_ros.paradigms.arena.detection.detector import Detector, Rates
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.pilot import Blocked
from teachbmi_ros.paradigms.arena.ros.topics import WINDOWS
from teachbmi_ros.paradigms.arena.ros.velocity_link import VelocityLink
from teachbmi_ros.paradigms.arena.steering import Move, Steering
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import sequence
from teachbmi_ros.ros.node import OK, STARTING, GraphNode, run_node
from teachbmi_ros.teaching.protocol import derive_seed

# Real time for which the experiment or the decoder may be silent while the robot moves.
_SILENCE_S = 2.0


class ArenaPolicy(GraphNode):
    config_keys = ("seed", "policy", "arena")

    def __init__(self) -> None:
        super().__init__("policy")
        self._arena, self._link = build_arena(self.config.arena), VelocityLink(self)
        self._run, self._steering = 0, self._new_steering(0)
        self._rates: Rates | None = None
        self._status = msg.Status()
        self._heard = {"experiment": 0.0, "decoder": 0.0}
        self._asked: deque[tuple[int, Move]] = deque()
        self._decisions = topics.DECISION.publisher(self)
        self._onsets = topics.ONSET.publisher(self)
        WINDOWS.subscribe(self, self._on_windows)
        topics.MODEL.subscribe(self, self._on_model)
        topics.STATUS.subscribe(self, self._on_status)
        self.report(STARTING, "waiting for the robot's pose")

    def run(self) -> None:
        self.spin_until(lambda: self._link.trail.poses)
        self.create_service(ChooseAction, topics.CHOOSE_SERVICE, self._choose)
        self.report(OK, self.config.policy.name)
        while self.spin_until(lambda: self._asked and self._rates):
            self._make(*self._asked.popleft())

    def _new_steering(self, run: int) -> Steering:
        belief = make_belief(self.config.policy, self._arena)
        seed = derive_seed(self.config.seed, "policy", run)
        return Steering(self._arena, belief, self._link.pilot, seed)

    def _choose(
        self, request: ChooseAction.Request, response: ChooseAction.Response
    ) -> ChooseAction.Response:
        if request.run != self._run:
            self._run, self._steering = request.run, self._new_steering(request.run)
        move = self._steering.plan()
        self._asked.append((request.trial, move))
        response.action = move.target
        return response

    def _make(self, trial: int, move: Move) -> None:
        assert self._rates
        decision = msg.Decision(trial=trial)
        # The request may have overtaken the status that allows it.
        self.spin_until(lambda: not self._must_stop(), _SILENCE_S)
        try:
            self._link.perform(self._steering.carry_out(move, self._rates), self._must_stop)
        except Blocked as cause:
            decision.notices = [f"The move failed: {cause}."]
        if move.onset_s is None:
            decision.header, decision.reason = self.header(), Move.NEVER_MOVED
        else:
            self._onsets.publish(msg.Onset(header=self.header(move.onset_s), trial=trial))
            decision.header = self.header(max(move.end_s, 0.0))
            decision.reason = move.reason
            decision.log_likelihood_ratio = move.log_likelihood_ratio(self._rates)
        decision.declared = move.declared is not None
        decision.belief = sequence(
            "f", np.array(move.belief or self._steering.belief.probabilities)
        )
        self._decisions.publish(decision)

    def _must_stop(self) -> bool:
        status = self._status
        is_held = status.paused or status.message or status.phase != msg.Status.CONTROL
        return bool(is_held) or time.monotonic() - min(self._heard.values()) > _SILENCE_S

    def _on_windows(self, message: msg.Windows) -> None:
        self._heard["decoder"] = time.monotonic()
        self._steering.hear(arena_messages.windows(message))

    def _on_status(self, status: msg.Status) -> None:
        self._status, self._heard["experiment"] = status, time.monotonic()

    def _on_model(self, model: msg.Model) -> None:
        if not model.problem:
            self._rates = Detector.from_bytes(bytes(model.content), "of the decoder").rates


def main() -> None:
    run_node(ArenaPolicy)


if __name__ == "__main__":
    main()
