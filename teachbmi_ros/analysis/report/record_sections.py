"""The sections on what was lost, how late things came, and how the data were made."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version

import numpy as np
import yaml

from teachbmi_ros import __version__
from teachbmi_ros.analysis.report.document import CLASSES, Block, Table, Text
from teachbmi_ros.analysis.report.entry import Entry
from teachbmi_ros.recording.contents import CONFIG_FILE, TASK_FILE
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import Session

_MOST_GAPS_LISTED = 12
_LIBRARIES = ("numpy", "scipy", "scikit-learn", "mne", "statsmodels")


def rejections(entry: Entry) -> tuple[Counter[str], int]:
    """The reasons, and the number of all epochs. A bag's are those that the live decoder gave."""
    if entry.session:
        verdicts = [trial.assessment for trial in entry.session.trials]
        reasons = Counter(each.reason.partition(" on ")[0] for each in verdicts if not each.valid)
        return reasons, len(verdicts)
    if entry.cut:
        return entry.cut.faults, len(entry.cut.trials) + entry.cut.faults.total()
    return Counter(), 0


def quality(entry: Entry) -> Iterator[Block]:
    reasons, total = rejections(entry)
    lines = [f"{reasons.total()} of {total} epochs were rejected."] if total else []
    if entry.gaps_s:
        listed = ", ".join(f"{at_s:.1f}" for at_s in entry.gaps_s[:_MOST_GAPS_LISTED])
        more = ", and later" if len(entry.gaps_s) > _MOST_GAPS_LISTED else ""
        lines.append(f"The EEG has {len(entry.gaps_s)} gap(s), after {listed} s of signal{more}.")
    elif entry.duration_s is not None:
        lines.append("The EEG has no gap.")
    yield Text(" ".join(lines))
    if reasons:
        rows = [(reason, count, f"{count / total:.1%}") for reason, count in reasons.most_common()]
        yield Table(("Reason", "Epochs", "Share"), rows)
    yield from (Text(note, "notice") for note in entry.notes)
    if entry.session:
        yield from _latency(entry.session)


def _latency(session: Session) -> Iterator[Block]:
    speed = session.config["speed"]
    end_s = session.onset_offset_s + session.preprocessing.window_s[1]
    onsets_s = {trial.trial: trial.onset_s for trial in session.trials}
    delays_s = {
        "Planned start to measured onset": [
            seconds(outcome.header.stamp) - seconds(outcome.trial.header.stamp)
            for outcome in session.recorded["Outcome"]
            if session.paradigm.motion
        ],
        "End of the epoch to the decision": [
            (seconds(decision.header.stamp) - onsets_s[decision.trial] - end_s) / speed
            for decision in session.recorded["Decision"]
            if decision.trial in onsets_s
        ],
    }
    rows = [
        (name, len(values), *(f"{1000 * s:.0f}" for s in np.percentile(values, (50, 95, 100))))
        for name, values in delays_s.items()
        if values
    ]
    if rows and session.paradigm.is_event_locked:
        header = ("Latency", "Trials", "Median (ms)", "95th percentile (ms)", "Longest (ms)")
        caption = (
            f"The run went at speed {speed:g}: onsets are in its time, decisions in real time."
        )
        yield Table(header, rows, caption if speed != 1 else "")


def provenance(entry: Entry) -> Iterator[Block]:
    now = {"teachbmi_ros": __version__} | {name: version(name) for name in _LIBRARIES}
    rows = [
        ("Read from", ", ".join(map(str, entry.source.paths))),
        (
            "EEG",
            f"{len(entry.channels)} channel(s) at {entry.sfreq:g} Hz: {' '.join(entry.channels)}",
        ),
    ]
    for label, name, _ in CLASSES:
        if events := sorted(event for event, marks in entry.labels.items() if marks == label):
            rows.append((f"{name} events", ", ".join(events)))
    if entry.session:
        rows.append(("Recorded with", _listed(entry.session.about["versions"])))
    yield Table(("Item", "Value"), [*rows, ("Reported with", _listed(now))])
    if entry.session:
        for name, title in ((CONFIG_FILE, "Every setting of the run"), (TASK_FILE, "The task")):
            if content := entry.session.files.get(name):
                yield Text(content.decode(errors="replace"), "listing", title)
    else:
        preprocessing = entry.preprocessing.model_dump(mode="json")
        is_built_in = isinstance(entry.decoder, str)
        decoder = {"name": entry.decoder} if is_built_in else vars(entry.decoder)
        settings = {"preprocessing": preprocessing, "decoder": decoder}
        yield Text(
            yaml.safe_dump(settings, allow_unicode=True), "listing", "Settings of the analysis"
        )


def _listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{name} {number}" for name, number in versions.items())
