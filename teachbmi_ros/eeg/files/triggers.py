"""Events from the levels of trigger channels."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.files.event_sources import Marks
from teachbmi_ros.eeg.files.recording import Event
from teachbmi_ros.eeg.marker_names import code_name
from teachbmi_ros.eeg.reading import Choice, Reading

_PORT_BITS = 8
_RESTING_SHARE = 0.9
_WHOLE_WITHIN = 0.05
_MOST_LEVELS = 16
_HELD_SAMPLES = 3
_SPLIT_CODE_RUNS = 3
_PIN = re.compile(r"\((\w+)\)$")


class Trigger(NamedTuple):
    """One channel of codes."""

    name: str
    label: str
    levels: Floats


class _Runs(NamedTuple):
    """Where each stretch of one level starts, and that level."""

    starts: Ints
    levels: Floats
    n_samples: int

    def masked(self, mask: int) -> "_Runs":
        levels = np.rint(self.levels).astype(np.int64) & mask
        changed = np.append(True, levels[1:] != levels[:-1])
        return _Runs(self.starts[changed], levels[changed].astype(float), self.n_samples)

    def rest(self) -> float:
        """Some ports rest at 255 or the like, or have their unused upper lines high."""
        values, which = np.unique(self.levels, return_inverse=True)
        lengths = np.bincount(which, np.diff(self.starts, append=self.n_samples))
        is_floor = values[0] > 0 and values[0] % 2**_PORT_BITS == 0
        if lengths.max() > _RESTING_SHARE * self.n_samples:
            return float(values[lengths.argmax()])
        return float(values[0]) if is_floor else 0.0

    def events(self) -> list[Event]:
        is_onset = (self.levels != self.rest()) & (self.levels != 0)
        onsets = zip(self.starts[is_onset].tolist(), self.levels[is_onset].tolist(), strict=True)
        return [Event(sample, code_name(level)) for sample, level in onsets]


def _runs(levels: np.ndarray) -> _Runs:
    levels = np.nan_to_num(levels, posinf=0, neginf=0)
    starts = np.flatnonzero(np.append(True, levels[1:] != levels[:-1]))
    return _Runs(starts, levels[starts].astype(float), len(levels))


def trigger_events(levels: np.ndarray) -> list[Event]:
    """An event wherever a trigger channel changes to a code other than its resting level."""
    return _runs(levels).events()


def as_codes(stored: Floats) -> Floats:
    """The codes in a channel that its file, or the program that wrote it, took for a voltage."""
    largest = np.abs(stored[np.isfinite(stored)]).max(initial=0)
    factors = (1e6,) if largest < 1e-2 else (1e-6, 1) if largest > 0.9e6 else (1,)
    for factor in factors:
        codes = factor * stored
        whole = np.rint(codes)
        is_lost = (whole == 0) & (np.abs(stored) >= 1)
        if not (np.abs(codes - whole) > _WHOLE_WITHIN).any() and not is_lost.any():
            return whole
    return stored


def holds_codes(values: Floats) -> bool:
    """Whether a channel steps between a few whole numbers and stays there, as no EEG does."""
    if len(np.unique(values[:: max(1, len(values) // 500)])) > _MOST_LEVELS:
        return False
    runs = _runs(values)
    is_whole = np.abs(runs.levels - np.rint(runs.levels)).max() < _WHOLE_WITHIN
    is_sparse = 2 < len(runs.starts) < len(values) / 10
    return bool(is_sparse and is_whole and len(np.unique(runs.levels)) <= _MOST_LEVELS)


def read_triggers(
    triggers: Sequence[Trigger], reading: Reading, notes: list[str], choices: list[Choice]
) -> list[Marks]:
    """The events of each channel. What is assumed on the way is added to `notes` and `choices`."""
    found = []
    for name, label, levels in triggers:
        runs = _runs(levels)
        if mask := reading.trigger_mask:
            choices.append(reading.set_by_user("trigger_mask", f"{mask:#x} on {printable(name)}"))
            runs = runs.masked(mask)
        if np.count_nonzero(runs.levels != runs.rest()) > max(100, runs.n_samples // 4):
            notes.append(f"{printable(name)} changes too often to be a trigger, and is ignored.")
            continue
        if not mask:
            runs = _without_other_lines(runs, printable(name), reading, notes, choices)
        runs = _without_slow_edges(runs, printable(name), notes)
        if not mask:
            runs = _without_returns(runs, printable(name), reading, notes)
        events = runs.events()
        if events and not mask and (rest := runs.rest()) > 0 and rest % 2**_PORT_BITS == 0:
            notes.append(
                f"{printable(name)} rests at {code_name(rest)}, which is part of each code. Give "
                f"0xFF to {reading.how_to_set('trigger_mask')} for the lower eight lines alone."
            )
        if not events and reading.trigger and len(np.unique(runs.levels)) == 2:
            # A pin that is pulled up, and pulses to 0.
            events = [Event(int(start), "0") for start in runs.starts[runs.levels == 0] if start]
        found.append(Marks(name, events, label=label))
    return _with_pins_named(found)


def _without_slow_edges(runs: _Runs, name: str, notes: list[str]) -> _Runs:
    """A port's lines do not switch at quite the same time, so a held 3 may begin or end as a 1."""
    lengths, codes = np.diff(runs.starts, append=runs.n_samples), runs.levels.astype(np.int64)
    if len(codes) < 3 or (codes != runs.levels).any():
        return runs
    before, own, after = codes[:-2], codes[1:-1], codes[2:]
    is_code = codes != runs.rest()
    is_between = (own & ~(before | after) == 0) & (before & after & ~own == 0) & (before != after)
    is_held = is_code & (lengths >= _HELD_SAMPLES)
    is_edge = np.pad(is_between & (is_held[:-2] | is_held[2:]), 1) & is_code & (lengths == 1)
    if is_edge.any():
        notes.append(
            f"{name} passes through another code for one sample at the edge of {is_edge.sum()} "
            "held one(s), which is no event."
        )
    return _Runs(runs.starts[~is_edge], runs.levels[~is_edge], runs.n_samples)


