"""The teaching loop without ROS or a clock."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from teachbmi_ros.common.arrays import Bools
from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.installed import InstalledDecoder
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.eeg.epochs import Order, Trials, check_order
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.steps.judges import (
    FallibleJudge,
    Judge,
    RecordedJudge,
    SyntheticJudge,
    VerdictAsEeg,
)
from teachbmi_ros.paradigms.steps.labels import implied_errors
from teachbmi_ros.sim.batch import in_order
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.changes import ChangingTrials, SignalChange
from teachbmi_ros.sim.subjects.trial_pool import TooFewTrials
from teachbmi_ros.teaching.policy import Policy, digest
from teachbmi_ros.teaching.protocol import Reach, Run, derive_seed
from teachbmi_ros.teaching.registry import make_policy
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task


@dataclass
class Outcome:
    """What happened in one run."""

    reached: list[Reach] = field(default_factory=list)
    refused: bool = False
    """The calibrated decoder was at chance, so there was no control."""
    verdicts: np.ndarray = field(default_factory=lambda: np.zeros((2, 2), dtype=int))
    """Valid assessments, by true label and by verdict: correct, error."""
    notices: list[tuple[int, str]] = field(default_factory=list)
    """What the policy reported, and after which action."""
    reused_trials: bool = False
    policy: Policy | None = None
    actions: int = 0
    """Control actions. A refused run is charged all those that it could have had."""
    used_up: str = ""
    """`error` or `correct`, if the run ended early for want of such trials."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """The teaching loop in independent runs, without ROS or a clock.

    Each run depends on the seed and its index, and not on where it is made.

    Parameters
    ----------
    task : Task
    policy : PolicySettings
        Each run makes its own policy from these.
    subject : float or Trials
        The accuracy of a judge, or real trials, which are dealt by the true label of each action.
    actions : int
        Control actions in a run, without calibration.
    seed : int
    decoder : str or Decoder
        The name of one to calibrate in each run, or a trained one.
    calibration_trials : int
        How many trials that calibration takes.
    calibration_error_rate : float
        The share of errors among them, unless the order is `recorded`.
    earlier : Trials or None
        Trials of other recordings that calibration reuses.
    preprocessing : Preprocessing
        What made the trials.
    files : mapping of str to bytes
        The content of the files that the policy's settings name.
    order : {"shuffled", "recorded"}
        How real trials are dealt. `recorded` calibrates on the first and uses none twice.

    Raises
    ------
    InputError
        If the order is neither.

    Examples
    --------
    >>> from teachbmi_ros import Grid, PolicySettings
    >>> simulation = Simulation(Grid(3, 3), PolicySettings(name="bayes"), subject=1.0, actions=30)
    >>> {reach.right for run in simulation.runs(2) for reach in run.reached}
    {True}
    """

    task: Task
    policy: PolicySettings
    subject: float | Trials | SubjectSettings
    actions: int = 100
    seed: int = 0
    decoder: str | InstalledDecoder | Decoder = "auto"
    calibration_trials: int = 400
    calibration_error_rate: float = 0.2
    earlier: Trials | None = None
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    files: Mapping[str, bytes] = field(default_factory=dict)
    order: Order = "shuffled"
    _change: SignalChange | None = None
    """For benchmarks: what happens to real trials after calibration."""

    def __post_init__(self) -> None:
        check_order(self.order)

    def runs(self, count: int, *, jobs: int | None = 1, cluster: str = "") -> Iterator[Outcome]:
        """Make many runs.

        Parameters
        ----------
        count : int
            How many.
        jobs : int or None
            Processes to use; with None, as many as are worth starting.
        cluster : str
            The address of a Dask scheduler, which then makes them.

        Returns
        -------
        iterator of Outcome
            What `run` returns, in order, as they come.
        """
        return in_order(self.run, count, jobs=jobs, cluster=cluster)

    def run(self, index: int) -> Outcome:
        """Make one run: a new policy, its calibration if it needs one, and control.

        Parameters
        ----------
        index : int
            Which run, from 0.

        Returns
        -------
        Outcome
            `reached` lists each goal's `action` and whether it was `right`. `actions` counts the
            control actions. `refused` is set if the decoder was at chance, and `used_up` names the
            class whose trials ran out.

        Raises
        ------
        InputError
            If the settings do not fit, or the recording has too few trials.
        RunFault
            If the policy chooses an action that is not allowed.
        """
        seed = derive_seed(self.seed, "policy", index)
        policy = make_policy(
            self.policy, self.task, seed=seed, files=self.files, preprocessing=self.preprocessing
        )
        judge = self._judge(policy, derive_seed(self.seed, "subject", index))
        decoder = None
        if policy.needs_decoder and isinstance(judge, RecordedJudge | SyntheticJudge):
            decoder = self._calibrate(judge, derive_seed(self.seed, "calibration", index))
            if decoder.estimate and not decoder.estimate.above_chance:
                return refusal(self)
        run = self._new_run(policy, derive_seed(self.seed, "goals", index))
        outcome = teach(policy, run, judge, self.actions, decoder)
        outcome.reused_trials = isinstance(judge, RecordedJudge) and judge.pool.reused
        outcome.policy = policy if self.policy.save_as else None
        return outcome

    def _new_run(self, policy: Policy, seed: int) -> Run:
        return Run(self.task, seed, goals=policy.offered_goals)

    def _judge(self, policy: Policy, seed: int) -> Judge:
        if isinstance(self.subject, Trials):
            change = None
            if self._change:
                change = ChangingTrials(self._change, self.subject, self.actions)
            return RecordedJudge(self.subject, seed=seed, order=self.order, change=change)
        if isinstance(self.subject, SubjectSettings):
            return SyntheticJudge(self.subject, self.preprocessing, seed)
        judge = FallibleJudge(self.subject, seed=seed)
        return judge if policy.needs_decoder else VerdictAsEeg(judge, seed=seed)

    def _calibrate(self, judge: RecordedJudge | SyntheticJudge, seed: int) -> Decoder:
        if isinstance(self.decoder, Decoder):
            return self.decoder
        from teachbmi_ros.decoding.training import train_decoder  # Slow to import.

        return train_decoder(
            self.decoder,
            judge.calibration(self._calibration_labels(seed).tolist()),
            seed=seed,
            preprocessing=self.preprocessing,
            earlier=self.earlier,
        )

    def _calibration_labels(self, seed: int) -> Bools:
        if not (isinstance(self.subject, Trials) and self.order == "recorded"):
            n_errors = round(self.calibration_error_rate * self.calibration_trials)
            return np.random.default_rng(seed).permutation(self.calibration_trials) < n_errors
        from teachbmi_ros.decoding.training import FEWEST_PER_CLASS  # Slow to import.

        labels = self.subject.is_error[: self.calibration_trials]
        if np.bincount(labels, minlength=2).min() < FEWEST_PER_CLASS:
            raise TooFewTrials(
                f"The recording's first {len(labels)} trials hold {labels.sum()} errors, and "
                f"calibration needs {FEWEST_PER_CLASS} trials of each class. Calibrate on more."
            )
        return labels


def refusal(simulation: Simulation) -> Outcome:
    """A run without control. It is charged the actions that there were trials for."""
    actions = simulation.actions
    if isinstance(simulation.subject, Trials) and simulation.order == "recorded":
        spent = 0 if isinstance(simulation.decoder, Decoder) else simulation.calibration_trials
        actions = min(actions, max(0, len(simulation.subject) - spent))
    return Outcome(refused=True, actions=actions)


def teach(
    policy: Policy, run: Run, judge: Judge, actions: int, decoder: Decoder | None = None
) -> Outcome:
    """Go on with a run for so many actions. Only the judge learns an action's true label."""
    outcome = Outcome(run.reached)
    this_reach: list[tuple[int, int, Assessment]] = []
    end = run.actions + actions
    while run.actions < end:
        if isinstance(judge, RecordedJudge) and judge.pool.used_up:
            outcome.used_up = judge.pool.used_up
            break
        state = run.state
        action = policy.act(state)
        if action not in run.task.allowed_actions(state):
            raise RunFault(
                f"The policy chose action {action}, which the cell {list(run.task.cells[state])} "
                "does not allow. Let it choose among task.allowed_actions(state)."
            )
        is_error = run.is_error(action)
        assessment = judge.assess(is_error)
        if decoder and assessment.epoch:
            assessment = decoder.assess(assessment.epoch)
            if decoder.adaptive and run.task.declares_goal and assessment.valid:
                this_reach.append((state, action, assessment))
        decision = digest(policy, state, action, assessment)
        run.advance(action, decision.declared)
        if decision.assessment.valid:
            outcome.verdicts[int(is_error), int(decision.assessment.is_error)] += 1
        outcome.notices += [(run.actions, notice) for notice in decision.notices]
        if decoder and decision.declared and this_reach:
            decoder = _adapted(decoder, run.task, this_reach, run.task._arrival(state, action))
            this_reach.clear()
    outcome.actions = run.actions
    return outcome


def _adapted(
    decoder: Decoder, task: Task, steps: list[tuple[int, int, Assessment]], declared: int
) -> Decoder:
    labels = implied_errors(task, [(state, action) for state, action, _ in steps], declared)
    epochs = [assessment.epoch for _, _, assessment in steps if assessment.epoch]
    if not len(labels):
        return decoder
    data_uv = np.array([epoch.data_uv for epoch in epochs])
    return decoder.adapted(Trials(data_uv, labels, epochs[0].layout))
