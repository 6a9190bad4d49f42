"""All that a forecast may know. The inputs are cut at the origin here, and nowhere else."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd
from jax.tree_util import Partial

from autumn_my.analysis.forecast import baselines, window
from autumn_my.analysis.forecast.weeks import HORIZONS, STOCKS, TARGETS, weekly
from autumn_my.config.blocks.sources import Source
from autumn_my.config.study import Study
from autumn_my.engines.selection import engine_for
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.load import Inputs
from autumn_my.inputs.series.reporting_periods import Measure, spread

_USUAL_SOURCES = {"notifications": "cases", "icu_occupancy": "icu", "deaths": "deaths"}
_AS_ANNOUNCED: dict[tuple[str, ...], tuple[str, ...]] = {("deaths_new_dod",): ("deaths_new",)}
"""Columns that are filled in long after their date, and what was published at the time."""
_DAYS_BEFORE, _DAYS_AHEAD = 7 * baselines.WEEKS, 7 * len(HORIZONS)


@dataclass(frozen=True)
class Evidence:
    """It can be pickled, and reads no files."""

    origin: datetime.date
    daily: dict[str, np.ndarray]
    """Each target's last 16 weeks, NaN where nothing was reported."""
    population: float
    icu_capacity: float
    past: Partial
    """The window study's engine up to the origin."""
    whole: Partial
    """The same to the last horizon, with the infections and the reproduction number."""

    def fitted(self, target: str) -> np.ndarray:
        return self.daily[target][-7 * window.FITTED_WEEKS :]


class Record:
    """A study's series as they were published, from which each origin takes its evidence."""

    def __init__(self, study: Study, inputs: Inputs) -> None:
        if study.model != "age_stratified":
            raise study.error("model", "forecasts need an age-stratified study, such as malaysia.")
        self.sources = _sources(study)
        self.targets = tuple(self.sources)
        self._inputs = inputs
        self._study = study.model_copy(
            update={"data": {name: _as_announced(each) for name, each in study.data.items()}}
        )
        days = self._daily(self._silent(None), "notifications").dropna().index
        if days.empty:
            raise study.error(f"data.{self.sources['notifications']}", "holds no counts.")
        self.first, self.last = days[0].date(), days[-1].date()

    def check_origin(self, origin: datetime.date, flag: str) -> None:
        if not self.first <= origin <= self.last:
            raise InputError(
                f"{flag}: {origin} is outside the observations. Cases in {self._study.region} "
                f"run from {self.first} to {self.last}: give a date between them."
            )

    def announce(self, first: datetime.date, last: datetime.date) -> None:
        """Note the inputs' oddities and checksums, once for all origins from first to last."""
        start = first - datetime.timedelta(days=_DAYS_BEFORE - 1)
        series = self._inputs.cut(last, self._study.model_copy(update={"start": start}))
        for target, name in self.sources.items():
            self._daily(series, target)
            if self._study.data[name] != self._inputs.study.data[name]:
                series.note(f"{name}: forecasts use the date announced, as known at the time.")
        self._capacity(series, last)
        people = self._people(first)
        people.contacts()
        for read in (series, people):
            self._inputs.checksums |= read.checksums
            self._inputs.notices += [new for new in read.notices if new not in self._inputs.notices]

    def evidence(self, origin: datetime.date) -> Evidence:
        known, people = self._silent(origin), self._people(origin)
        days = pd.date_range(end=origin, periods=_DAYS_BEFORE)
        self._refuse_coarse(known, days[0])
        daily = {target: np.full(len(days), np.nan) for target in TARGETS}
        daily |= {each: self._daily(known, each).reindex(days).to_numpy() for each in self.targets}
        engine = engine_for(window.window_study(self._study, origin), people)
        evidence = Evidence(
            origin,
            daily,
            float(people.population().sum()),
            self._capacity(known, origin),
            engine.history(TARGETS, window.PAST_DAYS),
            engine.history((*TARGETS, "infections", "reproduction_number"), window.ALL_DAYS),
        )
        if np.isnan(evidence.fitted("notifications")).all():
            raise self._study.error(
                f"data.{self.sources['notifications']}",
                f"has nothing in the {window.FITTED_WEEKS} weeks to {origin}. Use another origin.",
            )
        return evidence

    def outcomes(self, origins: list[datetime.date]) -> np.ndarray:
        """What happened, on (origin, target, horizon). It is only ever used for marking."""
        everything = self._silent(None)
        series = {target: self._daily(everything, target) for target in self.targets}
        ahead = [pd.date_range(origin, periods=_DAYS_AHEAD + 1)[1:] for origin in origins]
        return np.array(
            [
                [weekly(daily.reindex(days).to_numpy(), target) for target, daily in series.items()]
                for days in ahead
            ]
        )

    def _silent(self, until: datetime.date | None) -> Inputs:
        """Oddities before a study's start are not noted, which spares a repeat at every origin."""
        never = {"start": pd.Timestamp.max.date()}
        return self._inputs.cut(until, self._study.model_copy(update=never))

    def _people(self, origin: datetime.date) -> Inputs:
        """The population and contacts alone, so that the engine finds no other driver."""
        data = self._study.data
        kept = {name: data[name] for name in ("population", "contacts") if name in data}
        changes = {"data": kept, "targets": {}, "start": min(self._study.start, origin)}
        return self._inputs.cut(origin, self._study.model_copy(update=changes))

    def _daily(self, inputs: Inputs, target: str) -> pd.Series:
        return spread(inputs.reports(self.sources[target], _measure(target)), _measure(target))

    def _capacity(self, inputs: Inputs, origin: datetime.date) -> float:
        if self._study.icu_capacity is not None or not inputs.has("icu_capacity"):
            return self._study.icu_capacity or np.nan
        since = pd.Timestamp(origin) - pd.Timedelta(days=_DAYS_BEFORE - 1)
        recent = inputs.series("icu_capacity").loc[since:].dropna()
        return float(recent.iloc[-1]) if len(recent) else np.nan

    def _refuse_coarse(self, known: Inputs, since: pd.Timestamp) -> None:
        for target, name in self.sources.items():
            lengths = known.reports(name, _measure(target))["days"].loc[since:]
            if lengths.median() > 7:
                raise self._study.error(
                    f"data.{name}",
                    f"each figure covers about {lengths.median():.0f} days, too many for a weekly "
                    "forecast. Use a study with daily or weekly data, such as malaysia.",
                )


def _measure(target: str) -> Measure:
    return "stock" if target in STOCKS else "flow"


def _as_announced(source: Source) -> Source:
    if source.column not in _AS_ANNOUNCED:
        return source
    return source.model_copy(update={"column": _AS_ANNOUNCED[source.column]})


def _sources(study: Study) -> dict[str, str]:
    """Each target's entry in `data`: as `forecast` says, by its usual name, or as it is fitted."""
    for target, name in study.forecast.data.items():
        if name not in study.data:
            raise study.error(
                f"forecast.data.{target}",
                f"there is no source '{name}' under `data`. {suggestion(name, study.data)}",
            )
    fitted = {each.output or key: each.data for key, each in study.targets.items()}
    usual = {target: name for target, name in _USUAL_SOURCES.items() if name in study.data}
    found = dict([*fitted.items(), *usual.items(), *study.forecast.data.items()])
    if "notifications" not in found:
        raise study.error("data", "a forecast needs `cases`. Add it here.")
    return {target: found[target] for target in TARGETS if target in found}
