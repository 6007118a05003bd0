"""The configuration of a run: defaults, then a YAML file, then flags or launch arguments."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, create_model, field_validator

from teachbmi_ros import built_in
from teachbmi_ros.bringup.network import NetworkSettings
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.settings import Settings, flatten, parse_settings
from teachbmi_ros.common.yamlfiles import read_yaml
from teachbmi_ros.console.settings import ConsoleSettings
from teachbmi_ros.decoding.settings import DECODER_NAMES, DecoderSettings, decoder_section
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.settings import EegSettings
from teachbmi_ros.plugins.paradigm import all_paradigms
from teachbmi_ros.plugins.robot import Robot, available_robots, load_robot
from teachbmi_ros.recording.settings import RecorderSettings
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings, ExperimentSettings
from teachbmi_ros.teaching.feedback_settings import FeedbackSettings
from teachbmi_ros.teaching.settings import PolicySettings

# `policy: bayes` is short for `policy: {name: bayes}`, as the flags have it.
_MAIN_KEYS = {"policy": "policy.name", "decoder": "decoder.name", "subject": "subject.source"}


class _SharedSettings(Settings):
    robot: str = Field(
        built_in.ROBOTS[0][0],
        description="The device that is taught: "
        f"{', '.join(name for name, _ in built_in.ROBOTS)}, or an installed one.",
    )
    hardware: Literal["sim", "real", "auto"] = Field(
        "sim", description="Simulate the robot, need the real one, or fall back to simulation."
    )
    task: str = Field(
        "diamond",
        description="line, diamond, grid, objects, a task file, or arena, the e-puck's default.",
    )
    actions: int = Field(100, ge=0, le=10**6, description="Control actions in a run.")
    runs: int = Field(1, ge=1, le=10**6, description="Control runs, each with a new policy.")
    seed: int = Field(0, ge=0, lt=2**63, description="Seed of every random choice.")
    speed: float = Field(
        1.0, ge=0.1, le=100, description="How many times faster than real time a simulation runs."
    )
    out: str = Field("", description="Folder for the bag; a new one under runs/ when empty.")
    eeg: EegSettings = EegSettings()
    files: FileReading = FileReading()
    preprocessing: Preprocessing = Preprocessing()
    decoder: DecoderSettings = DecoderSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    policy: PolicySettings = PolicySettings()
    experiment: ExperimentSettings = ExperimentSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    subject: SubjectSettings = SubjectSettings()
    console: ConsoleSettings = ConsoleSettings()
    recorder: RecorderSettings = RecorderSettings()
    network: NetworkSettings = NetworkSettings()

    @field_validator("robot")
    @classmethod
    def _as_registered(cls, name: str) -> str:
        return name.strip().lower()


Sections = Mapping[str, type[Settings]]

BUILT_IN_SECTIONS: Sections = {
    name: section
    for owner in (*(load_robot(name) for name, _ in built_in.ROBOTS), *all_paradigms())
    for name, section in owner.settings.items()  # type: ignore[attr-defined]
}
"""Those of the built-in robots and paradigms, which every configuration has."""


@cache
def _extended(base: type[Settings], sections: tuple[tuple[str, type[Settings]], ...]) -> Any:
    fields: dict[str, Any] = {name: (section, section()) for name, section in sections}
    return create_model("Config", __base__=base, **fields)


if TYPE_CHECKING:

    class _AllSettings(_SharedSettings):
        def __getattr__(self, section: str) -> Any: ...

else:
    _AllSettings = _extended(_SharedSettings, tuple(BUILT_IN_SECTIONS.items()))


class Config(_AllSettings):
    """Every setting of a run. `config_class` adds those of an installed robot or decoder."""

    def changed(self, changes: Mapping[str, Any]) -> "Config":
        """A checked copy with some dotted keys set anew."""
        return parse_config(self.given() | dict(changes), "The configuration")

    def given(self) -> dict[str, Any]:
        """The dotted keys that were set."""
        return flatten(self.model_dump(mode="json", exclude_unset=True))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process could not import a derived class, so it derives its own."""
        return parse_config, (self.given(), "The configuration")


def config_class(values: Mapping[str, Any], keys: Iterable[str] = ()) -> type[Config]:
    """`Config`, with the settings of the installed robot and decoder that dotted `values` name.

    Any other installed robot's section is added if `values` or `keys` mention it, so that one
    file can hold the settings of several robots.
    """
    sections: dict[str, type[Settings]] = {}
    if (robot := values.get("robot")) is not None:
        try:
            sections |= _new_sections(load_robot(str(robot).strip().lower()))
        except InputError as error:
            raise InputError(f"robot is {robot!r}. {error}") from None
    mentioned = {key.partition(".")[0] for key in (*values, *keys)}
    if unknown := mentioned - Config.model_fields.keys() - sections.keys():
        for other in available_robots():
            if unknown & other.settings.keys():
                sections = _new_sections(other) | sections
    decoder = values.get("decoder.name")
    if isinstance(decoder, str) and decoder not in DECODER_NAMES:
        sections["decoder"] = decoder_section(decoder)
    return _extended(Config, tuple(sections.items())) if sections else Config


def _new_sections(robot: Robot) -> dict[str, type[Settings]]:
    """A robot that derives from a built-in one shares that one's sections."""
    new = {n: each for n, each in robot.settings.items() if BUILT_IN_SECTIONS.get(n) is not each}
    if taken := sorted(new.keys() & Config.model_fields.keys()):
        raise InputError(
            f"The robot {robot.name} calls its settings {taken[0]}, and that name is taken. "
            "Rename the section in its class."
        )
    return new


def parse_config(values: Mapping[str, Any], source: str) -> Config:
    typed = {key.strip().lower(): value for key, value in flatten(values).items()}
    flat = {_MAIN_KEYS.get(key, key): value for key, value in typed.items()}
    try:
        model = config_class(flat)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return parse_settings(model, flat, source)


def recorded_config(values: Mapping[str, Any]) -> Config:
    """A bag's settings, less those of a robot or decoder whose package this machine lacks."""
    try:
        return parse_config(values, "The run")
    except InputError:
        known = Config.model_fields.keys() - {"decoder"}
        return parse_settings(Config, {k: values[k] for k in values.keys() & known}, "The run")


def load_config(path: Path | str | None, overrides: Mapping[str, Any]) -> Config:
    """The file's configuration, with the dotted `overrides` that are not None on top."""
    config = (
        parse_config(read_yaml(Path(path).expanduser(), "config file"), str(path))
        if path
        else Config()
    )
    changes = {key: value for key, value in overrides.items() if value is not None}
    return with_paradigm(parse_config(config.given() | changes, "The arguments"))


def with_paradigm(config: Config) -> Config:
    """With the keys that select the paradigm of its task file."""
    implied = {k: v for each in all_paradigms() for k, v in each.implied(config).items()}
    return config.changed(implied) if implied else config
