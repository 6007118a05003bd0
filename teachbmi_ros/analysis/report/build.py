"""Decides which sections a report has, and writes it."""

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from teachbmi_ros.analysis import learning
from teachbmi_ros.analysis.report import (
    decoding_sections,
    erp_sections,
    learning_sections,
    record_sections,
    study_figures,
    study_tests,
)
from teachbmi_ros.analysis.report.cells import Study
from teachbmi_ros.analysis.report.design import Source
from teachbmi_ros.analysis.report.document import Chapter, Section, Table, number, render, section
from teachbmi_ros.analysis.report.entry import Entry
from teachbmi_ros.analysis.report.reading import FileSettings, read_entry
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.recording.results import control_runs

_log = logging.getLogger(__name__)


def write_report(
    sources: Sequence[Source],
    out: Path,
    *,
    settings: FileSettings | None = None,
    locate_sources: bool = False,
    progress: Callable[[Sequence[Source]], Iterable[Source]] = iter,
) -> None:
    """A chapter for each source, after one on them all if there are several."""
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"Cannot write the report as {out}. Name a file that ends in .html.")
    entries, chapters = [], []
    for source in progress(sources):
        entries.append(entry := read_entry(source, settings or FileSettings()))
        if entry.cut is None and not entry.session:
            _log.warning("%s", entry.why_no_trials)
        chapters.append(_chapter(entry, locate_sources))
    if len(entries) > 1:
        chapters.insert(0, study_chapter(entries))
    write_atomically(out, render(chapters[0].title, chapters))


def _chapter(entry: Entry, locate_sources: bool) -> Chapter:
    session, source = entry.session, entry.source
    own = session.paradigm.report_sections(session) if session else []
    sections = [section("Outcome", learning_sections.outcome, session, not own)] if session else []
    sections.append(section("Error-related potential", erp_sections.potentials, entry))
    if has_trials := bool(entry.cut and len(entry.cut.trials)):
        sections += _trial_sections(entry)
    sections += own
    if session and (rows := session.robot.report(session.messages_on)):
        sections.append(Section("Robot", [Table(("Item", "Value"), list(rows.items()))]))
    if has_trials:
        sections.append(section("Features", decoding_sections.fisher_features, entry))
    if locate_sources:
        from teachbmi_ros.analysis.report.source_sections import sources  # Slow to import.

        sections.append(section("Sources", sources, entry))
    sections += [
        section("Spectra", erp_sections.spectra, entry),
        section("Rejections, gaps and latency", record_sections.quality, entry),
        section("Configuration and versions", record_sections.provenance, entry),
    ]
    subtitle = f"Person {source.person}, condition {source.condition}" if source.person else ""
    return Chapter(source.name, entry.badges, sections, subtitle, _facts(entry))


def _trial_sections(entry: Entry) -> list[Section]:
    sections = [
        section("Scalp and r² maps", erp_sections.topography, entry),
        section("Single trials", erp_sections.single_trials, entry),
        section("Accuracy", decoding_sections.accuracy, entry),
    ]
    if entry.session and entry.session.paradigm.has_cells:
        sections.append(section("Direction check", decoding_sections.direction_check, entry))
    return sections


def _facts(entry: Entry) -> dict[str, str]:
    facts = {}
    if entry.duration_s is not None:
        facts["EEG"] = "{} min {} s".format(*divmod(round(entry.duration_s), 60))
    reasons, total = record_sections.rejections(entry)
    if total:
        facts["Valid epochs"] = f"{total - reasons.total()} of {total}"
    if entry.is_event_locked:
        with suppress(InputError):
            how = "live" if entry.verdicts.online else "offline"
            facts[f"Balanced accuracy, {how}"] = number(entry.verdicts.balanced_accuracy, ".1%")
    if entry.session and entry.session.paradigm.has_goals:
        runs = control_runs(entry.session.trials)
        facts["Control actions"] = str(sum(map(len, runs)))
        facts["Goals reached"] = str(sum(map(learning.right_goals, runs)))
    return facts


def study_chapter(entries: Sequence[Entry]) -> Chapter:
    facts = {"Recordings": str(len(entries))}
    sections = [section("Recordings", study_figures.overview, entries)]
    if entries[0].source.person:
        study = Study(entries)
        facts |= {"People": str(len(study.people)), "Conditions": str(len(study.conditions))}
        has_steps = any(entry.cut and any(entry.cut.directions) for entry in entries)
        has_runs = any(cell.runs for cell in study.cells.values())
        parts = (
            ("Grand averages", study_figures.grand_averages, True),
            ("Conditions compared", study_tests.between_conditions, True),
            ("Assessment and direction", study_tests.assessment_by_direction, has_steps),
            ("Learning across people", study_figures.learning_across_people, has_runs),
            ("Change of features", study_figures.divergences, len(study.conditions) > 1),
        )
        sections += [section(title, write, study) for title, write, applies in parts if applies]
    else:
        sections.append(section("Difference waves", study_figures.difference_waves, entries))
    badges = list(dict.fromkeys(badge for entry in entries for badge in entry.badges))
    return Chapter("All recordings", badges, sections, facts=facts)
