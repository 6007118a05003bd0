"""Event names and codes, however a file or a user spelled them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.files.recording import Event

FROM = " @ "
"""Joins an event's name to its source, where several sources use that name."""

_CODE = re.compile(r"(?:(?:stimulus\s*/\s*)?s\s*|stimulus\s*/\s*)?\+?(-?)0*(\d+)(?:[.,]0*)?")
_USUAL_PAIRS = (("error", "correct"), ("target", "nontarget"))
_OR_SAY = "Or say where its events are with --trigger, --markers or --events-file."
_USE_A_PART = " To use a part of each name, give --event-pattern."
_HOW_TO_NAME = "with --error and --correct, or subject.error_event and subject.correct_event"


def event_key(name: str) -> str:
    """The same for `2`, `2.0` and `Stimulus/S  2`, and for `nontarget` and `Non-Target`."""
    # In an ASCII locale, Python keeps the other bytes of an argument as surrogates.
    name = name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    plain = unicodedata.normalize("NFKC", name).strip().casefold()
    code = _CODE.fullmatch(plain)
    return code[1] + code[2] if code else re.sub(r"(?<=.)([\s_-]+|(?<=\w)\.$)", "", plain)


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


def label_events(
    names: Sequence[str], error: str, correct: str, source: str, hints: Iterable[str] = ()
) -> dict[str, bool]:
    """Whether each event name that marks a trial marks an error.

    An empty `error` or `correct` is guessed only where one reading is possible.
    A refusal gives the `hints`.
    """
    hints = list(dict.fromkeys(hints))
    if not names and hints:  # The file may well have events, and the hints say why none is read.
        raise InputError(" ".join([f"{source} gives no trials as it is read.", *hints, _OR_SAY]))
    try:
        return _labels(names, error, correct, source)
    except InputError as refusal:
        raise InputError(" ".join([str(refusal), *hints])) from None


def _labels(names: Sequence[str], error: str, correct: str, source: str) -> dict[str, bool]:
    if not names:
        raise InputError(
            f"{source} has no events, so it has no trials. Use a recording with annotations, "
            "a trigger channel, a marker stream or a marker column, or say where its events are "
            "with --trigger, --markers or --events-file."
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
            + (_USE_A_PART if "/" in min(both) else "")
        )
    return dict.fromkeys(corrects, False) | dict.fromkeys(errors, True)


def _matching(wanted: str, names: Sequence[str]) -> set[str]:
    """The names equal to `wanted`, or else those that carry it as a tag, like `error/left`."""
    key = event_key(wanted)
    bare = {name: name.partition(FROM)[0] for name in names}
    return {name for name in names if key in (event_key(name), event_key(bare[name]))} or {
        name for name in names if key in map(event_key, bare[name].split("/"))
    }


def _check_one_meaning(wanted: str, matching: set[str], source: str) -> None:
    origins = sorted({name.partition(FROM)[2] for name in matching} - {""})
    if len(origins) > 1:
        raise InputError(
            f"{source} has the event {wanted} from {list_names(origins)}, at different times. "
            f'Say which is meant, as in --markers "{printable(origins[0])}" (files.markers).'
        )
    key = event_key(wanted)
    tagged = ([event_key(tag) for tag in name.split("/")] for name in matching)
    if key.isdigit() and len({tags.index(key) for tags in tagged if key in tags}) > 1:
        raise InputError(
            f"{source} has the code {wanted} in different parts of its markers (found: "
            f"{list_names(sorted(matching))}). Choose one with --marker-field or --event-pattern."
        )


def _named(wanted: str, names: Sequence[str], source: str) -> set[str]:
    """The names meant by one event or by a list with commas."""
    # `1,0` is a list of two codes here, never one code with a decimal comma.
    is_one_name = wanted.strip().casefold() in (name.casefold() for name in names)
    found: set[str] = set()
    for part in [wanted] if is_one_name else wanted.split(","):
        if not (matching := _matching(part, names)):
            is_word = any(part.strip() in re.split(r"[\W_]+", name) for name in names)
            raise InputError(
                f"{source} has no event {part.strip()} (found: {list_names(names)}). "
                f"Name its events {_HOW_TO_NAME}."
                + (_USE_A_PART if is_word else "")
                + _mask_advice(part, names)
            )
        _check_one_meaning(part.strip(), matching, source)
        found |= matching
    return found


def _mask_advice(wanted: str, names: Sequence[str]) -> str:
    """Where the code is there, with a port's upper lines on."""
    lower = {str(int(name) & 0xFF) for name in names if re.fullmatch(r"\d{3,10}", name)}
    is_there = event_key(wanted) in lower
    return " For a trigger's lower eight lines alone, give --trigger-mask 0xFF." if is_there else ""


def _counterpart(
    given: set[str], pairs: Sequence[tuple[str, str]], names: Sequence[str], source: str
) -> set[str]:
    for one, other in pairs:
        if given == _matching(one, names) and (found := _matching(other, names)):
            return _named(other, sorted(found), source)
    rest = set(names) - given
    if len({event_key(name) for name in rest}) != 1:
        raise _cannot_guess(names, source)
    return rest


def _cannot_guess(names: Sequence[str], source: str) -> InputError:
    return InputError(
        f"{source} does not say which events mark error and correct trials "
        f"(found: {list_names(names)}). Name them {_HOW_TO_NAME}."
    )
