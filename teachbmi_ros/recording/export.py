"""Writes a bag as BIDS-EEG, as FIF or as a CSV of trials. Nothing is ever overwritten."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.recording.as_eeg import EVENT_CODES, cue_events, onset_event, raw_recording
from teachbmi_ros.recording.contents import CUE_PREFIX
from teachbmi_ros.recording.export_trials import COLUMNS, as_csv, trial_rows
from teachbmi_ros.recording.session import Session, read_session

_BREAK = "BAD boundary"
"""MNE neither filters nor cuts an epoch across an annotation of this name."""
_BIDS_CODES = EVENT_CODES | {_BREAK: 4}
_BIDS_MARK = "dataset_description.json"
_FILE_FORMATS = {".csv": "csv", ".fif": "fif", ".fif.gz": "fif"}


@dataclass(frozen=True)
class Exported:
    format: str
    path: Path
    """The file to open."""
    trials: int
    notes: tuple[str, ...]


def export_bag(
    bag: Path | str, out: Path | str, *, participant: str = "01", session: str = ""
) -> Exported:
    """Write FIF or CSV if `out` ends so; else a BIDS dataset, which may exist and gains a session.

    `participant` and `session` are the BIDS labels.
    """
    out = Path(out).expanduser()
    endings = (kind for ending, kind in _FILE_FORMATS.items() if out.name.lower().endswith(ending))
    kind = next(endings, "bids")
    try:
        target = _bids_folder(out, participant, session) if kind == "bids" else out
        _check_free(target)
        recorded = read_session(Path(bag).expanduser())
        recording, onsets = raw_recording(recorded, cue_events(recorded))
        rows, path = trial_rows(recorded, onsets), out
        if kind == "bids":
            labels = (onset_event(recorded, record) for record in recorded.trials)
            rows = [row | {"label": label} for row, label in zip(rows, labels, strict=True)]
        with mne.use_log_level("ERROR"):
            if kind == "bids":
                with _removed_on_failure(target if (out / _BIDS_MARK).exists() else out):
                    path = _write_bids(recorded, recording, rows, out, participant, session)
            else:
                with _staged(out) as staged:
                    if kind == "csv":
                        staged.write_bytes(as_csv(rows))
                    else:
                        _annotated(_as_raw(recorded, recording), recording).save(staged)
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror or error}. "
            "Choose another place, or free some room."
        ) from None
    notes = (*recording.notes, *recorded.paradigm.notes(recorded))
    return Exported(kind, path, len(rows if kind == "csv" else onsets), notes)


def _check_free(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(
            f"{path} exists, and nothing is ever overwritten. Choose another name, or for BIDS "
            "another --participant or --session."
        )


def _bids_folder(root: Path, participant: str, session: str) -> Path:
    """The folder that this recording will have to itself."""
    for label in (participant, session or "none"):
        if not re.fullmatch(r"[A-Za-z0-9]+", label):
            raise InputError(f'"{label}" is no BIDS label. Use letters and digits only.')
    if not root.is_dir() and re.fullmatch(r"\.[A-Za-z]\w{1,3}", root.suffix):
        raise InputError(
            f"Cannot export as {root.suffix}. Name a .fif or .csv file, or a folder for BIDS."
        )
    if root.exists() and not (root / _BIDS_MARK).exists() and any(root.iterdir()):
        raise InputError(f"The folder {root} is in use, and is no BIDS dataset. Choose a new one.")
    return root / f"sub-{participant}" / (f"ses-{session}" if session else "")


@contextmanager
def _staged(out: Path) -> Iterator[Path]:
    """A place to write `out`, and the further parts of a long FIF, until they are whole."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".export-", dir=out.parent) as folder:
        staged = Path(folder) / (out.stem + out.suffix.lower())
        yield staged
        moves = {part: out.with_name(part.name) for part in Path(folder).iterdir()} | {staged: out}
        for target in moves.values():
            _check_free(target)
        for part, target in moves.items():
            part.rename(target)


