"""Event names and codes, however a file or a user spelled them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.files.recording import Event

_CODE = re.compile(r"(?:(?:stimulus\s*/\s*)?s\s*|stimulus\s*/\s*)?\+?(-?)0*(\d+)(?:[.,]0*)?")
_USUAL_PAIRS = (("error", "correct"), ("target", "nontarget"))
_HOW_TO_NAME = "with --error and --correct, or subject.error_event and subject.correct_event"


def event_key(name: str) -> str:
    """The same for `2`, `2.0` and `Stimulus/S  2`, and for `nontarget` and `Non-Target`."""
    plain = unicodedata.normalize("NFKC", name).strip().casefold()
    code = _CODE.fullmatch(plain)
    return code[1] + code[2] if code else re.sub(r"(?<=.)[\s_-]+", "", plain)


def code_name(value: float) -> str:
    return f"{value:.0f}" if value == round(value) else f"{value:.7g}"


def trigger_events(levels: np.ndarray) -> list[Event]:
    """An event wherever a trigger channel changes to a code other than its resting level."""
    levels = np.nan_to_num(levels, posinf=0, neginf=0)
    values, counts = np.unique(levels, return_counts=True)
    # Some ports rest at 255 or the like. One that is ever 0 for long rests there.
    rest = values[counts.argmax()] if counts.max() > 0.9 * len(levels) else 0
    changed = levels != np.append(0, levels[:-1])
    onsets = np.flatnonzero(changed & (levels != rest) & (levels != 0))
    return [Event(int(sample), code_name(float(levels[sample]))) for sample in onsets]


def without_repeats(events: Iterable[Event], within_samples: int) -> list[Event]:
    """The events in order of time, keeping one where two sources mark the same thing."""
    kept: list[Event] = []
    keys: dict[str, str] = {}
    last_sample: dict[str, int] = {}
    for event in sorted(events, key=lambda event: event.sample):
        key = keys.get(event.name) or keys.setdefault(event.name, event_key(event.name))
        if key not in last_sample or event.sample - last_sample[key] > within_samples:
            kept.append(event)
            last_sample[key] = event.sample
    return kept


def label_events(names: Sequence[str], error: str, correct: str, source: str) -> dict[str, bool]:
    """Whether each event name that marks a trial marks an error.

    An empty `error` or `correct` is guessed only where one reading is possible.
    """
    if not names:
        raise InputError(
            f"{source} has no events, so it has no trials. Use a recording with annotations, "
            "a trigger channel, a marker stream or a marker column."
        )
    if not error and not correct:
        pairs = [pair for pair in _USUAL_PAIRS if all(_matching(one, names) for one in pair)]
        if len(pairs) != 1:
            raise _cannot_guess(names, source)
        error, correct = pairs[0]
    errors, corrects = (_named(one, names, source) if one else set() for one in (error, correct))
    if not errors:
        errors = _counterpart(corrects, [pair[::-1] for pair in _USUAL_PAIRS], names, source)
    if not corrects:
        corrects = _counterpart(errors, _USUAL_PAIRS, names, source)
    if both := errors & corrects:
        raise InputError(
            f"{source}: the event {min(both)} cannot mark both error and correct trials. "
            f"Name two different events (found: {list_names(names)})."
        )
    return dict.fromkeys(corrects, False) | dict.fromkeys(errors, True)


def _matching(wanted: str, names: Sequence[str]) -> set[str]:
    """The names equal to `wanted`, or else those that carry it as a tag, like `error/left`."""
    key = event_key(wanted)
    return {name for name in names if event_key(name) == key} or {
        name for name in names if key in map(event_key, name.split("/"))
    }


def _named(wanted: str, names: Sequence[str], source: str) -> set[str]:
    """The names meant by one event or by a list with commas."""
    # `1,0` is a list of two codes here, never one code with a decimal comma.
    is_one_name = wanted.strip().casefold() in (name.casefold() for name in names)
    found: set[str] = set()
    for part in [wanted] if is_one_name else wanted.split(","):
        if not (matching := _matching(part, names)):
            raise InputError(
                f"{source} has no event {part.strip()} (found: {list_names(names)}). "
                f"Name its events {_HOW_TO_NAME}."
            )
        found |= matching
    return found


def _counterpart(
    given: set[str], pairs: Sequence[tuple[str, str]], names: Sequence[str], source: str
) -> set[str]:
    for one, other in pairs:
        if given == _matching(one, names) and (found := _matching(other, names)):
            return found
    rest = set(names) - given
    if len({event_key(name) for name in rest}) != 1:
        raise _cannot_guess(names, source)
    return rest


def _cannot_guess(names: Sequence[str], source: str) -> InputError:
    return InputError(
        f"{source} does not say which events mark error and correct trials "
        f"(found: {list_names(names)}). Name them {_HOW_TO_NAME}."
    )
