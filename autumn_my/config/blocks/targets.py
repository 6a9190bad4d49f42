"""A target: one source of data set against one output of the model."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from autumn_my.config import limits
from autumn_my.config.yaml.fields import Day, Quantity, Section

Likelihood = Literal["negative_binomial", "poisson", "normal", "log_normal", "binomial", "pseudo"]


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class Target(Section):
    """What the model is fitted to. Flows are summed over a period, and stocks averaged."""

    data: str
    """The name of a source under the study's `data`."""
    output: str | None = None
    """The model's output. Default: the target's own name."""
    first: Day | None = Field(default=None, alias="from")
    """Weeks are counted from this day. Default: the first observation after the start."""
    last: Day | None = Field(default=None, alias="to")
    """Default: the last observation up to the cut-off."""
    period: Literal["day", "week", "month"] = "day"
    """Reports that cover a longer time than this are fitted as they are."""
    likelihood: Likelihood = "negative_binomial"
    dispersion: Quantity | None = None
    """A number or a parameter. Default: fitted, but none for poisson and binomial."""
    weekday_effect: bool = False
    """Fit how much is reported on each day of the week."""
    trailing_mean: int = Field(default=1, ge=1, le=limits.DAYS)
    """Smooth the data, but not the model, over this many days."""
    every: int = Field(default=1, ge=1, le=limits.DAYS)
    """Keep one period in this many."""
    clades: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    """The clades whose sequences count towards a strain's share."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.first and self.last and self.first > self.last:
            raise ValueError(f"`from` ({self.first}) is after `to` ({self.last}). Swap them")
        if self.period != "day" and (self.weekday_effect or self.trailing_mean > 1):
            raise ValueError("`weekday_effect` and `trailing_mean` need `period: day`")
        if self.trailing_mean > 1 and (self.weekday_effect or self.likelihood == "binomial"):
            raise ValueError("`trailing_mean` suits neither `weekday_effect` nor a binomial")
        if self.likelihood == "poisson" and self.dispersion is not None:
            raise ValueError("poisson has no dispersion. Remove it, or use negative_binomial")
        return self
