"""What an `Intent` has observed. It is saved as that, so that any later method can load it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout

# By then the inference has all but forgotten the trials before.
_KEPT_TRIALS = 1000


@dataclass
class Search:
    """The trials between two restarts: each one's `wrong` and assessment."""

    prior: Floats
    trials: list[tuple[Floats, Assessment]] = field(default_factory=list)


def without_oldest(searches: list[Search]) -> list[Search]:
    """The latest searches that hold enough trials, and any that holds none after them."""
    searches = [search for search in searches[:-1] if search.trials] + searches[-1:]
    while sum(len(search.trials) for search in searches[1:]) >= _KEPT_TRIALS:
        searches = searches[1:]
    return searches


def to_stored(searches: list[Search]) -> tuple[dict[str, Any], dict[str, Floats]]:
    """A header for JSON, and arrays."""
    trials = [trial for search in searches for trial in search.trials]
    epochs = [assessment.epoch for _, assessment in trials]
    layouts = list(dict.fromkeys(epoch.layout for epoch in epochs if epoch))
    header = {
        "trials_in_search": [len(search.trials) for search in searches],
        "layouts": [asdict(layout) for layout in layouts],
        "layout_of_trial": [layouts.index(epoch.layout) if epoch else None for epoch in epochs],
    }
    arrays = {
        "priors": np.array([search.prior for search in searches]),
        "wrong": np.array([wrong for wrong, _ in trials]),
        "ratios": np.array([assessment.log_likelihood_ratio for _, assessment in trials]),
    }
    for index, layout in enumerate(layouts):
        data_uv = [epoch.data_uv for epoch in epochs if epoch and epoch.layout == layout]
        arrays[f"epochs_uv_{index}"] = np.array(data_uv)
    return header, arrays


def from_stored(header: Mapping[str, Any], arrays: Mapping[str, Floats]) -> list[Search]:
    layouts = [
        EpochLayout(**{**layout, "channels": tuple(layout["channels"])})
        for layout in header["layouts"]
    ]
    data_uv = [iter(arrays[f"epochs_uv_{index}"]) for index in range(len(layouts))]
    epochs = [
        None if index is None else Epoch(next(data_uv[index]), layouts[index])
        for index in header["layout_of_trial"]
    ]
    trials = (
        (wrong, Assessment(float(ratio), epoch=epoch))
        for wrong, ratio, epoch in zip(arrays["wrong"], arrays["ratios"], epochs, strict=True)
    )
    return [
        Search(prior, [next(trials) for _ in range(count)])
        for prior, count in zip(arrays["priors"], header["trials_in_search"], strict=True)
    ]
