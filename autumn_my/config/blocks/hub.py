"""What a Hubverse hub is sent: the keys that forecasts and scenarios share, and the block `hub`."""

import re
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from autumn_my.config.yaml.fields import FilePath, Section, one_or_more

Text = Annotated[str, BeforeValidator(str, str | int)]


def _model_id(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_+]{1,40}-[A-Za-z0-9_+]{1,40}", name):
        raise ValueError("expected team-model: two words of letters, digits or _, joined by a dash")
    return name


class Submission(Section):
    key: ClassVar[str]
    """Where the block lies in a study."""

    model: Annotated[str, AfterValidator(_model_id)]
    """The name registered with the hub, as team-model."""
    tasks: FilePath | None = None
    """The hub's tasks.json, beside the study or in the data folder. Files are made to suit it."""
    locations: dict[Text, Text] = Field(default_factory=dict)
    """The hub's code for each region. Default: whichever of the region's names `tasks` allows."""
    targets: dict[str, str] = Field(default_factory=dict)
    """The hub's name for each target that it takes. Default: all, under their own names."""
    samples: Annotated[int, Field(ge=1, le=10_000)] | None = None
    """How many paths. Default: 100, or the nearest that `tasks` allows."""
    round_after_days: Annotated[int, Field(ge=0, le=13)] = 0
    """From the origin to the round's date."""
    first_horizon: Annotated[int, Field(ge=-4, le=4)] | None = None
    """The hub's number for the week after the origin. Default: 1, or 0 for a round a week on."""
    columns: dict[str, Text] = Field(default_factory=dict)
    """Any other column of the hub's, such as age_group, with its one value."""
    format: Literal["csv", "parquet"] = "csv"


class ScenarioHub(Submission):
    """A file of paired trajectories for a hub's round of scenarios. Its origin is the cut-off."""

    key: ClassVar[str] = "hub"

    targets: dict[str, str] = Field(min_length=1)
    """The hub's name for each daily output that it takes."""
    scenarios: dict[Text, Text] = Field(min_length=1)
    """The hub's id for each scenario that it takes."""
    age_groups: Annotated[tuple[Text, ...], one_or_more(Text)] = ()
    """The hub's groups to give beside those that it requires, such as 0-4 or 65+."""
