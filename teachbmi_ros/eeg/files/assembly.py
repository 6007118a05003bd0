"""What every reader does last: sort the channels by kind, check the unit, order the events."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.channel_kinds import EEG, EOG, OTHER, TRIGGER
from teachbmi_ros.eeg.channels import standard_name
from teachbmi_ros.eeg.files.events import trigger_events, without_repeats
from teachbmi_ros.eeg.files.limits import MAX_EVENTS, check_rate, check_signal_size
from teachbmi_ros.eeg.files.recording import Event, Recording, StoredEpochs
from teachbmi_ros.eeg.units import MICROVOLTS_PER, standard_unit

_PLAUSIBLE_UV = (0.1, 5e3)
_SURELY_VOLTS_UV = 1e-3
_SURELY_SCALED_TWICE_UV = 1e5
_SAME_EVENT_S = 0.01


def microvolts_per(unit: str) -> float:
    """Any unit that is not a known voltage counts as microvolts, until the amplitude check."""
    return MICROVOLTS_PER.get(standard_unit(unit), 1.0)


def assemble(
    source: str,
    labels: Sequence[str],
    kinds: Sequence[str],
    sfreq: float,
    data_uv: Floats,
    *,
    events: Iterable[Event] = (),
    breaks: Iterable[int] = (),
    notes: Iterable[str] = (),
    epochs: StoredEpochs | None = None,
) -> Recording:
    """A recording from all of a file's channels, of shape (n_channels, n_samples)."""
    n_samples = data_uv.shape[1]
    check_signal_size(source, len(labels), n_samples)
    check_rate(source, sfreq)
    rows = [row for row, kind in enumerate(kinds) if kind == EEG]
    if not rows or not n_samples:
        raise InputError(
            f"{source} holds no EEG: it has {n_samples} samples of the channels "
            f"{list_names(labels) or '(none)'}. Name a recording with EEG channels."
        )
    events, notes = list(events), list(notes)
    if epochs is None:
        for row in (row for row, kind in enumerate(kinds) if kind == TRIGGER):
            triggers = trigger_events(data_uv[row])
            if len(triggers) > max(100, n_samples // 4):
                notes.append(f"{labels[row]} changes too often to be a trigger, and is ignored.")
            else:
                events += triggers
    if len(events) > MAX_EVENTS:
        raise InputError(f"{source} has more than {MAX_EVENTS:,} events, the limit. Split it.")
    inside = [event for event in events if 0 <= event.sample < n_samples]
    if len(inside) < len(events):
        notes.append(f"{len(events) - len(inside)} event(s) fall outside the EEG, and are dropped.")
    names = _distinct_names(labels)
    is_block = rows == list(range(len(rows)))
    eeg_uv = np.asarray(data_uv[: len(rows)] if is_block else data_uv[rows], dtype=np.float32)
    eeg_uv, unit_notes = _in_microvolts(eeg_uv, epochs.n_times if epochs else round(sfreq))
    return Recording(
        source,
        tuple(names[row] for row in rows),
        float(sfreq),
        eeg_uv,
        tuple(without_repeats(inside, 0 if epochs else round(_SAME_EVENT_S * sfreq))),
        tuple(sorted({int(sample) for sample in breaks if 0 < sample < n_samples})),
        (*notes, *unit_notes),
        {names[row]: data_uv[row].copy() for row, kind in enumerate(kinds) if kind in (EOG, OTHER)},
        epochs,
        tuple(name for name, kind in zip(names, kinds, strict=True) if kind == EOG),
    )


def _distinct_names(labels: Sequence[str]) -> list[str]:
    """10-10 names, but `Cz-A1` and `Cz-A2` stay as they are, and a repeat gets a number."""
    standard = [standard_name(label) or str(row + 1) for row, label in enumerate(labels)]
    counts, seen = Counter(standard), Counter[str]()
    names = []
    for name, label in zip(standard, labels, strict=True):
        name = name if counts[name] == 1 else label.strip()
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return names


def _in_microvolts(eeg: Floats, width: int) -> tuple[Floats, list[str]]:
    """Mend the two slips that no real EEG can be taken for, and report lesser doubts."""
    starts = np.linspace(0, max(0, eeg.shape[1] - width), 30).astype(int)
    with np.errstate(all="ignore"):
        spreads = np.array([eeg[:, start : start + max(2, width)].std(axis=1) for start in starts])
    spreads = spreads[np.isfinite(spreads) & (spreads > 0)]
    if not len(spreads):
        return eeg, ["Every EEG channel is flat or missing."]
    typical = float(np.median(spreads))
    found = f"The EEG varies by {typical:.2g} microvolts as stored"
    if typical < _SURELY_VOLTS_UV:
        return eeg * 1e6, [f"{found}, so its values are taken to be volts."]
    if typical > _SURELY_SCALED_TWICE_UV:
        return eeg * 1e-6, [f"{found}, so its volts are taken to be microvolts."]
    if not _PLAUSIBLE_UV[0] < typical < _PLAUSIBLE_UV[1]:
        return eeg, [f"{found}, where 5 to 100 is usual. Check its unit."]
    return eeg, []
