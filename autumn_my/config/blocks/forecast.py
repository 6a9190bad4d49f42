"""The `forecast` block of a study: which data are forecast, and the backtest's origins."""

from typing import Annotated, Literal

from pydantic import Field

from autumn_my.config.yaml.fields import Day, Section

ForecastTarget = Literal["notifications", "icu_occupancy", "deaths"]


class Backtest(Section):
    """The origins that `backtest` uses unless it is given others."""

    first: Day | None = Field(default=None, alias="from")
    """The first origin. Default: 16 weeks after the study's start."""
    last: Day | None = Field(default=None, alias="to")
    """No origin is later. Default: four weeks before the observations end."""
    every: Annotated[int, Field(ge=1)] = 14
    """Days between origins."""


class Forecast(Section):
    """What is forecast. An age-stratified study needs none of these keys."""

    data: dict[ForecastTarget, str] = Field(default_factory=dict)
    """The entry of the study's `data` for a target, in place of `cases`, `icu` or `deaths`."""
    backtest: Backtest = Backtest()
    """The default origins of `backtest`."""
