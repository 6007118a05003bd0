"""MATLAB files of any version: EEGLAB's, FieldTrip's, and the runs of the BNCI Horizon sets."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.files.binary.opened import Opened
from teachbmi_ros.eeg.files.limits import check_signal_size
from teachbmi_ros.eeg.marker_names import code_name

# These structures declare no unit, so their numbers pass through MNE as they are.
_UNDECLARED = ("", 1.0)


def open_eeglab(path: Path, scratch: Path) -> Opened:
    """Continuous or in epochs."""
    if path.suffix != ".set":  # MNE insists on that ending, and looks for the samples beside it.
        for entry in path.absolute().parent.iterdir():
            if entry.suffix.lower() == ".fdt":
                for name in {entry.name, f"{entry.stem}.fdt"}:
                    if not (scratch / name).exists():
                        (scratch / name).symlink_to(entry)
        (scratch / f"{path.stem}.set").symlink_to(path.absolute())
        path = scratch / f"{path.stem}.set"
    try:
        return _open_set(path)
    except FileNotFoundError:
        return _open_header_alone(path, scratch / "header")


def _open_header_alone(path: Path, scratch: Path) -> Opened:
    """The .set file has all but the samples, which is enough to describe the recording."""
    from pymatreader import read_mat  # Slow to import.

    variables = read_mat(path)
    header = variables.get("EEG", variables)
    n_channels, n_samples = int(header["nbchan"]), int(header["pnts"] * header["trials"])
    check_signal_size(str(path), n_channels, n_samples)
    scratch.mkdir()
    (scratch / path.name).symlink_to(path.absolute())
    with (scratch / f"{path.stem}.fdt").open("wb") as zeros:
        zeros.truncate(np.dtype(np.float32).itemsize * n_channels * n_samples)
    return replace(_open_set(scratch / path.name), lost_samples=str(header["data"]))


def _open_set(path: Path) -> Opened:
    try:
        return Opened(mne.io.read_raw_eeglab(path))
    except TypeError:  # How MNE says that the file holds epochs.
        return Opened(mne.read_epochs_eeglab(path), eeglab_file=path)


def open_matlab(path: Path, scratch: Path) -> Opened:
    """By the fields of the structure that it holds."""
    from pymatreader import read_mat  # Slow to import.

    variables = {k: v for k, v in read_mat(path).items() if not k.startswith("__")}
    if "nbchan" in variables or _has(variables.get("EEG"), "nbchan"):
        return open_eeglab(path, scratch)
    for name, value in variables.items():
        if _has(value, "trial", "label", "time"):
            return _open_fieldtrip(path, name, value)
        if _has(value, "avg", "label"):
            raise InputError(f"{path} is an average over trials. Name the trials themselves.")
        runs = [_as_run(one) for one in (value if isinstance(value, list) else [value])]
        if runs and all(_has(run, "X", "trial", "y", "fs") for run in runs):
            return _open_runs(runs)
    raise InputError(
        f"{path} is a MATLAB file in none of the layouts that are read, EEGLAB's, FieldTrip's "
        f"and BNCI Horizon's runs (found: {list_names(list(variables)) or 'nothing'}). Import its "
        "array into EEGLAB and save it as .set, or write it as CSV with a column for each channel."
    )


def _has(value: Any, *fields: str) -> bool:
    return isinstance(value, dict) and set(fields) <= value.keys()


def _open_fieldtrip(path: Path, name: str, structure: dict[str, Any]) -> Opened:
    labels = [str(label) for label in np.atleast_1d(structure["label"])]
    is_epochs = isinstance(structure["trial"], list) and len(structure["trial"]) > 1
    times_s = np.ravel(structure["time"][0] if is_epochs else structure["time"])
    sfreq = float(structure.get("fsample") or 1 / np.diff(times_s).mean())
    meg = set(np.ravel(structure["grad"]["label"])) if _has(structure.get("grad"), "label") else ()
    types = ["misc" if label in meg else "eeg" for label in labels]
    info = mne.create_info(labels, sfreq, types)
    read = mne.read_epochs_fieldtrip if is_epochs else mne.io.read_raw_fieldtrip
    return Opened(read(path, info, name), _UNDECLARED)


def _as_run(value: Any) -> Any:
    """The ErrPs of Chavarriaga and Millan (2010) have BioSig's header, after MOABB's loader."""
    if not _has(value, "eeg", "header") or not _has(value["header"], "SampleRate", "EVENT"):
        return value
    header = value["header"]
    # The last label is the trigger's, which has no column.
    labels = np.ravel(header.get("Label", []))[: np.shape(value["eeg"])[-1]]
    marks = {"trial": header["EVENT"]["POS"], "y": header["EVENT"]["TYP"]}
    return {"X": value["eeg"], "fs": header["SampleRate"], "channels": labels, **marks}


def _open_runs(runs: list[dict[str, Any]]) -> Opened:
    """`X` has a row for each sample, `trial` counts samples from 1, and `y` has the classes."""
    signals = [np.reshape(run["X"], (len(run["X"]), -1)).T for run in runs]
    sfreq, start, marks = float(runs[0]["fs"]), 0, []
    for run, signal in zip(runs, signals, strict=True):
        marks += [(start, "boundary")] if start else []
        trials, classes = (
            np.ravel(run[key] if run[key] is not None else []) for key in ("trial", "y")
        )
        if len(classes) == signal.shape[1]:  # A class for each sample.
            classes = classes[trials.astype(int) - 1]
        pairs = zip(trials.tolist(), classes.tolist(), strict=True)
        marks += [(start + first - 1, code_name(code)) for first, code in pairs]
        start += signal.shape[1]
    labels = [str(label) for label in np.ravel(runs[0].get("channels", []))]
    if len(labels) != len(signals[0]):
        labels = [str(number) for number in range(1, len(signals[0]) + 1)]
    raw = mne.io.RawArray(np.hstack(signals), mne.create_info(labels, sfreq, "eeg"))
    onsets_s, names = [sample / sfreq for sample, _ in marks], [name for _, name in marks]
    return Opened(raw.set_annotations(mne.Annotations(onsets_s, 0, names)), _UNDECLARED)
