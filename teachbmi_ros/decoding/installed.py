"""Decoders that other packages offer by entry point, and the options of each."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, get_type_hints

from pydantic import create_model

from teachbmi_ros.common.registry import Registry
from teachbmi_ros.common.settings import Settings, parse_settings
from teachbmi_ros.eeg.epochs import EpochLayout

if TYPE_CHECKING:
    from teachbmi_ros.decoding.base import EpochClassifier

DECODERS = Registry("decoder", "teachbmi_ros.decoders")

# Training fills these in, from the epochs and from the run's seed.
_SUPPLIED = ("sfreq", "start_s", "random_state")


@dataclass(frozen=True)
class InstalledDecoder:
    """A decoder's name with its options, as plain data that can go to another process."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.name

    def estimator(self, layout: EpochLayout, seed: int) -> "EpochClassifier":
        source = f"The options of the decoder {self.name}"
        values = parse_settings(options_of(self.name), self.options, source).model_dump()
        values |= {"sfreq": layout.sfreq, "start_s": layout.start_s, "random_state": seed}
        estimator_class = _estimator_class(self.name)
        accepted = inspect.signature(estimator_class).parameters
        return estimator_class(**{k: values[k.lower()] for k in accepted if k.lower() in values})


@cache
def options_of(name: str) -> type[Settings]:
    """The section `decoder.options`: the constructor's parameters that have a plain default.

    Keys are in lower case, as everywhere in the configuration.
    """
    estimator_class = _estimator_class(name)
    hints = get_type_hints(estimator_class.__init__, include_extras=True)
    fields: dict[str, Any] = {
        key.lower(): (hints.get(key, type(parameter.default)), parameter.default)
        for key, parameter in inspect.signature(estimator_class).parameters.items()
        if key not in _SUPPLIED and isinstance(parameter.default, bool | int | float | str | tuple)
    }
    return create_model("DecoderOptions", __base__=Settings, **fields)


def _estimator_class(name: str) -> type["EpochClassifier"]:
    from teachbmi_ros.decoding.base import EpochClassifier  # Slow to import.

    return DECODERS.load(name, EpochClassifier)
