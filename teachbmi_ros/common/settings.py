"""The base of every section of the configuration."""

import re
from collections.abc import Mapping
from typing import Any, Literal, TypeVar, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from teachbmi_ros.common.errors import InputError, suggest

# Three digits after the comma could as well be a thousands separator, so that is refused.
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))")

TOPIC_PATTERN = r"^/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*$"

SettingsT = TypeVar("SettingsT", bound="Settings")


class Settings(BaseModel):
    """Frozen, described and checked values. Nodes declare each field as a ROS parameter.

    So a field is a number, a string, a flag, a flat tuple of one of them, or a section.
    ROS cannot pass None or an empty list: either may be a default, and nothing else.

    It is a pydantic model. A subclass gives each field a default, and is then a section of the
    configuration once a `Robot` names it in its `settings`.

    Examples
    --------
    >>> from pydantic import Field
    >>> class GantrySettings(Settings):
    ...     speed_m_s: float = Field(0.5, gt=0, description="Speed of the pointer.")
    >>> GantrySettings(speed_m_s="0,25").speed_m_s
    0.25
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _read_as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and annotation not in (bool, bool | None):
            raise ValueError("a yes/no value does not fit here; quote it if it is text")
        if annotation in (float, float | None) and _DECIMAL_COMMA.fullmatch(str(value)):
            return value.replace(",", ".")
        if get_origin(annotation) is Literal and isinstance(value, str):
            return value.strip().lower()
        return value


def section_of(model: type[Settings], key: str) -> type[Settings] | None:
    """The section that `key` holds in `model`, or None for a plain value."""
    default = model.model_fields[key].default
    return type(default) if isinstance(default, Settings) else None


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested sections as dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def describe(model: type[Settings], prefix: str = "") -> dict[str, tuple[Any, str]]:
    """Default and description of every dotted key."""
    described: dict[str, tuple[Any, str]] = {}
    for key, field in model.model_fields.items():
        if section := section_of(model, key):
            described |= describe(section, f"{prefix}{key}.")
        else:
            described[prefix + key] = (field.default, field.description or "")
    return described


def parse_settings(model: type[SettingsT], values: Mapping[str, Any], source: str) -> SettingsT:
    """Check nested or dotted `values`; `source` says in an error where they came from."""
    known = describe(model)
    nested: dict[str, Any] = {}
    for typed_key, value in flatten(values).items():
        key = typed_key.strip().lower()
        inner_keys = [name for name in known if name.startswith(f"{key}.")]
        if inner_keys and value is not None:
            raise InputError(
                f"{source}: {key} is a section. Set its keys: {', '.join(inner_keys)}."
            )
        if key not in known and not inner_keys:
            raise InputError(f"{source}: unknown key {typed_key}. {suggest(key, known)}")
        if value is not None:
            *sections, leaf = key.split(".")
            target = nested
            for section in sections:
                target = target.setdefault(section, {})
            target[leaf] = value
    try:
        return model.model_validate(nested)
    except ValidationError as error:
        raise InputError(f"{source}: {_explain(error, known)}") from None


def _explain(error: ValidationError, known: Mapping[str, tuple[Any, str]]) -> str:
    first = error.errors()[0]
    key = ".".join(part for part in first["loc"] if isinstance(part, str))
    problem = first["msg"].removeprefix("Value error, ").replace("valid tuple", "list").rstrip(".")
    if key not in known:
        return f"{key}: {problem}." if key else f"{problem}."
    return f"{key} is {first['input']!r}. {problem[0].upper()}{problem[1:]}. ({known[key][1]})"
