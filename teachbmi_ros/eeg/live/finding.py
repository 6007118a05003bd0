"""The result of one check of a rig. It stands alone, so that a broken LSL can be reported too."""

from dataclasses import dataclass

from teachbmi_ros.eeg.reading import Choice


@dataclass(frozen=True)
class Finding:
    what: str
    ok: bool
    message: str
    """What was found; for a failure, the cause and the fix."""
    choices: tuple[Choice, ...] = ()
    """What was decided on the way, and why."""
