"""Settings of the EEG stream."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class EegSettings(Settings):
    """Which LSL stream to read, and what its channels are."""

    stream: str = Field("", description="Name of the LSL stream; the only EEG stream when empty.")
    montage: tuple[str, ...] = Field(
        (), description="Names of the stream's EEG channels in order, if its own labels lack them."
    )
    onset_offset_s: float = Field(
        0.0, ge=-1, le=1, description="Added to every onset: the rig's measured latency."
    )
