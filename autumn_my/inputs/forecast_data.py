"""Reading what was known at a forecast's origin. The data are cut there, and nowhere else."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from autumn_my.config.blocks.sources import Source
from autumn_my.errors import InputError
from autumn_my.inputs.data import KnownAtOrigin, Reported
from autumn_my.inputs.forecast_targets import read_target, wanted_targets, with_implied_targets
from autumn_my.inputs.public_holidays import holidays_around
from autumn_my.inputs.study_reader import StudyReader

_AS_ANNOUNCED: dict[tuple[str, ...], tuple[str, ...]] = {("deaths_new_dod",): ("deaths_new",)}
"""Columns that are filled in long after their date, and what was published at the time."""
_LONGEST_PERIOD = 7


class ForecastReader:
    """A study's series as they were published, and as they stood on any date.

    A forecast looks back over `days`, and needs some report in the last `recent_days` of them.
    """

    def __init__(self, reader: StudyReader, days: int, recent_days: int) -> None:
        study = with_implied_targets(reader.study)
        self._days, self._recent_days, self._reader = days, recent_days, reader
        self._study = study.model_copy(
            update={"data": {name: _as_announced(each) for name, each in study.data.items()}}
        )
        wanted = wanted_targets(study)
        there = {target: each for target, each in wanted.items() if reader.has(each.source)}
        self._wanted = there or wanted
        everything = self._silent(None)
        self._outcomes = self._read(everything)
        days_known = self.outcomes().dropna(how="all").index
        if days_known.empty:
            raise study.error(f"data.{self._first_source}", "holds no counts.")
        last_rows = [everything.last_row(each.source) for each in self._wanted.values()]
        self.first, self.last = days_known[0].date(), max(days_known[-1], *last_rows).date()

    @property
    def _first_source(self) -> str:
        return next(iter(self._wanted.values())).source

    def check_origin(self, origin: datetime.date, flag: str) -> None:
        if not self.first <= origin <= self.last:
            raise InputError(
                f"{flag}: {origin} is outside the observations. Those of {self._study.region} "
                f"run from {self.first} to {self.last}: give a date between them."
                + " For a vintage that came out later, also set `forecast.vintage_after_days`."
                * bool(origin > self.last and self._study.data[self._first_source].vintage)
            )

    def announce(self, origins: Sequence[datetime.date], last: datetime.date) -> None:
        """Note the inputs' oddities up to a day, and their checksums, once for all origins."""
        first, sources = origins[0], dict.fromkeys(each.source for each in self._wanted.values())
        start = first - datetime.timedelta(days=self._recent_days - 1)
        series = self._reader.cut(
            last, self._study.model_copy(update={"start": start}), known_on=self._made_on(last)
        )
        self._read(series)
        series.note_revised(sources, [*map(self._made_on, origins)])
        self._note_vintage_just_missed(series, sources, origins[-1])
        for name in sources:
            if self._study.data[name] != self._reader.study.data[name]:
                series.notices.add(
                    f"{name}: forecasts use the date announced, as known at the time."
                )
        self._capacity(series, last)
        if holidays_around(self._study, last) is None:
            series.notices.add(
                f"The public holidays of {self._study.region} are not known. List them in "
                "`forecast.holidays`, or write `[]` there for none."
            )
        people = self._people(first)
        if np.isnan(self._population(people)) and "notifications" in self._wanted:
            series.notices.add(
                "notifications: without `data.population`, the forecast cannot tell how far the "
                "epidemic has used up its susceptible people."
            )
        self._reader.include(series)
        self._reader.include(people)

    def _note_vintage_just_missed(
        self, reader: StudyReader, sources: Iterable[str], origin: datetime.date
    ) -> None:
        known, made = self._silent(origin), pd.Timestamp(self._made_on(origin))
        for name in sources:
            content = known.content(name)
            if content.vintages is None or pd.Timestamp(origin) in content.content.values.index:
                continue
            dates = content.vintages.dates
            soon = dates[(dates > made) & (dates < pd.Timestamp(origin) + pd.Timedelta(weeks=1))]
            if len(soon):
                reader.notices.add(
                    f"{name}: the vintage of {soon[0].date()} came after the origin, and is not "
                    f"seen. To forecast from it, set `forecast.vintage_after_days` to "
                    f"{(soon[0].date() - origin).days}."
                )

    def known_at(self, origin: datetime.date) -> KnownAtOrigin:
        known, days = self._silent(origin), pd.date_range(end=origin, periods=self._days)
        read = self._read(known)
        targets = {
            name: _within(read[name], days) if name in read else _within(whole, days, False)
            for name, whole in self._outcomes.items()
        }
        recent = days[-self._recent_days]
        if all(each.reports.loc[recent:].empty for each in targets.values()):
            as_known = ", as it stood then" * bool(self._study.data[self._first_source].vintage)
            raise self._study.error(
                f"data.{self._first_source}",
                f"has nothing in the {self._recent_days // 7} weeks to {origin}{as_known}. "
                "Use another origin.",
            )
        self._refuse_coarse(targets, recent)
        holidays = holidays_around(self._study, origin)
        return KnownAtOrigin(
            origin,
            targets,
            self._population(self._people(origin)),
            pd.DatetimeIndex([]) if holidays is None else holidays,
            self._capacity(known, origin),
        )

    def outcomes(self) -> pd.DataFrame:
        """All that happened, by date and target. It is only ever used for marking."""
        return pd.DataFrame({name: each.as_marked for name, each in self._outcomes.items()})

    def _read(self, reader: StudyReader) -> dict[str, Reported]:
        return {
            name: reported
            for target, wanted in self._wanted.items()
            for name, reported in read_target(reader, target, wanted).items()
        }

    def _silent(self, until: datetime.date | None) -> StudyReader:
        """Its notices go nowhere, which spares a repeat at every origin."""
        return self._reader.cut(
            until, self._study, quiet=True, known_on=until and self._made_on(until)
        )

    def _made_on(self, origin: datetime.date) -> datetime.date:
        return origin + datetime.timedelta(self._study.forecast.vintage_after_days)

    def _people(self, origin: datetime.date) -> StudyReader:
        """The population alone, as of the origin if that is before the start."""
        kept = {name: each for name, each in self._study.data.items() if name == "population"}
        changes = {"data": kept, "targets": {}, "start": min(self._study.start, origin)}
        return self._reader.cut(origin, self._study.model_copy(update=changes))

    def _population(self, people: StudyReader) -> float:
        is_used = "notifications" in self._wanted and people.has("population")
        return float(people.population().sum()) if is_used else np.nan

    def _capacity(self, reader: StudyReader, origin: datetime.date) -> float:
        if "icu_occupancy" not in self._wanted:
            return np.nan
        written = self._study.icu_capacity
        if isinstance(written, dict):
            known = [beds for date, beds in sorted(written.items()) if date <= origin]
            written = known[-1] if known else None
        if written is not None or not reader.has("icu_capacity"):
            return np.nan if written is None else written
        since = pd.Timestamp(origin) - pd.Timedelta(days=self._recent_days - 1)
        recent = reader.series("icu_capacity").loc[since:].dropna()
        return float(recent.iloc[-1]) if len(recent) else np.nan

    def _refuse_coarse(self, targets: dict[str, Reported], since: pd.Timestamp) -> None:
        for target, reported in targets.items():
            length = reported.reports["days"].loc[since:].median()
            if length > _LONGEST_PERIOD and not (
                reported.kind == "share" or reported.is_by_date_of_report
            ):
                raise self._study.error(
                    f"data.{self._wanted[target.partition(' ')[0]].source}",
                    f"each figure covers about {length:.0f} days, too many for a weekly forecast. "
                    "Give daily or weekly data, or name the others in `forecast.targets`.",
                )


def _within(reported: Reported, days: pd.DatetimeIndex, is_known: bool = True) -> Reported:
    reports = reported.reports.loc[days[0] : days[-1]]
    return replace(
        reported,
        reports=reports if is_known else reports.iloc[:0],
        daily=reported.daily.reindex(days).where(np.full(len(days), is_known)),
    )


def _as_announced(source: Source) -> Source:
    if source.column not in _AS_ANNOUNCED:
        return source
    return source.model_copy(update={"column": _AS_ANNOUNCED[source.column]})
