"""Settings of the trial protocol."""

from pydantic import Field

from teachbmi_ros.common.settings import Settings


class CalibrationSettings(Settings):
    """Scripted actions with known labels, on which the decoder is trained."""

    error_rate: float = Field(0.2, ge=0.05, le=0.5, description="Share of wrong actions.")
    block_trials: int = Field(100, ge=20, le=1000, description="Actions in a block.")
    max_blocks: int = Field(4, ge=1, le=20, description="The most blocks to run.")
    target_accuracy: float = Field(
        0.8, gt=0.5, le=1, description="Balanced accuracy at which calibration ends."
    )
    check_every: int = Field(
        25, ge=0, description="Also estimate the accuracy every so many trials; 0 for block ends."
    )

    @property
    def most_trials(self) -> int:
        return self.block_trials * self.max_blocks


class ExperimentSettings(Settings):
    """Pace and patience of a live run."""

    wait_for_start: bool = Field(
        False, description="Wait for the experiment/start service before the first action."
    )
    free_goal: bool = Field(
        False, description="In control the person chooses each goal, and nobody else knows it."
    )
    rest_s: float = Field(10.0, ge=0, le=3600, description="Rest between blocks and between runs.")
    patience_s: float | None = Field(
        None,
        gt=0,
        description="How long to hold for a lost stream or a stopped robot before failing; "
        "by default a minute in simulation, and no limit with a person or hardware.",
    )
