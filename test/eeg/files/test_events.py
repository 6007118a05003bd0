import numpy as np
import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.events import label_events
from teachbmi_ros.eeg.files.triggers import trigger_events


@pytest.mark.parametrize(
    ("names", "error", "correct", "errors", "corrects"),
    [
        (["Error", "correct", "rest"], "", "", ["Error"], ["correct"]),
        (["error", "error.", "correct"], "", "", ["error", "error."], ["correct"]),
        (["Non-Target", "Target"], "", "", ["Target"], ["Non-Target"]),
        (["error/a", "error/b", "correct/a"], "", "", ["error/a", "error/b"], ["correct/a"]),
        (["1", "2"], "S  2", "", ["2"], ["1"]),
        (["-1", "1", "10"], "-1", "1.0", ["-1"], ["1"]),
        (["Stimulus/S  2", "Response/R  2", "S 20"], "2", "20", ["Stimulus/S  2"], ["S 20"]),
        (["0", "1", "5", "6"], "1,0", "5, 6", ["0", "1"], ["5", "6"]),
        (["a, b", "c"], "A, B", "c", ["a, b"], ["c"]),
        (["target", "nontarget", "pause"], "", "nontarget", ["target"], ["nontarget"]),
    ],
)
def test_events_are_matched_however_they_are_spelled(names, error, correct, errors, corrects):
    expected = dict.fromkeys(errors, True) | dict.fromkeys(corrects, False)
    assert label_events(names, error, correct, "file") == expected


@pytest.mark.parametrize(
    ("names", "error", "correct", "message"),
    [
        (["1", "2"], "", "", r"does not say.*found: 1, 2\)"),
        (["error", "correct", "target", "nontarget"], "", "", "does not say"),
        (["1", "2", "3"], "2", "", "does not say"),
        (["1", "2"], "oops", "1", r"no event oops \(found: 1, 2\)"),
        (["1", "2"], "2", "2.0", "cannot mark both"),
        ([], "2", "1", "has no events"),
    ],
)
def test_doubtful_events_are_refused(names, error, correct, message):
    with pytest.raises(InputError, match=message):
        label_events(names, error, correct, "file")


@pytest.mark.parametrize("rest", [0, 255])
def test_a_trigger_gives_an_event_at_each_change_from_rest(rest):
    levels = np.full(200, rest)
    levels[10:13], levels[13:15], levels[50] = 4, 2, 4
    assert trigger_events(levels) == [(10, "4"), (13, "2"), (50, "4")]
