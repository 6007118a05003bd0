"""The configuration of a run: defaults, then a YAML file, then flags or launch arguments."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from teachbmi_ros.bringup.network import NetworkSettings
from teachbmi_ros.common.settings import Settings, flatten, parse_settings
from teachbmi_ros.common.yamlfiles import read_yaml
from teachbmi_ros.console.settings import ConsoleSettings
from teachbmi_ros.decoding.settings import DecoderSettings
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.settings import EegSettings
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings
from teachbmi_ros.recording.settings import RecorderSettings
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.robots.epuck.settings import EpuckSettings
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings, ExperimentSettings
from teachbmi_ros.teaching.settings import PolicySettings

# `policy: bayes` is short for `policy: {name: bayes}`, as the flags have it.
_MAIN_KEYS = {"policy": "policy.name", "decoder": "decoder.name", "subject": "subject.source"}


class Config(Settings):
    robot: Literal["wam", "epuck", "cursor"] = Field(
        "wam", description="The device that is taught."
    )
    hardware: Literal["sim", "real", "auto"] = Field(
        "sim", description="Simulate the robot, need the real one, or fall back to simulation."
    )
    task: str = Field(
        "diamond", description="line, diamond, grid, a task file, or arena, the e-puck's default."
    )
    actions: int = Field(100, ge=0, le=10**6, description="Control actions in a run.")
    runs: int = Field(1, ge=1, le=10**6, description="Control runs, each with a new policy.")
    seed: int = Field(0, ge=0, lt=2**63, description="Seed of every random choice.")
    speed: float = Field(
        1.0, ge=0.1, le=100, description="How many times faster than real time a simulation runs."
    )
    out: str = Field("", description="Folder for the bag; a new one under runs/ when empty.")
    eeg: EegSettings = EegSettings()
    preprocessing: Preprocessing = Preprocessing()
    decoder: DecoderSettings = DecoderSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    policy: PolicySettings = PolicySettings()
    experiment: ExperimentSettings = ExperimentSettings()
    subject: SubjectSettings = SubjectSettings()
    arm: ArmSettings = ArmSettings()
    epuck: EpuckSettings = EpuckSettings()
    camera: CameraSettings = CameraSettings()
    arena: ArenaSettings = ArenaSettings()
    imagery: ImagerySettings = ImagerySettings()
    console: ConsoleSettings = ConsoleSettings()
    recorder: RecorderSettings = RecorderSettings()
    network: NetworkSettings = NetworkSettings()

    def changed(self, changes: Mapping[str, Any]) -> "Config":
        """A checked copy with some dotted keys set anew."""
        return parse_settings(Config, self.given() | dict(changes), "The configuration")

    def given(self) -> dict[str, Any]:
        """The dotted keys that were set."""
        return flatten(self.model_dump(mode="json", exclude_unset=True))


def parse_config(values: Mapping[str, Any], source: str) -> Config:
    flat = {key.strip().lower(): value for key, value in flatten(values).items()}
    return parse_settings(Config, {_MAIN_KEYS.get(key, key): flat[key] for key in flat}, source)


def load_config(path: Path | str | None, overrides: Mapping[str, Any]) -> Config:
    """The file's configuration, with the dotted `overrides` that are not None on top."""
    config = (
        parse_config(read_yaml(Path(path).expanduser(), "config file"), str(path))
        if path
        else Config()
    )
    changes = {key: value for key, value in overrides.items() if value is not None}
    return parse_config(config.given() | changes, "The arguments")
