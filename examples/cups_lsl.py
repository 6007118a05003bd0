"""Finds out which of three cups the person wants, over LSL alone.

    teachbmi feedback --markers cups --subject synthetic    # with an amplifier, leave --subject out
    python examples/cups_lsl.py [INTERVAL_S [PRACTICE_EVENTS]]

It needs only pylsl, and PsychoPy, Unity or MATLAB would make the same calls.
"""

import itertools
import random
import sys
import time

import pylsl

CUPS = ("red", "green", "blue")
PRACTICE_CUP = "red"  # During calibration the person is asked to want this one.
SECRET_CUP = "blue"  # What a simulated person wants afterwards.
LEAD = 4.0  # In log odds: 55 to 1 over the next cup.
INTERVAL_S = float(sys.argv[1]) if sys.argv[1:] else 2.0
PRACTICE_EVENTS = int(sys.argv[2]) if sys.argv[2:] else 100

markers = pylsl.StreamOutlet(pylsl.StreamInfo("cups", "Markers", 1, 0, "string", "cups"))
truths = pylsl.StreamOutlet(pylsl.StreamInfo("cups-truth", "Markers", 1, 0, "string", "truth"))
answers = pylsl.StreamInlet(pylsl.resolve_byprop("name", "teachbmi-feedback")[0])
answers.open_stream()
markers.wait_for_consumers(pylsl.FOREVER)  # LSL keeps no marker for a reader that comes later.


def show(cup: str, wanted: str, *, labelled: bool) -> tuple[float, float]:
    """Returns whether the answer is valid, and its log-likelihood ratio."""
    print(f"Showing the {cup} cup.", flush=True)
    shown_s = pylsl.local_clock()  # In PsychoPy, right after win.flip().
    truth = "correct" if cup == wanted else "error"
    markers.push_sample([truth if labelled else "event"], shown_s)
    if not labelled:
        truths.push_sample([truth], shown_s)  # Only a simulated person reads this.
    (valid, _p_error, ratio), _stamp = answers.pull_sample()
    time.sleep(max(0.0, shown_s + INTERVAL_S - pylsl.local_clock()))
    return valid, ratio


random.seed(0)
for done in itertools.count(1):
    valid, _ = show(random.choices(CUPS, (4, 1, 1))[0], PRACTICE_CUP, labelled=True)
    if valid and done >= PRACTICE_EVENTS:
        break
print("Calibrated. Now think of any cup.")

log_odds = dict.fromkeys(CUPS, 0.0)
for cup in itertools.cycle(CUPS):
    # An error speaks against this cup. An invalid answer has a ratio of zero.
    log_odds[cup] -= show(cup, SECRET_CUP, labelled=False)[1]
    *_, second, best = sorted(CUPS, key=log_odds.get)
    if log_odds[best] - log_odds[second] > LEAD:
        break
print(f"You want the {best} cup.")
