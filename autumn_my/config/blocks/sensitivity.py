"""The `sensitivity` block of a study: which outcome, on which date, against which inputs."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from autumn_my.config import limits
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.yaml.fields import Day, Section, Share

Method = Literal["prcc", "sobol"]


class Sensitivity(Section):
    """What drives the difference that a scenario makes."""

    method: Method = "prcc"
    """Partial rank correlation, or Sobol indices, which also see effects that are not monotonic."""
    outcome: str = "incidence"
    """The model output to explain. In a study with `outputs`, the default is the first."""
    minus_baseline: bool = True
    """Explain the scenario's difference from its comparator, rather than its own value."""
    measure: Literal["on_horizon", "total", "peak"] = "on_horizon"
    """The outcome's value on the horizon, or its total or peak from the cut-off to the horizon."""
    horizon: Day | None = None
    """The last date that counts. Default: two months on, or with `seasons` the study's end."""
    scenario: str | None = None
    """A scenario's name or file. By default, a roll-out to everyone from the cut-off to the end."""
    mobility_returns: tuple[Share, ...] = (0.25, 0.5, 1.0)
    """One analysis for each return towards the recent highest. `[]` keeps the scenario's own."""
    vary: dict[str, Prior] = Field(default={"coverage": {"uniform": [0, 1]}}, validate_default=True)
    """Distributions for `coverage`, parameters and the scenario's dotted keys."""
    draws: Annotated[int, Field(ge=8, le=limits.DRAWS)] = 1000
    """The size of the sample. Sobol's method rounds it up to a power of two."""

    @field_validator("vary", mode="before")
    @classmethod
    def _dotted(cls, written: Any) -> Any:
        return dict(_flattened(written)) if isinstance(written, dict) else written


def _flattened(block: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """`--set` makes nested blocks of a dotted key. A distribution has no block within it."""
    for key, entry in block.items():
        if isinstance(entry, dict) and any(isinstance(each, dict) for each in entry.values()):
            yield from _flattened(entry, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}" if prefix else key, entry
