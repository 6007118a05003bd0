"""The report's sections on what a device that takes steps has learned."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from teachbmi_ros.analysis import learning
from teachbmi_ros.analysis.drawing import (
    BLUE,
    GREY,
    ORANGE,
    cell_places,
    draw_learning_curves,
    draw_policy,
)
from teachbmi_ros.analysis.report.document import (
    INK,
    Block,
    Picture,
    Section,
    Text,
    new_figure,
    picture,
    section,
)
from teachbmi_ros.analysis.report.learning_sections import draw_effort
from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps.offline import Simulation
from teachbmi_ros.recording.results import control_runs
from teachbmi_ros.recording.session import Session, TrialRecord
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task

_MOST_PATHS = 4
_RANDOM_ACTIONS = 20_000


def sections(session: Session) -> list[Section]:
    if not control_runs(session.trials):
        return []
    return [
        section("Learning", goals, session),
        section("Belief and path", belief_and_path, session),
    ]


def goals(session: Session) -> Iterator[Block]:
    task, runs = session.task, control_runs(session.trials)
    at_random = goals_at_random(task, max(map(len, runs)))
    figure = new_figure()
    curve, effort = figure.subplots(1, 2)
    actions = np.arange(1, at_random.shape[1] + 1)
    lucky = np.percentile(at_random, 95, axis=0, method="higher")
    curve.fill_between(actions, lucky, step="post", color=GREY, alpha=0.2, linewidth=0)
    draw_learning_curves(curve, runs)
    curve.set_title("Goals reached in each run")
    above = sum(learning.right_goals(run) > lucky[len(run) - 1] for run in runs)
    yield Text(
        f"Goals reached: {', '.join(str(learning.right_goals(run)) for run in runs)}. "
        f"Random actions reach {at_random[:, -1].mean():.1f} in {len(actions)} actions "
        f"({len(at_random)} simulated runs). Runs that beat 95% of those: {above} of {len(runs)}."
    )
    fit = draw_effort(effort, learning.normalised_actions(task, runs), BLUE)
    yield picture(
        figure,
        "Goals, and the actions that each took. Left: a cross is a wrong goal, and random actions "
        f"stay in the grey area 95% of the time. Right: 1 is the shortest way. {fit}",
    )
    counts = [learning.optimal_actions(task, run, session.decisions) for run in runs]
    if np.isnan(np.vstack(counts)).all():
        raise InputError("Optimal actions cannot be counted without a known goal and a policy.")
    yield _optimal_actions(counts)


def goals_at_random(task: Task, n_actions: int) -> Ints:
    """Shape (n_runs, n_actions): right goals so far in simulated runs of random actions."""
    simulation = Simulation(task, PolicySettings(name="random"), 0.5, actions=n_actions)
    reached = np.zeros((int(np.clip(_RANDOM_ACTIONS // n_actions, 20, 200)), n_actions), dtype=int)
    for row, outcome in zip(reached, simulation.runs(len(reached)), strict=True):
        row[[reach.action - 1 for reach in outcome.reached if reach.right]] = 1
    return np.asarray(reached.cumsum(axis=1))


def _optimal_actions(counts: Sequence[Floats]) -> Picture:
    # A blank row between two runs breaks the lines.
    rows = np.vstack([row for run in counts for row in (run, np.full((1, 3), np.nan))])
    actions = np.concatenate([[*range(len(run)), len(run) - 1] for run in counts]) + 1
    actions += np.repeat(np.cumsum([0, *map(len, counts[:-1])]), [len(run) + 1 for run in counts])
    figure = new_figure(2.6)
    axes = figure.subplots()
    styles = (("Visited", GREY, ":"), ("Optimal", BLUE, "-"), ("Optimal by chance", INK, "--"))
    for values, (name, colour, dashes) in zip(rows.T, styles, strict=True):
        axes.plot(actions, values, dashes, color=colour, label=name, drawstyle="steps-post")
    axes.set(
        xlabel="Control actions, run after run", ylabel="Cells", xlim=(0, None), ylim=(0, None)
    )
    figure.legend(loc="outside upper center", ncols=3)
    caption = "Optimal actions learned: the visited cells whose best action leads to the goal."
    return picture(figure, f"{caption} The count starts again with each run and each new goal.")


def belief_and_path(session: Session) -> Iterator[Block]:
    task, runs, decisions = session.task, control_runs(session.trials), session.decisions
    control = [trial for run in runs for trial in run]
    beliefs = np.full((len(task.goals), len(control)), np.nan)
    for column, trial in enumerate(control):
        if trial.trial in decisions and len(decisions[trial.trial].belief) == len(task.goals):
            beliefs[:, column] = decisions[trial.trial].belief
    if np.isnan(beliefs).all():
        yield Text("This policy keeps no belief over the goals.")
    else:
        yield _belief(task, control, beliefs)
    attempts = learning.attempts(runs[-1])
    attempts = [attempt for attempt in attempts if attempt[-1].reached] or attempts
    chosen = np.unique(np.linspace(0, len(attempts) - 1, _MOST_PATHS).round().astype(int))
    figure = new_figure(2.4)
    *panels, policy = figure.subplots(1, len(chosen) + 1)
    for axes, index in zip(panels, chosen, strict=True):
        _draw_path(axes, task, attempts[index])
        ending = "" if attempts[index][-1].reached else ", unfinished"
        axes.set_title(f"Goal {index + 1}: {len(attempts[index])} actions{ending}", fontsize=9)
    # A policy forgets a goal as it declares it, so it is shown from just before.
    last = attempts[-1][-2:][0] if task.declares_goal else runs[-1][-1]
    draw_policy(policy, task, decisions.get(last.trial), last.goal)
    policy.set_title("Learned policy", fontsize=9)
    yield picture(
        figure,
        "Paths of the last run, each from its dot to its square, and the learned policy. The "
        "frame is the wanted goal. Wrong moves are dashed, and wrong arrows orange.",
    )


def _belief(task: Task, control: Sequence[TrialRecord], beliefs: Floats) -> Picture:
    figure = new_figure()
    axes = figure.subplots()
    extent = (0.5, len(control) + 0.5, len(task.goals) + 0.5, 0.5)
    image = axes.imshow(
        beliefs, "Blues", PowerNorm(0.5, 0, 1), aspect="auto", interpolation="none", extent=extent
    )
    wanted = np.array([task.goals.index(t.goal) + 1 if t.goal >= 0 else np.nan for t in control])
    edges = np.arange(len(control)) + 0.5
    for offset in (-0.5, 0.5):
        axes.hlines(wanted + offset, edges, edges + 1, color=ORANGE, linewidth=1)
    axes.set(xlabel="Control actions, run after run", ylabel="Possible goal")
    figure.colorbar(image, label="Probability", pad=0.015)
    return picture(figure, "The belief after each action. Orange lines enclose the wanted goal.")


def _draw_path(axes: Axes, task: Task, attempt: learning.Run) -> None:
    places, goal = cell_places(task), attempt[-1].goal
    draw_policy(axes, task, None, goal)
    states = [attempt[0].state, *(task.next_state(t.state, t.action) for t in attempt)]
    # The path drifts across its cells, so that a step back does not hide the step before.
    points = places[states] + np.linspace(-0.22, 0.22, len(states))[:, np.newaxis]
    for wrong, dashes, colour in ((False, "-", BLUE), (True, "--", ORANGE)):
        steps = [n for n, t in enumerate(attempt) if (t.is_error and goal >= 0) == wrong]
        line = [point for n in steps for point in (*points[n : n + 2], (np.nan, np.nan))]
        axes.plot(*np.reshape(line, (-1, 2)).T, dashes, color=colour, linewidth=1.3)
    for point, marker in ((points[0], "o"), (points[-1], "s")):
        axes.plot(*point, marker, ms=5, color=INK)
