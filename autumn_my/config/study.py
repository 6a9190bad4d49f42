"""A study: a region, its dates and data, a model, and what is fitted."""

import datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, PrivateAttr, Tag

from autumn_my.config import limits
from autumn_my.config.blocks.age_curves import AgeCurve, CurveName
from autumn_my.config.blocks.calibration import Calibration
from autumn_my.config.blocks.costs import Costs
from autumn_my.config.blocks.disease import (
    Disease,
    Mixing,
    Response,
    Seasonality,
    Strain,
    Walk,
    WalkName,
)
from autumn_my.config.blocks.downloads import Download
from autumn_my.config.blocks.forecast import Forecast
from autumn_my.config.blocks.hindcast import Hindcast
from autumn_my.config.blocks.hub import ScenarioHub
from autumn_my.config.blocks.optimise import Optimise
from autumn_my.config.blocks.priors import NumberOrDay, Prior
from autumn_my.config.blocks.reporting import AgeGroups, IcuCapacity, Outputs
from autumn_my.config.blocks.seasons import TRAITS, Seasons
from autumn_my.config.blocks.seirv import Seirv
from autumn_my.config.blocks.sensitivity import Sensitivity
from autumn_my.config.blocks.sources import Names, Sources
from autumn_my.config.blocks.targets import ALIASES, EXCESS_DEATHS, Target
from autumn_my.config.blocks.vaccines import Name, Vaccination, number_or_prior
from autumn_my.config.places import usual_name
from autumn_my.config.regions import resolve_region
from autumn_my.config.yaml.fields import Day, Document, Section

Parameter = Annotated[
    Annotated[NumberOrDay, Tag("number")] | Annotated[Prior, Tag("prior")],
    Discriminator(number_or_prior),
]
_STEP = Prior(normal=(0.0, 1.0))


class Comparison(Section):
    """The days over which scenarios' peaks and totals are taken."""

    first: Day | None = Field(default=None, alias="from")
    """Default: the day after the cut-off, or the first day if the study ends there."""
    last: Day | None = Field(default=None, alias="to")
    """Default: the study's end."""


_WITHOUT_A_MODEL = {
    *("name", "title", "notes", "region", "places", "start", "cutoff", "end"),
    *("data", "downloads", "icu_capacity", "targets", "forecast"),
}


