"""The `forecast` block of a study: what is forecast, the backtest's origins, and a hub's files."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from autumn_my.config.yaml.fields import Day, FilePath, Section, one_or_more

OutputType = Literal["quantile", "median", "sample"]
Text = Annotated[str, BeforeValidator(str, str | int)]


def _model_id(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_+]{1,40}-[A-Za-z0-9_+]{1,40}", name):
        raise ValueError("expected team-model: two words of letters, digits or _, joined by a dash")
    return name


class Backtest(Section):
    """The origins that `backtest` uses unless it is given others."""

    first: Day | None = Field(default=None, alias="from")
    """The first origin. Default: 16 weeks after the study's start."""
    last: Day | None = Field(default=None, alias="to")
    """No origin is later. Default: four weeks before the observations end."""
    every: Annotated[int, Field(ge=1)] = 14
    """Days between origins."""


class Hub(Section):
    """Files for a Hubverse hub, one for each round."""

    model: Annotated[str, AfterValidator(_model_id)]
    """The name registered with the hub, as team-model."""
    tasks: FilePath | None = None
    """The hub's tasks.json, beside the study or in the data folder. Files are made to suit it."""
    locations: dict[Text, Text] = Field(default_factory=dict)
    """The hub's code for each region. Default: the region's name."""
    targets: dict[str, str] = Field(default_factory=dict)
    """The hub's name for each target that it takes. Default: all, under their own names."""
    output: Annotated[tuple[OutputType, ...], one_or_more(OutputType)] = ()
    """Default: what `tasks` requires, or else quantiles."""
    samples: Annotated[int, Field(ge=1, le=10_000)] | None = None
    """How many paths. Default: 100, or the nearest that `tasks` allows."""
    round_after_days: Annotated[int, Field(ge=0, le=13)] = 0
    """From the origin to the round's date. From 7 on, the first week is the hub's horizon 0."""
    columns: dict[str, Text] = Field(default_factory=dict)
    """Any other column of the hub's, such as age_group, with its one value."""
    format: Literal["csv", "parquet"] = "csv"


class Forecast(Section):
    """What is forecast. A study needs none of these keys."""

    targets: Annotated[tuple[str, ...], one_or_more(str)] = ()
    """Outputs, or keys of the study's `targets`. Default: its counts for the whole population."""
    data: dict[str, str] = Field(default_factory=dict)
    """The entry of the study's `data` for a target, in place of the usual or the fitted one."""
    holidays: Annotated[tuple[Day, ...], one_or_more(Day)] | None = None
    """Days on which less is reported. Default: the region's public holidays, Monday to Friday."""
    backtest: Backtest = Backtest()
    """The default origins of `backtest`."""
    hub: Hub | None = None
