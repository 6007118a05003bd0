"""Settings of the policy."""

import re
from typing import Literal

from pydantic import Field, field_validator

from teachbmi_ros.common.settings import Settings

Planner = Literal["uncertainty", "random", "greedy", "epsilon-greedy"]

# A name becomes a file name, so it can hold no folder.
_SAVED_NAME = re.compile(r"\w[\w .-]{0,79}")


class PolicySettings(Settings):
    """How the device learns from the assessments: the section `policy` of the configuration.

    Raises
    ------
    pydantic.ValidationError
        If a value is out of range. It is a ValueError.

    Examples
    --------
    >>> PolicySettings(name="bayes", confidence=0.99).confidence
    0.99
    """

    name: str = Field(
        "auto",
        description="bayes (which auto means), self-calibrating, q-learning, policy-matching, "
        "bhattacharyya, greedy (for objects), random, or an installed policy of your own.",
    )
    confidence: float | None = Field(
        None,
        gt=0.5,
        lt=1,
        description="Probability at which a goal is declared; the policy's own when unset.",
    )
    planner: Planner = Field("uncertainty", description="How bhattacharyya explores.")
    warm_start: str = Field(
        "", description="An earlier model of this person, from which self-calibrating starts."
    )
    repertoire: str = Field("repertoire", description="Folder of the saved policies.")
    save_as: str = Field("", description="Name under which q-learning saves what it learned.")
    choose_from: tuple[str, ...] = Field(
        (), description="Names of the saved policies among which bayes chooses."
    )

    @field_validator("save_as", "choose_from")
    @classmethod
    def _check_saved_names(cls, value: str | tuple[str, ...]) -> str | tuple[str, ...]:
        names = value if isinstance(value, tuple) else (value,) if value else ()
        if not all(_SAVED_NAME.fullmatch(name) for name in names):
            raise ValueError("a name holds up to 80 letters, digits, spaces, dots and dashes")
        return value
