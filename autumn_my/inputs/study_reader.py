"""Reads a study's sources as labelled arrays, each once, and keeps their checksums and notices."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from autumn_my.config.blocks.sources import Source
from autumn_my.config.blocks.targets import BREAKDOWNS, EXCESS_DEATHS, SEROPREVALENCE
from autumn_my.config.regions import MALAYSIA, resolve_region
from autumn_my.config.study import Study
from autumn_my.inputs.data import kind_of
from autumn_my.inputs.people.contacts import read_contacts
from autumn_my.inputs.people.population import read_population
from autumn_my.inputs.publishers.data_folder import data_folder
from autumn_my.inputs.publishers.first_layout import Read, first_found
from autumn_my.inputs.publishers.layouts import (
    FLOWS,
    NAMES,
    STOCKS,
    check_sources,
    layouts,
    read_as,
)
from autumn_my.inputs.publishers.source_reading import is_excused, may_be_left_out
from autumn_my.inputs.series import (
    breakdowns,
    campaigns,
    counts,
    coverage,
    doses,
    mobility,
    reporting_periods,
    revisions,
    shares,
    surveys,
)
from autumn_my.inputs.series.dated import Dated
from autumn_my.inputs.series.reporting_periods import Measure
from autumn_my.inputs.sources.reading import (
    FOR_EVER,
    NotThereError,
    Reading,
)
from autumn_my.inputs.tables.header import MissingColumnError
from autumn_my.notices import Notices

_LATEST_ROWS = 56


class StudyReader:
    """Nothing dated after `until` is seen, by the caller or by any filling or smoothing.

    Nor is a vintage that was published after `known_on`, which is `until` unless it is given.
    Mobility, tests and doses also stop at the study's cut-off.
    """

    def __init__(
        self, study: Study, data_dir: Path | str | None = None, until: datetime.date | None = None
    ) -> None:
        check_sources(study)
        self.study, self.until, self.folder = study, until, data_folder(data_dir)
        self.notices = Notices()
        self.checksums: dict[str, str] = {}
        self.known_on = until
        self._shelf: dict[tuple[str, ...], Read] = {}
        self._tables: dict[str, tuple[pd.DataFrame, list[str]]] = {}

    def cut(
        self,
        until: datetime.date | None,
        study: Study | None = None,
        *,
        quiet: bool = False,
        known_on: datetime.date | None = None,
    ) -> "StudyReader":
        """A reader of what was known on a date, perhaps for a changed study.

        It has its own checksums and notices, but reads no source that this one has read.
        """
        reader = StudyReader(study or self.study, self.folder, until)
        reader._shelf, reader.notices = self._shelf, Notices(quiet or self.notices.quiet)
        reader._tables, reader.known_on = self._tables, known_on or until
        return reader

    def include(self, other: "StudyReader") -> None:
        """Count what another reader has read as read by this one."""
        self.checksums |= other.checksums
        self.notices.include(other.notices)

    def has(self, name: str) -> bool:
        """An optional source counts only if it is there to be read."""
        source = self.study.data.get(name)
        if source is None or not may_be_left_out(self.study, name):
            return source is not None
        try:
            self.content(name)
        except (NotThereError, MissingColumnError) as error:
            if not is_excused(self.study, name, error):
                raise
            self.notices.add(
                f"{name}: this optional input is left out, and the rest goes on. The cause: {error}"
            )
            return False
        return True

    @property
    def horizon(self) -> pd.Timestamp:
        """The last day that the model's drivers and the notices concern."""
        return pd.Timestamp(self.until or self.study.cutoff)

    def tell(self, name: str, what: str, dates: pd.Index) -> None:
        """Note an oddity if any of its dates matters to the study."""
        if len(dates):
            dates = dates[(dates >= pd.Timestamp(self.study.start)) & (dates <= self.horizon)]
        if len(dates):
            self.notices.add(f"{name}: {what}: {in_words(dates)}.")

    def population(self) -> pd.Series:
        """People by the first age of each band: 0, 5, ..., 80."""
        return self.content("population").content.copy()

    def contacts(self) -> xr.DataArray:
        return self.content("contacts").content.copy()

    def measure(self, name: str) -> Measure:
        """A series of the user's own naming is a flow or a stock as its target's output is."""
        if name in (*FLOWS, *STOCKS):
            return "flow" if name in FLOWS else "stock"
        outputs = [
            each.output or key for key, each in self.study.targets.items() if each.data == name
        ]
        outputs += [output for output, each in self.study.forecast.data.items() if each == name]
        return "flow" if all(kind_of(each) == "flow" for each in outputs) else "stock"

    def has_daily_rows(self, name: str) -> bool:
        """Whether a series of counts had a figure, if only a zero, for its latest days."""
        read = self.content(name)
        dates = read.content.values.loc[: self._last()].dropna(how="all").index[-_LATEST_ROWS:]
        is_daily = len(dates) > 1 and (dates[-1] - dates[0]).days < 1.2 * len(dates)
        return bool(is_daily and read.content.firsts is None)

    def last_row(self, name: str) -> pd.Timestamp:
        return self.content(name).content.values.dropna(how="all").index[-1]

    def reports(
        self, name: str, measure: Measure | None = None, last: pd.Timestamp = FOR_EVER
    ) -> pd.DataFrame:
        """A series as it was reported: `value`, and the `days` that end on each date."""
        measure = measure or self.measure(name)
        read = self._read(name, partial(counts.read_series, measure=measure), measure)
        known = self._completed(name, read, self._known(name, read.content, last))
        return self._reports(name, known[name], read, measure)

    def series(self, name: str) -> pd.Series:
        """A value for every day, blank in gaps. A weekly total is shared among its days."""
        return reporting_periods.spread(self.reports(name), self.measure(name)).rename(name)

    def shares(self, name: str) -> pd.DataFrame:
        """Counts by clade (or one `count`) and their `total`, with the `days` that each covers."""
        read = self._read(name, shares.read_shares, "shares")
        values = self._known(name, read.content)
        spans = reporting_periods.covering(values[shares.TOTAL], read.source, read.content.firsts)
        if read.source.preset and resolve_region(self.study.region).is_subnational:
            self.notices.add(f"{name}: these are the national shares.")
        return values.set_axis(spans.index).assign(days=spans["days"]).loc[: self._last()]

    def tests_per_person(self) -> pd.Series:
        """Daily tests over the starting population, with gaps filled."""
        known = self.reports("tests", last=self.horizon).loc[: self.horizon]
        rate = reporting_periods.spread(known, "flow") / self.population().sum()
        if self._has_national_tests():
            nation = self._nation()
            earlier = nation.tests_per_person()
            earlier = earlier[earlier.index < rate.index[0]] if len(rate) else earlier
            self.checksums |= nation.checksums
            self.tell("tests", "the national rate per person stands in", earlier.index)
            rate = pd.concat([earlier, rate]).asfreq("D")
        self.tell("tests", "gaps are filled from the days around them", rate.index[rate.isna()])
        return rate.interpolate().rename("tests")

    def mobility(self) -> pd.DataFrame:
        """By date and location, as a multiple of a normal day's."""
        read = self.content("mobility")
        known = self._known("mobility", read.content, self.horizon)
        tell = partial(self.tell, "mobility")
        return mobility.by_location(known, read.source, tell, self._people_in).loc[: self.horizon]

    def coverage(self) -> pd.DataFrame:
        """By date and label of age. What is dated after the cut-off is the study's assumption."""
        return self._known("coverage", self.content("coverage").content)

    def campaign(self) -> pd.DataFrame:
        """The daily doses that `coverage` stands for, by age band, to the study's end."""
        return campaigns.daily_doses(
            self.coverage(),
            self.study,
            self.population(),
            lambda text: self.notices.add(f"coverage: {text}"),
        )

    def has_doses(self) -> bool:
        return self.has("doses") or self.has("coverage")

    def doses(self) -> xr.Dataset:
        """`doses` on (date, dose, age) and `brand_doses` on (date, dose, brand)."""
        if "coverage" in self.study.data:
            return campaigns.as_record(self.campaign().loc[: self.horizon], self.population())
        read = self.content("doses")
        self._known("doses", read.content.main, self.horizon)
        return doses.by_age_and_brand(
            read.content,
            read.source,
            self.population(),
            self.horizon,
            partial(self.tell, "doses"),
            lambda text: self.notices.add(f"doses: {text}"),
        )

    def breakdown(self, name: str) -> pd.DataFrame:
        """Daily counts by age band or by vaccination status."""
        read = self.content(name)
        values = self._completed(name, read, self._known(name, read.content))
        if read.source.line_list and not read.source.period:
            return values

        def reports(part: str) -> pd.DataFrame:
            def tell(what: str, dates: pd.Index) -> None:
                # The groups share their dates, of which the total's reports tell once.
                if "negative" in what:
                    self.tell(name, f"in {part}, {what}", dates)

            found = reporting_periods.as_reports(
                values[part], read.source, "flow", tell, read.content.firsts
            )
            return found.loc[: self._last()]

        self.breakdown_reports(name)
        parts = {part: reports(part) for part in values}
        daily = {part: reporting_periods.spread(each, "flow") for part, each in parts.items()}
        return pd.DataFrame(daily).rename_axis(columns=values.columns.name)

    def breakdown_reports(self, name: str) -> pd.DataFrame:
        """The reports of a breakdown's total."""
        read = self.content(name)
        totals = self._completed(name, read, self._known(name, read.content)).dropna().sum(axis=1)
        return self._reports(name, totals, read, "flow")

    def surveys(self, name: str) -> pd.DataFrame:
        """By their last day: `ages`, `count`, `total`, and the `days` of fieldwork."""
        read = self.content(name)
        values = self._known(name, read.content)
        spans = reporting_periods.covering(values.iloc[:, 0], read.source, read.content.firsts)
        rows = values.set_axis(spans.index).rename_axis(columns=[None, "ages"]).stack("ages")
        table = pd.DataFrame(rows).reset_index("ages").dropna()
        return table.assign(days=spans["days"]).loc[: self._last()]

    def is_share(self, name: str) -> bool:
        """Whether a source has counts out of totals."""
        source = self.study.data[name]
        has_blocks = any(isinstance(value, dict) for value in source.values.values())
        is_fitted = any(target.data == name for target in self.study.targets.values())
        is_own = is_fitted and name not in NAMES and not read_as(self.study, name)
        return name == "variants" or (is_own and (has_blocks or bool(source.columns)))

    def content(self, name: str) -> Read:
        """A source as it was read, before any cut."""
        if name == "population":
            return self._read(name, read_population, str(self.study.start))
        if name == "contacts":
            people = self.population()
            return self._read(name, partial(read_contacts, population=people), str(people.tolist()))
        if reader := _READERS.get(kind := read_as(self.study, name)):
            return self._read(name, reader, kind)
        if self.is_share(name):
            return self._read(name, shares.read_shares, "shares")
        measure = self.measure(name)
        return self._read(name, partial(counts.read_series, measure=measure), measure)

    def _last(self, last: pd.Timestamp = FOR_EVER) -> pd.Timestamp:
        return min(last, pd.Timestamp(self.until or last))

    def _known(self, name: str, dated: Dated, last: pd.Timestamp = FOR_EVER) -> pd.DataFrame:
        dated = dated.known_by(self._last(last))
        absences = dated.absences(pd.Timestamp(self.study.start), self.horizon)
        for what, dates in (dated.oddities | absences).items():
            self.tell(name, what, dates)
        return dated.values.loc[: self._last(last)]

    def _completed(self, name: str, read: Read, values: pd.DataFrame) -> pd.DataFrame:
        """With the last days raised as earlier vintages' were."""
        vintages, day = read.vintages, self.known_on or FOR_EVER.date()
        if vintages is None or vintages.is_replaced_on(day) or vintages.dates[0].date() > day:
            return values
        snapshots = {
            date: self.cut(date.date(), quiet=True).content(name).content.values.loc[:date]
            for date in revisions.to_compare(vintages.dates[vintages.dates <= pd.Timestamp(day)])
        }
        tell, is_cumulative = partial(self.tell, name), bool(read.source.cumulative)
        return revisions.completed(values, snapshots, is_cumulative, bool(self.until), tell)

    def note_revised(self, names: Iterable[str], origins: Sequence[datetime.date]) -> None:
        """Say at which origins a source's final record stands in for its vintages."""
        for name in (each for each in names if self.study.data[each].vintage and self.has(each)):
            vintages = self.content(name).vintages
            if dates := [each for each in origins if vintages and vintages.is_replaced_on(each)]:
                self.notices.add(
                    f"{name}: there is no vintage for {in_words(pd.DatetimeIndex(dates))}, so the "
                    "final, revised figures stand in."
                )

    def _reports(self, name: str, values: pd.Series, read: Read, measure: Measure) -> pd.DataFrame:
        found = reporting_periods.as_reports(
            values,
            read.source,
            measure,
            partial(self.tell, name),
            read.content.firsts,
            is_signed=read_as(self.study, name) == EXCESS_DEATHS,
            can_pause=name == "fully_vaccinated",
        )
        return found.loc[: self._last()]

    def _people_in(self, state: str) -> float:
        """The weight of one of a union's states in its mobility."""
        if self.content("population").source.region_column:
            alone = self.study.for_region(state)
            with suppress(NotThereError):
                return float(
                    self.cut(self.until, alone, quiet=True, known_on=self.known_on)
                    .population()
                    .sum()
                )
        raise self.study.error(
            "data.population",
            f"has no figures for {state}, which weigh its mobility within {self.study.region}. "
            "Use `dosm` or a file with a `region_column`, or give mobility for the whole region.",
        )

    def _has_national_tests(self) -> bool:
        """The ministry's tests by state begin in July 2021."""
        source = self.study.data.get("tests")
        is_ministry = source is not None and source.preset == "moh" and not source.file
        return is_ministry and resolve_region(self.study.region).is_subnational

    def _nation(self) -> "StudyReader":
        own = self.study.data.get("population")
        people = Source(preset="dosm" if own and own.preset == "dosm" else "un_wpp")
        data = {"tests": self.study.data["tests"], "population": people}
        changes = {"region": MALAYSIA.name, "data": data, "targets": {}}
        return self.cut(self.until, self.study.model_copy(update=changes), known_on=self.known_on)

    def _read(self, name: str, reader: Callable[[Reading], Any], variant: str = "") -> Read:
        if name not in self.study.data:
            raise self.study.error("data", f"the model needs `{name}`. Add it here.")
        source = self.study.data[name]
        has_vintages = source.vintage or (source.by_age and source.by_age.vintage)
        region = repr(self.study.names_of_region())
        key = (name, region, repr(source), variant, str(has_vintages and self.known_on))
        if key not in self._shelf:
            readings = (
                Reading(self.study, name, layout, self.folder, self.known_on, self._tables)
                for layout in layouts(self.study, name)
            )
            self._shelf[key] = first_found(readings, reader)
        read = self._shelf[key]
        self.checksums |= read.checksums
        for notice in read.notices:
            self.notices.add(notice)
        return read


_READERS: dict[str, Callable[[Reading], Any]] = {
    "mobility": mobility.read_mobility,
    "doses": doses.read_rollout,
    "coverage": coverage.read_coverage,
    SEROPREVALENCE: surveys.read_surveys,
    **{
        name: partial(breakdowns.read_by_age, counted=name.partition("_")[0])
        if name.endswith("_age")
        else breakdowns.read_by_status
        for name in BREAKDOWNS
    },
}


def in_words(dates: pd.Index) -> str:
    first, last = dates.min().date(), dates.max().date()
    return str(first) if len(dates) == 1 else f"{len(dates):,} dates from {first} to {last}"
