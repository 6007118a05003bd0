"""Settings of the simulated subject."""

from pydantic import Field

from teachbmi_ros.common.settings import Settings
from teachbmi_ros.eeg.epochs import Order

PAPER_ERRP_UV = 17.0
"""The ErrP at which the detector of Omedes 2013 scores about as on its two people (table 3.1)."""


class SubjectSettings(Settings):
    """Who watches the device."""

    source: str = Field(
        "synthetic",
        description="synthetic, person, keyboard, or a recording whose trials are spliced in. "
        "Unless set, it is person once hardware or eeg.stream is set.",
    )
    error_event: str = Field("", description="The recording's error event; guessed when empty.")
    correct_event: str = Field("", description="Its correct event; guessed when empty.")
    order: Order = Field(
        "shuffled",
        description="How the recording's trials are dealt: shuffled, or recorded, which "
        "calibrates on the first, uses none twice, and ends the run when a class is used up.",
    )
    errp_uv: float = Field(
        9.0,
        ge=0,
        le=100,
        description="Height of the synthetic ErrP's P3 at FCz; 0 for no ErrP. "
        f"Unless set, it is {PAPER_ERRP_UV:g} in the arena.",
    )
    latency_s: float = Field(
        0.0, ge=-0.2, le=0.3, description="How much later than usual the synthetic ErrP comes."
    )
    jitter_s: float = Field(
        0.025, ge=0, le=0.2, description="Standard deviation of its latency between trials."
    )
    theta_uv: float | None = Field(
        None,
        ge=0,
        le=100,
        description="Height of the theta burst that comes with an ErrP, at a random phase. "
        "Unless set, none for steps, and half of errp_uv in the arena.",
    )
    noticing_s: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Mean of the random time that it takes to notice an error. "
        "Unless set, none for steps, and 0.08 in the arena.",
    )
    lapse_rate: float = Field(0.05, ge=0, le=1, description="Share of actions that go unnoticed.")
    blinks_per_minute: float = Field(2.0, ge=0, le=60, description="Mean rate of blinks.")
    drift_s: float = Field(
        0.0, ge=-0.2, le=0.3, description="How much later the synthetic ErrP comes in the end."
    )
    drift_gain: float = Field(
        1.0, ge=0.1, le=10, description="The gain on the whole synthetic EEG in the end."
    )
    fatigue: float = Field(
        0.0, ge=0, le=1, description="Share of the synthetic ErrP that is lost in the end."
    )
    change_over_s: float = Field(
        1200.0, gt=0, description="Time over which drift and fatigue grow evenly to their end."
    )
    fading: float = Field(
        0.0,
        ge=0,
        le=1,
        description="Share of the synthetic ErrP that is lost when 40% of the recent actions "
        "were errors, such as 0.25. None is lost up to 20%.",
    )

    @property
    def is_recording(self) -> bool:
        return self.source not in ("synthetic", "person", "keyboard")
