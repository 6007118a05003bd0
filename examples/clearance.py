"""Learns how closely the arm may pass an obstacle, and plots the belief as it narrows.

    python examples/clearance.py [PICTURE [RECORDING]]

A simulated person watches: a synthetic one, or a recording's trials. For a real one, give
`Feedback` the amplifier's stream in place of `subject` and `realtime`, and move your robot.
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.special import expit

from teachbmi_ros import Feedback, Intent

SECRET_LIMIT_CM = 11.0  # Only the simulated person knows it.
PRACTICE_MOTIONS, MOTIONS = 200, 25
BLUR_CM = 0.2  # A pass this near to the limit may look either way.

# A hypothesis is the least clearance that the person accepts, and an option is one to pass at.
limits_cm, passes_cm = np.linspace(0, 30, 121), np.linspace(0, 30, 61)
wrong = expit((limits_cm - passes_cm[:, np.newaxis]) / BLUR_CM)

intent = Intent(len(limits_cm), calibrated=True)
beliefs, tried_cm = [intent.belief], []

with Feedback(subject=sys.argv[2] if sys.argv[2:] else "synthetic", realtime=False) as person:
    # Practice on passes that anyone would judge alike: a graze, or a wide berth.
    for grazes in np.random.default_rng(0).random(PRACTICE_MOTIONS) < 0.3:
        person.mark("error" if grazes else "correct")
    print(f"Calibrated: {person.train().balanced_accuracy:.0%} balanced accuracy.")
    for _ in range(MOTIONS):
        option = intent.choose(wrong)
        # Mark the moment at which the motion first shows how close it will come.
        verdict = person.mark(truth="error" if passes_cm[option] < SECRET_LIMIT_CM else "correct")
        intent.observe(wrong[option], verdict.result())
        beliefs.append(intent.belief)
        tried_cm.append(passes_cm[option])

low, median, high = limits_cm[np.searchsorted(intent.belief.cumsum(), [0.05, 0.5, 0.95])]
print(f"The limit is {median:.1f} cm (90% between {low:.1f} and {high:.1f}).")

figure = Figure(figsize=(7, 3.6), layout="constrained")
axes = figure.subplots()
shades = (np.array(beliefs) / np.max(beliefs, axis=1, keepdims=True)).T
mesh = axes.pcolormesh(range(MOTIONS + 1), limits_cm, shades, cmap="Blues", vmin=0)
axes.plot(range(1, MOTIONS + 1), tried_cm, "o", color="darkorange", label="Clearance tried")
axes.axhline(SECRET_LIMIT_CM, color="crimson", linestyle="--", label="The simulated person's limit")
axes.set(xlabel="Motions", ylabel="Least accepted clearance (cm)")
axes.legend()
figure.colorbar(mesh, label="Belief, relative to its peak")
figure.savefig(sys.argv[1] if sys.argv[1:] else "clearance.png", dpi=110)
