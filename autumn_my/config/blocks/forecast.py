"""The `forecast` block of a study: what is forecast, the backtest's origins, and a hub's files."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from autumn_my.config.blocks.hub import Submission
from autumn_my.config.yaml.fields import Day, Section, one_or_more

Count = Literal[
    "notifications", "icu_occupancy", "deaths", "admissions", "hospital_occupancy", "icu_admissions"
]
OutputType = Literal["quantile", "median", "sample"]


class Backtest(Section):
    """The origins that `backtest` uses unless it is given others."""

    first: Day | None = Field(default=None, alias="from")
    """The first origin. Default: 16 weeks after the study's start."""
    last: Day | None = Field(default=None, alias="to")
    """No origin is later. Default: four weeks before the observations end."""
    every: Annotated[int, Field(ge=1)] = 14
    """Days between origins."""


class Hub(Submission):
    """Files for a Hubverse hub, one for each round."""

    key: ClassVar[str] = "forecast.hub"

    output: Annotated[tuple[OutputType, ...], one_or_more(OutputType)] = ()
    """Default: what `tasks` requires, or else quantiles."""


class Forecast(Section):
    """What is forecast. A study needs none of these keys."""

    targets: Annotated[tuple[str, ...], one_or_more(str)] = ()
    """Outputs, or keys of the study's `targets`. Default: its counts for the whole population."""
    data: dict[Count, str] = Field(default_factory=dict)
    """The entry of the study's `data` for a target, in place of the usual or the fitted one."""
    holidays: Annotated[tuple[Day, ...], one_or_more(Day)] | None = None
    """Days on which less is reported. Default: the region's public holidays, Monday to Friday."""
    vintage_after_days: Annotated[int, Field(ge=0, le=28)] = 0
    """The forecast is made this long after the origin, and sees the vintages out by then."""
    backtest: Backtest = Backtest()
    """The default origins of `backtest`."""
    hub: Hub | None = None