def _without_other_lines(
    runs: _Runs, name: str, reading: Reading, notes: list[str], choices: list[Choice]
) -> _Runs:
    """A button on an upper line of the port would split each held code in two."""
    if (runs.levels < 0).any() or (runs.levels % 1).any() or runs.levels.max() >= 2**32:
        return runs
    codes, how = runs.levels.astype(np.int64), reading.how_to_set("trigger_mask")
    # A slow edge of a code of 16 bits is no button.
    if bit := _first_independent_bit(_without_slow_edges(runs, name, []).levels.astype(np.int64)):
        mask = 2**bit - 1
        upper = int(np.bitwise_or.reduce(codes)) & ~mask
        moving = upper & ~int(np.bitwise_and.reduce(codes))
        line = (moving & -moving).bit_length()
        why = f"line {line} changes apart from the code below it, as a button does"
        choices.append(Choice("trigger_mask", f"{mask:#x} on {name}", why))
        notes.append(
            f"On {name}, {why}, so only the bits {mask:#x} are read. "
            f"Give {upper:#x} to {how} for the others, or {upper | mask:#x} for all."
        )
        return runs.masked(mask)
    return runs


def _without_returns(runs: _Runs, name: str, reading: Reading, notes: list[str]) -> _Runs:
    """A code that stays on from rest to rest is one event, whatever other lines do meanwhile."""
    if (runs.levels % 1).any():
        return runs
    codes, rests = runs.levels.astype(np.int64), np.flatnonzero(runs.levels == runs.rest())
    is_return = np.zeros(len(codes), dtype=bool)
    # A port that is at rest only before and after the task holds each code until the next.
    for pulse in np.flatnonzero(np.diff(rests) > _SPLIT_CODE_RUNS) if len(rests) > 2 else ():
        first, stop = rests[pulse] + 1, rests[pulse + 1]
        if (codes[first:stop] & codes[first] == codes[first]).all():
            is_return[first + 1 : stop] = codes[first + 1 : stop] == codes[first]
    if is_return.any():
        notes.append(
            f"{name} returns to a held code {is_return.sum()} time(s), which is no new event. "
            f"To read each change, give its bits to {reading.how_to_set('trigger_mask')}."
        )
    return runs._replace(levels=np.where(is_return, runs.rest(), runs.levels))


def _first_independent_bit(codes: Ints) -> int:
    """The lowest bit that switches by itself during codes in the bits below it; 0 for none."""
    is_overlap = (codes[:-1] != 0) & (codes[1:] != 0)
    before, after = codes[:-1][is_overlap], codes[1:][is_overlap]
    changed = before ^ after
    for bit in range(1, int(codes.max()).bit_length()):
        low = 2**bit - 1
        switches = (changed >> bit & 1 == 1) & (changed & low == 0) & (after & low != 0)
        if bit == _PORT_BITS and len(np.unique(codes >> bit)) > 1:
            # A code that comes and goes while a button is held.
            switches |= (before >> bit != 0) & (changed <= low) & (after & low == 0)
        # Within one byte, a few of a task's own codes may follow each other like that by chance.
        fewest = 1 if bit >= _PORT_BITS else 2
        is_apart = np.mean((changed & low == 0) | (changed <= low)) > _RESTING_SHARE
        both_ways = bit >= _PORT_BITS or len(np.unique(after[switches] >> bit & 1)) == 2
        if is_apart and both_ways and len(np.unique(after[switches] & low)) >= fewest:
            return bit
    return 0


def _with_pins_named(sources: list[Marks]) -> list[Marks]:
    """Channels that each pulse to the same level differ only in their names."""
    levels = [frozenset(event.name for event in marks.events) for marks in sources]
    # Copies of one line are not told apart.
    lines = {(found, tuple(marks.events)) for found, marks in zip(levels, sources, strict=True)}
    sharing = Counter(found for found, _ in lines)
    for marks, found in zip(sources, levels, strict=True):
        if len(found) == 1 and sharing[found] > 1:
            pin = _PIN.search(marks.label)
            marks.events = [Event(at, pin[1] if pin else marks.source) for at, _ in marks.events]
    return sources
