"""Finds a recording that was given twice under two names, such as a bag and its export."""

import numpy as np

from teachbmi_ros.common.arrays import Floats

COPIED = "which puts the same trials in training and test. Leave one of them out."
_PROBES = 5
# Wide enough for the rounding of another file format.
_SAME_WITHIN = 0.01


def shares_trials(some_uv: Floats, others_uv: Floats) -> bool:
    """Whether most of a few trials from `some_uv` are in `others_uv`, going by one channel."""
    if some_uv.shape[1:] != others_uv.shape[1:] or not (len(some_uv) and len(others_uv)):
        return False
    probes = some_uv[:: max(1, len(some_uv) // _PROBES), 0]
    gaps = np.linalg.norm(probes[:, np.newaxis] - others_uv[:, 0], axis=2).min(axis=1)
    return bool(np.mean(gaps < _SAME_WITHIN * np.linalg.norm(probes, axis=1)) > 0.5)
