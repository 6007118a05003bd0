"""Learns which bin each kind of object belongs in, with no calibration.

    python examples/sort_into_bins.py [RECORDING]

A simulated person watches: a synthetic one, or a recording's trials. For a real one, give
`Feedback` the amplifier's stream in place of `subject` and `realtime`, and move your robot.
"""

import itertools
import sys

import numpy as np

from teachbmi_ros import Feedback, Intent

KINDS = ("can", "bottle", "newspaper", "carton")
BINS = ("metal", "glass", "paper")
SECRET_RULE = (0, 1, 2, 2)  # Only the simulated person knows it.
MOST_OBJECTS = 300

# A hypothesis is a whole rule: a bin for each kind. There are 81.
rules = np.array(list(itertools.product(range(len(BINS)), repeat=len(KINDS))))
# For each kind, whether each bin looks wrong under each rule.
wrong = rules.T[:, np.newaxis, :] != np.arange(len(BINS))[:, np.newaxis]

intent = Intent(len(rules))
intent.check(wrong.reshape(-1, len(rules)))
conveyor = np.random.default_rng(1)

with Feedback(subject=sys.argv[1] if sys.argv[1:] else "synthetic", realtime=False) as person:
    for count in range(1, MOST_OBJECTS + 1):
        kind = conveyor.integers(len(KINDS))
        chosen = intent.choose(wrong[kind])
        print(f"{count:3}: the {KINDS[kind]} goes towards the {BINS[chosen]} bin.")
        # Mark the moment at which the motion first shows which bin it is.
        verdict = person.mark(truth="correct" if chosen == SECRET_RULE[kind] else "error")
        intent.observe(wrong[kind, chosen], verdict.result())
        if intent.decided is not None:
            break

if intent.decided is None:
    sys.exit(f"No rule stands out after {MOST_OBJECTS} objects. {intent.outlook()}")
learned = zip(KINDS, rules[intent.decided], strict=True)
print("Learned:", ", ".join(f"{kind} in {BINS[chosen]}" for kind, chosen in learned))