class Study(Document):
    """Everything about an analysis but its scenarios' contents."""

    name: str = "study"
    """Default: the file's name."""
    title: str = ""
    notes: tuple[str, ...] = ()
    """Caveats that the report shows."""
    model: Literal["age_stratified", "seirv"] = "age_stratified"
    region: str
    places: dict[str, Names] = Field(default_factory=dict)
    """The regions that the study knows, each with its other names and codes. Default: any."""
    start: Day
    """Day 0. The first output is for the day after."""
    cutoff: Day
    """The last day of data. Mobility and testing are held after it."""
    end: Day
    icu_capacity: IcuCapacity | None = None
    """Beds: one number, or a number from each date. Default: the source `icu_capacity`."""
    outputs: Outputs = ()
    """The daily outputs to report, the most important first. Default: all."""
    age_groups: AgeGroups | None = None
    """Each group's lowest age. Infections, cases, admissions and deaths are also given by them."""
    costs: Costs | None = None
    """Prices, years of life and disability weights. They change only what is reported."""
    data: Sources = Field(default_factory=Sources)
    downloads: dict[str, Download] = Field(default_factory=dict)
    """Under any name, the files that `data fetch` gets from a publisher that has no preset."""
    disease: Disease = Disease()
    strains: dict[Name, Strain] = Field(
        default_factory=lambda: {"wild": Strain()}, min_length=1, max_length=limits.STRAINS
    )
    """In order of arrival."""
    mixing: Mixing = Mixing()
    response: Response | None = None
    """Caution that grows with the epidemic, beyond what mobility shows."""
    seasonality: Seasonality | None = None
    seasons: Seasons | None = None
    """An epidemic that starts afresh each year. An unseen season differs as the fitted ones do."""
    vaccination: Vaccination = Vaccination()
    walks: dict[WalkName, Walk] = Field(default_factory=dict)
    age_curves: dict[CurveName, AgeCurve] = Field(default_factory=dict)
    """Fitted multipliers of susceptibility, and of the odds of detection, admission and death."""
    seirv: Seirv = Seirv()
    targets: dict[Name, Target] = Field(default_factory=dict)
    parameters: dict[Name, Parameter] = Field(default_factory=dict)
    """Each is a number, a date or a prior."""
    calibration: Calibration = Calibration()
    scenarios: tuple[str, ...] = ()
    """Names, or paths from this file."""
    comparison: Comparison = Comparison()
    hub: ScenarioHub | None = None
    sensitivity: Sensitivity = Sensitivity()
    optimise: Optimise = Optimise()
    forecast: Forecast = Forecast()
    hindcast: Hindcast = Hindcast()

    _observed_to: datetime.date | None = PrivateAttr(default=None)
    _variants_left_out: tuple[str, ...] = PrivateAttr(default=())
    _own_folders: tuple[Path, ...] = PrivateAttr(default=())
    _overrides: tuple[str, ...] = PrivateAttr(default=())

    def note_origins(self, folders: tuple[Path, ...], overrides: tuple[str, ...]) -> None:
        self._own_folders, self._overrides = folders, overrides

    @property
    def own_folders(self) -> tuple[Path, ...]:
        """Where its file and those that it extends lie, nearest first. Data may lie there too."""
        return self._own_folders

    @property
    def overrides(self) -> tuple[str, ...]:
        """As `--set` takes them."""
        return self._overrides

    def note_variants_left_out(self, names: tuple[str, ...]) -> None:
        self._variants_left_out = names

    @property
    def variants_left_out(self) -> tuple[str, ...]:
        """Those that were widespread on fitted days, and are not among the strains."""
        return self._variants_left_out

    @property
    def is_data_alone(self) -> bool:
        """Whether it says nothing of a model."""
        return self.model_fields_set <= _WITHOUT_A_MODEL

    def day(self, date: datetime.date) -> int:
        return (date - self.start).days

    @property
    def observed_to(self) -> datetime.date:
        """The last day that a fit has seen."""
        return self._observed_to or self.cutoff

    def with_records_to(self, end: datetime.date) -> "Study":
        """The study of the same fit, run to a later day on recorded mobility and doses."""
        study = self.model_copy(update={"cutoff": end, "end": end})
        study._observed_to = self.observed_to
        return study

    def download_of(self, file: Path) -> Download | None:
        """Where a file, or a pattern of them, is published, by its path in the data folder."""
        for each in self.downloads.values():
            if any(fnmatchcase(path, file.as_posix()) for path in each.addresses):
                return each
        return None

    def names_of_region(self) -> tuple[str, ...]:
        """Its usual name, and then any others that `places` gives it."""
        return (self.region, *self.places.get(self.region, ()))

    def for_region(self, region: str) -> "Study":
        """For reading another region's rows of the same sources."""
        name = usual_name(region, self.places) or resolve_region(region).name
        return self.model_copy(update={"region": name})

    def walk_days(self, name: WalkName) -> tuple[int, int]:
        """A random walk's `from` and `to`, as days."""
        walk = self.walks[name]
        return self.day(walk.first or self.start), self.day(walk.last or self.observed_to)

    def walk_knots(self, name: WalkName) -> list[int]:
        return self.walks[name].knots(*self.walk_days(name))

    def walk_steps(self, name: WalkName) -> list[str]:
        """The names of a random walk's steps, each of which is a standard normal parameter."""
        return [f"{name}_step_{k:02d}" for k in range(1, len(self.walk_knots(name)))]

    def curve_steps(self, name: CurveName) -> list[str]:
        """Likewise for an age curve, from each knot to the next."""
        return [f"{name}_age_step_{k:02d}" for k in range(1, len(self.age_curves[name].knots))]

    @property
    def season_starts(self) -> list[datetime.date]:
        """The day before each season's first. A study without `seasons` is one season."""
        every = self.seasons.every if self.seasons else self.day(self.end)
        return [self.start + datetime.timedelta(day) for day in range(0, self.day(self.end), every)]

    @property
    def seasons_seen(self) -> list[bool]:
        """Whether each began before the last day that a fit has seen, and is not left out."""
        if self.seasons is None:
            return [True]
        left_out = {(self.day(each) - 1) // self.seasons.every for each in self.seasons.left_out}
        starts = enumerate(self.season_starts)
        return [start < self.observed_to and place not in left_out for place, start in starts]

    def season_steps(self, trait: str) -> list[str | None]:
        """By season, the standard normal parameter by which it differs, if it is fitted."""
        varies = self.seasons is not None and getattr(self.seasons.sd, trait) > 0
        seen = enumerate(self.seasons_seen, start=1)
        return [f"season_{trait}_step_{k:02d}" if varies and is_so else None for k, is_so in seen]

    @property
    def season_curve_steps(self) -> list[str]:
        if self.seasons is None or self.seasons.curve is None:
            return []
        count = -(-self.seasons.every // self.seasons.curve.every)
        return [f"season_curve_step_{k:02d}" for k in range(1, count + 1)]

    @property
    def steps(self) -> list[str]:
        """Those of every walk, age curve and season."""
        return [
            *(step for name in self.walks for step in self.walk_steps(name)),
            *(step for name in self.age_curves for step in self.curve_steps(name)),
            *(step for trait in TRAITS for step in self.season_steps(trait) if step),
            *self.season_curve_steps,
        ]

    def subject_of(self, target: str) -> str:
        """What a target's data are, by the name of an output."""
        written = self.targets[target].output or target
        return ALIASES.get(written, written)

    def output_of(self, target: str) -> str:
        return self.output_for(self.subject_of(target))

    def output_for(self, subject: str) -> str:
        """What such data are held against. Only excess deaths count the unreported too."""
        if subject == EXCESS_DEATHS:
            return "deaths"
        is_of_deaths = subject.partition("_by_")[0] == "deaths" and self.model != "seirv"
        is_partial = is_of_deaths and self.disease.reported_deaths is not None
        return f"reported_{subject}" if is_partial else subject

    def implied_priors(self) -> dict[str, Prior]:
        """The parameters that vaccine files, random walks and age curves bring with them."""
        steps = dict.fromkeys(self.steps, _STEP)
        return dict(self.vaccination.priors(tuple(self.strains))) | steps

    def _every_parameter(self) -> dict[str, Any]:
        return self.parameters | self.implied_priors() | self.parameters

    @property
    def priors(self) -> dict[str, Prior]:
        """What is fitted, with dates as days since the start."""
        return {
            name: prior.in_days(self.start)
            for name, prior in self._every_parameter().items()
            if isinstance(prior, Prior)
        }

    @property
    def fixed(self) -> dict[str, float]:
        """What is not fitted, with dates as days since the start."""
        return {
            name: float(self.day(value) if isinstance(value, datetime.date) else value)
            for name, value in self.parameters.items()
            if not isinstance(value, Prior)
        }

    def value_of(self, name: str) -> float | Prior:
        """A parameter's fixed value or its prior, with dates as days since the start."""
        return self.fixed[name] if name in self.fixed else self.priors[name]

    @property
    def date_parameters(self) -> frozenset[str]:
        return frozenset(
            name
            for name, value in self.parameters.items()
            if (value.is_date if isinstance(value, Prior) else isinstance(value, datetime.date))
        )

    @property
    def compared_days(self) -> tuple[datetime.date, datetime.date]:
        """The first and last day of `comparison`."""
        last = self.comparison.last or self.end
        before = self.cutoff if self.cutoff < last else self.start
        return self.comparison.first or before + datetime.timedelta(days=1), last
