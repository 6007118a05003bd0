"""Settings of the EEG stream."""

from pydantic import Field

from teachbmi_ros.eeg.reading import Reading


class EegSettings(Reading):
    """How the live LSL stream is read."""

    stream: str = Field(
        "",
        description="Name or source id of the LSL stream; the only EEG stream when empty. "
        "Join several amplifiers' streams with ' + '.",
    )
    eog_learning_s: float = Field(
        30.0, ge=0, le=600, description="Time to learn the EOG regression in; 0 turns it off."
    )
    onset_offset_s: float = Field(
        0.0, ge=-1, le=1, description="Added to every onset: the rig's measured latency."
    )