@contextmanager
def _removed_on_failure(folder: Path) -> Iterator[None]:
    """`folder` is new or empty, so all that is in it after a failure is ours."""
    try:
        yield
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _as_raw(session: Session, recording: Recording) -> Any:
    eog = list(recording.other_channels)
    types = ["eeg"] * len(recording.channels) + ["eog"] * len(eog)
    info = mne.create_info([*recording.channels, *eog], recording.sfreq, types)
    info["line_freq"] = session.preprocessing.mains_hz or None
    info["description"] = _description(session)
    data_v = np.vstack([recording.data_uv, *recording.other_channels.values()], dtype=float)
    data_v *= 1e-6
    return mne.io.RawArray(data_v, info)


def _description(session: Session) -> str:
    """Says so if the EEG is simulated, lest it be shared as a person's."""
    is_person = session.config.get("subject", {}).get("source") == "person"
    watcher = "A person" if is_person else "A SIMULATED subject"
    return f"{watcher} watches a device act. Recorded by teachbmi_ros."


def _annotated(raw: Any, recording: Recording) -> Any:
    marks = [*recording.events, *((sample, _BREAK) for sample in recording.breaks)]
    onsets_s = [sample / recording.sfreq for sample, _ in marks]
    return raw.set_annotations(mne.Annotations(onsets_s, 0.0, [name for _, name in marks]))


def _write_bids(
    session: Session,
    recording: Recording,
    rows: list[dict[str, Any]],
    root: Path,
    participant: str,
    session_label: str,
) -> Path:
    import mne_bids  # Slow to import.
    import pandas as pd

    marks = [row for row in rows if row["sample"] is not None]
    marks += [{"sample": sample, "label": _BREAK} for sample in recording.breaks]
    cues = [event for event in recording.events if event.name.startswith(CUE_PREFIX)]
    marks += [{"sample": cue.sample, "label": cue.name} for cue in cues]
    marks.sort(key=lambda row: row["sample"])
    # BIDS has its own column for the sample, and calls the label trial_type.
    marks = [row | {"trial_type": row["label"]} for row in marks]
    kinds, codes = f"{COLUMNS['label']} {_BREAK} marks a gap in the EEG.", dict(_BIDS_CODES)
    if cues:
        kinds += f" {CUE_PREFIX}COMMAND marks the start of a cued period of imagery."
        # By the task's actions, so that the sessions of a dataset share their codes.
        for code, action in enumerate(
            session.paradigm.action_names(session), max(codes.values()) + 1
        ):
            codes[CUE_PREFIX + action] = code
    extra = {"trial_type": kinds} | {
        name: text for name, text in COLUMNS.items() if name not in ("sample", "label")
    }
    cells = [["n/a" if row.get(name) is None else row[name] for name in extra] for row in marks]
    events = {
        "events": np.array([[row["sample"], 0, codes[row["label"]]] for row in marks]),
        "event_id": {row["label"]: codes[row["label"]] for row in marks},
        "event_metadata": pd.DataFrame(cells, columns=list(extra), dtype=object),
        "extra_columns_descriptions": extra,
    }
    path = mne_bids.write_raw_bids(
        _as_raw(session, recording),
        mne_bids.BIDSPath(
            subject=participant,
            session=session_label or None,
            task=re.sub(r"[^A-Za-z0-9]", "", session.task_name)[:40] or "teachbmi",
            datatype="eeg",
            root=root,
        ),
        format="BrainVision",
        allow_preload=True,
        **(events if marks else {}),
    )
    sidecar = path.copy().update(suffix="eeg", extension=".json")
    # mne-bids infers the amplifier's maker from the file format.
    entries = {"TaskDescription": _description(session), "Manufacturer": "n/a"}
    mne_bids.update_sidecar_json(sidecar, entries)
    return Path(path.fpath)
