"""The arena's experiment without ROS or a clock: an ideal robot and the synthetic subject."""

import math
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.arena.beliefs import make_belief
from teachbmi_ros.paradigms.arena.detection.detector import Detector, Rates
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S, Frames
from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.detection.sliding import SlidingDetector, Window
from teachbmi_ros.paradigms.arena.detection.training import train_detector
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.pilot import STOP, Manoeuvre, Pilot
from teachbmi_ros.paradigms.arena.scoring import (
    Action,
    draw_goal,
    score_move,
    score_trial,
    went_wrong,
)
from teachbmi_ros.paradigms.arena.script import (
    RoundsRule,
    Script,
    ScriptedTrial,
    pressed_at,
    turns_smoothly,
)
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.sim.fallible_detector import FallibleDetector
from teachbmi_ros.paradigms.arena.sim.watcher import Brain, Watcher, in_the_arena
from teachbmi_ros.paradigms.arena.steering import STOP_S, Steering
from teachbmi_ros.paradigms.arena.trail import Trail, advanced
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SFREQ, SyntheticSubject
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.protocol import derive_seed
from teachbmi_ros.teaching.settings import PolicySettings

STREAM = StreamInfo("synthetic", SFREQ, CHANNELS)
_POSE_NOISE = (0.001, 0.001, math.radians(0.5))
_LEAD_IN_S = 3.0


@dataclass(frozen=True, eq=False)
class Marked:
    """What a calibration leaves to train on."""

    frames: Frames
    onsets_s: Floats
    is_error: Bools
    preprocessing: Preprocessing

    def train(self, recipe: Recipe) -> Detector:
        return train_detector(recipe, self.frames, self.onsets_s, self.is_error, self.preprocessing)


