"""A run in the arena as it was recorded, and as its raw EEG and poses give it again."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.arena import messages as arena_messages
from teachbmi_ros.paradigms.arena.beliefs import make_belief
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.sliding import SlidingDetector, Window
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.scoring import Action, score_move, score_trial
from teachbmi_ros.paradigms.arena.script import ScriptedTrial, recipe_for, turns_smoothly
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.steering import Evidence, Move
from teachbmi_ros.paradigms.arena.trail import Trail
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import Session
from teachbmi_ros.teaching.settings import PolicySettings

# A replay on another processor differs in the last digits, and a bag has beliefs in 32 bits.
_SAME = 1e-6
_LONGEST_TRIAL_S = 60.0


@dataclass(frozen=True, eq=False)
class Decoded:
    """The windows of a session, and the detector that was in use after calibration."""

    windows: Sequence[Window]
    detector: Detector | None

    @property
    def delay_s(self) -> float:
        return self.detector.rates.delay_s if self.detector else 0.0


class ArenaRecord:
    """The robot's path is the recorded one, whatever a replay decides."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.settings = session.settings(ArenaSettings, "arena")
        self.arena = build_arena(self.settings)
        self.trail = Trail(kept_poses=math.inf)
        for raw, message in session.messages_of("geometry_msgs/msg/PoseStamped"):
            if raw.topic.rpartition("/")[2] == "pose":
                self.trail.add(*arena_messages.timed_pose(message))
        self._models, self._decisions = session.models, session.decisions
        outcomes = sorted(session.recorded["Outcome"], key=lambda each: each.trial.trial)
        self.outcomes = [outcome for outcome in outcomes if not outcome.trial.calibration]
        """Those after calibration."""
        messages = session.messages_of("teachbmi_msgs/msg/Windows")
        self.live = Decoded(
            [window for _, message in messages for window in arena_messages.windows(message)],
            self._stored(self._models[-1]) if self._models else None,
        )

    def decode(self, *, decoder: str = "", model: str = "") -> Decoded:
        """By the bag's own models, a `decoder` trained on its calibration, or a saved `model`."""
        pending = deque(() if decoder or model else self._models)
        detector = Detector.load(model) if model else self._retrained(decoder) if decoder else None
        if pending and pending[0].request == 0:
            detector = self._stored(pending.popleft())
        sliding, windows = self._sliding(detector), []
        sliding.stop_keeping()
        for chunk in self.session.chunks():
            while pending and pending[0].last_trial <= sliding.last_window:
                sliding.detector = self._stored(pending.popleft())
            windows += sliding.add(chunk)
        return Decoded(windows, sliding.detector)

    def moves(self, decoded: Decoded) -> Iterator[Move]:
        """What the policy makes of these windows, for each of `outcomes`."""
        policy, run = self.session.settings(PolicySettings, "policy"), None
        windows = deque(decoded.windows)
        for outcome in self.outcomes:
            if outcome.trial.run != run:
                belief, run = make_belief(policy, self.arena), outcome.trial.run
            move = Move(outcome.trial.action, seconds(outcome.header.stamp))
            decision = self._decisions.get(outcome.trial.trial)
            if decision and decoded.detector:
                evidence = Evidence(belief, self.trail, move, decoded.detector.rates)
                while windows and windows[0].cause_s <= seconds(decision.header.stamp) + HOP_S / 4:
                    evidence.take(windows.popleft())
                evidence.conclude()
            yield move

    def runs(self, decoded: Decoded) -> list[list[Action]]:
        """The scored actions. Those of the live windows keep the declarations that were made."""
        if self.settings.protocol == "turns":
            actions = [self._scored_trial(outcome, decoded) for outcome in self.outcomes]
        else:
            pairs = zip(self.outcomes, self.moves(decoded), strict=True)
            actions = [self._scored_move(outcome, move, decoded) for outcome, move in pairs]
        runs: dict[int, list[Action]] = {}
        for outcome, action in zip(self.outcomes, actions, strict=True):
            runs.setdefault(outcome.trial.run, []).append(action)
        return list(runs.values())

    def first_difference(self, decoded: Decoded) -> int | None:
        """The first trial in which a detection, a belief or a declaration is not the live one."""
        again = {window.number: window for window in decoded.windows}
        starts_s = [seconds(outcome.trial.header.stamp) for outcome in self.outcomes]
        differing = [
            self.outcomes[bisect_left(starts_s, window.cause_s) - 1].trial.trial
            for window in self.live.windows
            if starts_s
            and window.cause_s > starts_s[0]
            and _differ(window, again.get(window.number))
        ]
        if self.settings.protocol == "goals":
            for outcome, move in zip(self.outcomes, self.moves(decoded), strict=True):
                live = self._decisions.get(outcome.trial.trial)
                if live and move.belief and not _agree(live, move):
                    differing.append(outcome.trial.trial)
        return min(differing, default=None)

    def _scored_move(self, outcome: Any, move: Move, decoded: Decoded) -> Action:
        trial = outcome.trial
        if decoded is self.live and (decision := self._decisions.get(trial.trial)):
            move.declared = int(np.argmax(decision.belief)) if decision.declared else None
        duration_s = max(0.0, move.end_s + decoded.delay_s - seconds(trial.header.stamp))
        return score_move(move, duration_s, trial.goal, trial.is_error)

    def _scored_trial(self, outcome: Any, decoded: Decoded) -> Action:
        record, onset_s = outcome.trial, seconds(outcome.header.stamp)
        trial = ScriptedTrial(record.goal, record.is_error, turns_smoothly(record.run))
        trial.start_s, trial.onset_s = seconds(record.header.stamp), onset_s
        for trial.end_s in np.arange(onset_s + HOP_S, onset_s + _LONGEST_TRIAL_S, HOP_S).tolist():
            if not (motion := self.trail.motion_at(trial.end_s)) or motion.kind == "rest":
                break
        first, stop = (
            bisect_left(decoded.windows, time_s, key=lambda window: window.cause_s)
            for time_s in (trial.start_s - 2, trial.end_s)
        )
        return score_trial(trial, decoded.windows[first:stop], decoded.delay_s)

    def _retrained(self, name: str) -> Detector:
        from teachbmi_ros.paradigms.arena.detection.training import (
            train_detector,  # Slow to import.
        )

        recipe = recipe_for(name, self.settings)
        marked = [
            each for each in self.session.trials if each.calibration and each.assessment.valid
        ]
        if not marked:
            raise InputError(
                f"The bag {self.session.path} has no calibration to train {name} on. "
                "Replay it with a saved model."
            )
        sliding = self._sliding(None)
        for chunk in self.session.chunks():
            sliding.add(chunk)
            if sliding.newest_s > marked[-1].onset_s + 3:
                break
        onsets_s, is_error = np.array([(each.onset_s, each.is_error) for each in marked]).T
        return train_detector(recipe, sliding.kept(), onsets_s, is_error > 0, sliding.preprocessing)

    def _sliding(self, detector: Detector | None) -> SlidingDetector:
        session = self.session
        return SlidingDetector(
            session.stream, session.preprocessing, detector, onset_offset_s=session.onset_offset_s
        )

    def _stored(self, model: Any) -> Detector:
        return Detector.from_bytes(bytes(model.content), f"in the bag {self.session.path}")


def _differ(live: Window, again: Window | None) -> bool:
    """A bag that was cut short may lack the EEG of its last windows."""
    if again is None:
        return False
    same_validity = math.isnan(live.p_error) == math.isnan(again.p_error)
    is_apart = abs(live.p_error - again.p_error) > _SAME
    return live.detected != again.detected or is_apart or not same_validity


def _agree(decision: Any, move: Move) -> bool:
    same_belief = np.allclose(decision.belief, move.belief, rtol=0, atol=_SAME)
    return bool(same_belief and decision.declared == (move.declared is not None))
