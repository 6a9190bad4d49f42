"""What a command has read, as labelled arrays. Engines and analyses see no more of `inputs`."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.config.study import Study

Kind = Literal["flow", "stock", "share"]

_OTHER_STOCKS = ("active", "unused_doses", "reproduction_number")


def kind_of(output: str) -> Kind:
    """What its name says of an output, for commands that build no model."""
    if output.endswith(("share", "detection")):
        return "share"
    return "stock" if output.endswith("occupancy") or output in _OTHER_STOCKS else "flow"


@dataclass(frozen=True)
class ModelData:
    """What drives a model, up to the cut-off and including what came before the start.

    Whatever the study lacks, or its model does not use, is None.
    """

    population: pd.Series | None = None
    """People by the first age of each band: 0, 5, ..., 80."""
    contacts: xr.DataArray | None = None
    """On (location, age, contact_age)."""
    mobility: pd.DataFrame | None = None
    """By date and location, as a multiple of a normal day's."""
    tests_per_person: pd.Series | None = None
    doses: xr.Dataset | None = None
    """On (date, dose): `doses` by age band, `doses_by_year` of age, and `brand_doses`."""
    campaign: pd.DataFrame | None = None
    """By date and age band, the doses that `coverage` stands for, as far as the study's end."""
    fully_vaccinated: pd.Series | None = None
    """People by the date on which they became so, blank in gaps."""
    icu_capacity: pd.Series | None = None
    """Beds, on each date with a record. Only the commands that use it read it."""


@dataclass(frozen=True)
class Groups:
    """Ages or vaccination statuses, as a source divides people."""

    labels: tuple[str, ...]
    members: np.ndarray
    """On (group, the model's age band or stratum): the share of each that is in the group."""


@dataclass(frozen=True)
class Observations:
    """One target's. The expected values are `(daily_output[days] * weights).sum(axis=-1)`.

    Counts by group have `values` for every period of one group, and then of the next. A survey
    has a row of `days`, and one of `groups`, for each value.
    """

    dates: pd.DatetimeIndex
    """The last day of each value's period."""
    values: np.ndarray
    trials: np.ndarray | None
    days: np.ndarray
    """On (period, day in the period), where 0 is the day after the study's start."""
    weights: np.ndarray
    groups: Groups | None = None
    totals: np.ndarray | None = None
    """Of each period, if only the groups' shares of it are fitted."""
    prior_counts: np.ndarray | None = None
    """By group: imagined counts over all the periods, which stand for a prior on the shares."""

    @property
    def labels(self) -> np.ndarray:
        """Each value's group, or ""."""
        labels = np.array(self.groups.labels if self.groups else [""])
        return np.repeat(labels, len(self.values) // len(labels))


NOTHING_OBSERVED = Observations(
    pd.DatetimeIndex([]), np.zeros(0), None, np.zeros((0, 1), int), np.zeros((0, 1))
)


@dataclass(frozen=True)
class Breakdown:
    daily: pd.DataFrame
    """By date and group. Blank in gaps."""
    groups: Groups


@dataclass(frozen=True)
class CheckData:
    """What a fit is compared with in total, whether or not it was fitted to it."""

    breakdowns: Mapping[str, Breakdown] = field(default_factory=dict)
    """By the name of one of `BREAKDOWNS`."""
    hospital: pd.Series | None = None
    """Patients by date."""
    has_doses: bool = False
    seirv_series: pd.DataFrame | None = None
    """By date: `cases`, `recoveries` and `active`, if the study has all three."""


@dataclass(frozen=True)
class FitData:
    observations: Mapping[str, Observations]
    """By the target's key."""
    checksums: Mapping[str, str]
    """Of the files that decide the draws: the model's and the targets', but not the checks'."""
    checks: CheckData

    def subjects(self, study: Study) -> set[str]:
        """What the targets that have observations are of."""
        return {
            study.subject_of(key) for key, seen in self.observations.items() if len(seen.values)
        }


@dataclass(frozen=True)
class Reported:
    """A series that is forecast."""

    output: str
    """What it measures. For a group of people, what the whole does."""
    reports: pd.DataFrame
    """By their last day: `value`, the `days` that each covers, and for a share its `trials`."""
    daily: pd.Series
    """With each total shared among its days. Blank where nothing was reported."""
    is_by_date_of_report: bool = False
    """The source has a row for every day, so a count belongs to the week in which it came out."""

    @property
    def kind(self) -> Kind:
        return kind_of(self.output)

    @property
    def as_marked(self) -> pd.Series:
        """The daily values whose weeks a forecast is of."""
        if not self.is_by_date_of_report:
            return self.daily
        on_its_day = self.reports["value"].reindex(self.daily.index, fill_value=0.0)
        return on_its_day.where(self.daily.notna())


@dataclass(frozen=True)
class KnownAtOrigin:
    """All that a forecast may know. Only the calendar of holidays goes on after `origin`."""

    origin: datetime.date
    targets: Mapping[str, Reported]
    """Over the weeks up to the origin."""
    population: float
    """Or NaN."""
    holidays: pd.DatetimeIndex
    icu_capacity: float
    """The latest in the recent weeks, or NaN."""


@dataclass(frozen=True)
class AtOrigin:
    """All that a hindcast may know. Only `stated` holds anything dated after the origin."""

    study: Study
    """Cut off at the origin, and ending with the last week that is projected."""
    data: ModelData
    observations: Mapping[str, Observations]
    """By the target's key."""
    stated: ModelData
    """As `data`, with the mobility and doses that followed, as a scenario would state them."""