class ArenaSimulation:
    """One sitting of one subject. Time advances by one hop of the sliding window at each tick."""

    def __init__(
        self,
        settings: ArenaSettings,
        subject: SubjectSettings | float,
        *,
        seed: int,
        preprocessing: Preprocessing | None = None,
        detector: Detector | None = None,
    ) -> None:
        """A number for the `subject` is the accuracy of a detector that needs no EEG."""
        self.arena, self.trail = build_arena(settings), Trail()
        self._settings, self._seed = settings, seed
        preprocessing = preprocessing or Preprocessing()
        self.sliding = SlidingDetector(STREAM, preprocessing, detector)
        own_seed, mains_hz = derive_seed(seed, "subject"), preprocessing.mains_hz
        self._brain: Brain = (
            SyntheticSubject(in_the_arena(subject), seed=own_seed, mains_hz=mains_hz)
            if isinstance(subject, SubjectSettings)
            else FallibleDetector(subject, own_seed)
        )
        self._watcher = Watcher(
            self.arena, self.trail, self._brain, 0, derive_seed(seed, "watcher")
        )
        self._pilot = Pilot(self.trail, settings.speed_m_s)
        self._camera = np.random.default_rng(derive_seed(seed, "camera"))
        self._pose, self.now_s = Pose(0.0, 0.0, 0.0), 0.0
        self._marks: list[tuple[float, bool]] = []
        self._perform(self._pilot.keep(STOP, _LEAD_IN_S))

    def calibrate(self, recipe: Recipe, settings: CalibrationSettings) -> Detector:
        """Rounds of scripted trials, until the detector is good enough or they are over."""
        rule = RoundsRule(settings)
        for remaining in reversed(range(settings.max_blocks)):
            marked = self.mark(settings.block_trials, settings.error_rate)
            try:
                detector = marked.train(recipe)
            except InputError:
                if not remaining:
                    raise
                continue
            estimate = detector.estimate
            if rule.suffices(len(self._marks), estimate.balanced_accuracy, estimate.accuracy_low):
                break
        self.sliding.detector = detector
        self.sliding.stop_keeping()
        return detector

    def mark(self, trials: int, error_rate: float) -> Marked:
        """More calibration trials. Returns all those so far."""
        by_button = self._settings.calibration == "button"
        seed = derive_seed(self._seed, "calibration", len(self._marks))
        script = Script(self.arena, self._pilot, error_rate, seed)
        for _ in range(trials):
            trial, _ = self._trial(script, smooth=by_button)
            onset_s = trial.onset_s
            if by_button:
                onset_s = pressed_at(trial, self._watcher.presses_s, self._settings.reaction_s)
            self._marks.append((onset_s, trial.is_error))
        self._perform(self._pilot.keep(STOP, STOP_S))
        onsets_s, is_error = np.array(self._marks).T
        seen = np.isfinite(onsets_s)
        frames = self.sliding.kept()
        return Marked(frames, onsets_s[seen], is_error[seen] > 0, self.sliding.preprocessing)

    def turns(self, run: int, trials: int, error_rate: float) -> list[Action]:
        """A round of ch. 3, scored."""
        shown = self.show_turns(run, trials, error_rate)
        return [score_trial(trial, windows, self._rates.delay_s) for trial, windows in shown]

    def show_turns(
        self, run: int, trials: int, error_rate: float
    ) -> list[tuple[ScriptedTrial, list[Window]]]:
        script = Script(self.arena, self._pilot, error_rate, derive_seed(self._seed, "run", run))
        return [self._trial(script, smooth=turns_smoothly(run)) for _ in range(trials)]

    def steer(
        self, run: int, policy: PolicySettings, moves: int, goals: float = math.inf
    ) -> list[Action]:
        """A run of ch. 4, which ends after so many moves or declared goals."""
        belief = make_belief(policy, self.arena)
        steering = Steering(self.arena, belief, self._pilot, derive_seed(self._seed, "policy", run))
        rng = np.random.default_rng(derive_seed(self._seed, "run", run))
        actions: list[Action] = []
        while len(actions) < moves and sum(action.reached for action in actions) < goals:
            if not actions or actions[-1].reached:
                goal = draw_goal(self.arena, self.trail, rng)
                self._watcher.want(goal, self.now_s)
                self._perform(self._pilot.keep(STOP, STOP_S))
            move, began_s = steering.plan(), self.now_s
            self._perform(steering.carry_out(move, self._rates), steering)
            is_error = went_wrong(self.arena, self.trail, move, goal)
            actions.append(score_move(move, self.now_s - began_s, goal, is_error))
        return actions

    @property
    def _rates(self) -> Rates:
        if isinstance(self._brain, FallibleDetector):
            return self._brain.rates
        if self.sliding.detector is None:
            raise InputError("The simulation has no detector. Calibrate first, or give it one.")
        return self.sliding.detector.rates

    def _trial(self, script: Script, *, smooth: bool) -> tuple[ScriptedTrial, list[Window]]:
        trial = script.plan(smooth=smooth)
        self._watcher.want(trial.goal, self.now_s)
        return trial, self._perform(script.carry_out(trial))

    def _perform(self, manoeuvre: Manoeuvre, steering: Steering | None = None) -> list[Window]:
        """Unless it steers, the EEG is made in one piece at the end, and its windows returned."""
        while (command := self._pilot.tick(manoeuvre, self.now_s)) is not None:
            self._pose = advanced(self._pose, *command, HOP_S)
            self.now_s += HOP_S
            seen = np.add(self._pose, self._camera.standard_normal(3) * _POSE_NOISE)
            self.trail.add(self.now_s, Pose(*seen.tolist()))
            self._watcher.watch()
            if steering:
                steering.hear(self._listen())
        return self._listen()

    def _listen(self) -> list[Window]:
        if isinstance(self._brain, FallibleDetector):
            return self._brain.windows(self._watcher.watched_s)
        first = self._brain.timeline.position
        count = math.floor(self._watcher.watched_s * SFREQ) - first
        if count <= 0:
            return []
        return self.sliding.add(
            Chunk(self._brain.timeline.read(count), first, 0, first / SFREQ, 1 / SFREQ)
        )
