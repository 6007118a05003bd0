"""What a fetch costs, from the `runs` that `run`, `replay` and `simulate` print."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any


def fetch_figures(runs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Means over the completed fetches, wrong ones too. A figure without data is None."""
    fetches = [fetch for run in runs for fetch in run["reached"]]
    proposals = sum(run["reached"][-1]["action"] for run in runs if run["reached"])
    seconds = [fetch["seconds"] for fetch in fetches if fetch["seconds"] is not None]
    return {
        "fetches": len(fetches),
        "proposals_per_fetch": proposals / len(fetches) if fetches else None,
        "seconds_per_fetch": fmean(seconds) if seconds else None,
        "called_off_per_fetch": fmean(each["called_off"] for each in fetches) if fetches else None,
    }


def describe_fetches(figures: Mapping[str, Any]) -> list[str]:
    if not figures["fetches"]:
        return []
    seconds = figures["seconds_per_fetch"]
    time = "" if seconds is None else f", and {seconds:.0f} s with the motion"
    return [
        f"A fetch took {figures['proposals_per_fetch']:.1f} proposals "
        f"({figures['called_off_per_fetch']:.2f} of them fetches that were called off){time}."
    ]
