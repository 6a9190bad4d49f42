"""Each of a study's inputs as the model will see it, with its origin, dates and gaps."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from autumn_my.config.blocks.targets import BREAKDOWNS, SEROPREVALENCE
from autumn_my.inputs import groups
from autumn_my.inputs.publishers.catalogue import PUBLISHERS
from autumn_my.inputs.publishers.layouts import read_as
from autumn_my.inputs.series.dated import Dated
from autumn_my.inputs.series.reporting_periods import covering, spread
from autumn_my.inputs.series.shares import COUNT, TOTAL, of_clades
from autumn_my.inputs.series.surveys import ALL_AGES
from autumn_my.inputs.study_reader import StudyReader

Shape = Literal["flow", "stock", "parts", "shares", "mobility", "population", "contacts"]
_PERIODS = {1: "day", 7: "week", 14: "fortnight"} | dict.fromkeys(range(28, 32), "month")
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Review:
    name: str
    shape: Shape
    source: str
    files: tuple[str, ...]
    values: pd.DataFrame
    """By day, but a population and contacts are by age."""
    days: pd.Series
    """For each day on record, the length of the report that covers it."""
    gaps: tuple[tuple[pd.Timestamp, pd.Timestamp], ...]
    """The first and last of each run of fitted days without a record."""
    counts: pd.Series | None
    """Each report's total or level, by its last day. Groups and doses are added up."""

    @property
    def period(self) -> str:
        """What most reports cover."""
        if self.days.empty:
            return ""
        usual = int((1 / self.days).groupby(self.days).sum().idxmax())
        return _PERIODS.get(usual, f"{usual} days")


def review(reader: StudyReader, name: str) -> Review:
    shape, values, days = _read(reader, name)
    read = reader.content(name)
    if read.source.preset:
        source = PUBLISHERS[read.source.preset].name
    elif download := next(filter(None, map(reader.study.download_of, read.source.file)), None):
        source = download.publisher
    else:
        source = "Written in the study" if read.source.values else "Your own file"
    has_spans = getattr(read.content, "firsts", None) is not None and read.source.values
    is_occasional = has_spans or read_as(reader.study, name) in (SEROPREVALENCE, "coverage")
    gaps = () if days.empty or is_occasional else _gaps(reader, name, days)
    counts = _counts(reader, name, shape, values)
    return Review(name, shape, source, tuple(read.checksums), values, days, gaps, counts)


def _counts(reader: StudyReader, name: str, shape: Shape, daily: pd.DataFrame) -> pd.Series | None:
    if name == "doses":
        return daily.sum(axis=1).round(6)  # Sharing doses among ages leaves rounding errors.
    if name == "coverage":
        return reader.campaign().sum(axis=1).round(6)
    if shape == "parts":
        return reader.breakdown_reports(name)["value"]
    return reader.reports(name)["value"] if shape in ("flow", "stock") else None


def _read(reader: StudyReader, name: str) -> tuple[Shape, pd.DataFrame, pd.Series]:
    undated = pd.Series(dtype=int)
    if name == "population":
        return "population", reader.population().to_frame(name), undated
    if name == "contacts":
        return "contacts", pd.DataFrame(reader.contacts().sum("location").to_pandas()), undated
    read = reader.content(name)
    if name == "mobility":
        return "mobility", reader.mobility(), _days_on_record(reader, name, read.content)
    if name == "doses":
        doses = pd.DataFrame(reader.doses()["doses"].sum("age").to_pandas())
        days = _days_on_record(reader, name, read.content.main)
        return "parts", doses.add_prefix("dose "), days
    if name == "coverage":
        return "shares", reader.coverage(), _days_on_record(reader, name, read.content)
    if (kind := read_as(reader.study, name)) in BREAKDOWNS:
        is_by_age = kind.endswith("_age")
        parts = groups.by_age(reader, name, kind).daily if is_by_age else reader.breakdown(name)
        return "parts", parts, _lengths(reader.breakdown_reports(name))
    if kind == SEROPREVALENCE:
        table = reader.surveys(name)
        shares = table.assign(share=table[COUNT] / table[TOTAL]).pivot(
            columns="ages", values="share"
        )
        days = pd.concat(_lengths(table.iloc[[row]]) for row in range(len(table)))
        return "shares", shares.rename(columns={ALL_AGES: name}), days.groupby(level=0).max()
    if reader.is_share(name):
        table = reader.shares(name)
        return "shares", _shares(reader, name, table), _lengths(table)
    if name == "tests" and reader.has("population"):
        reader.tests_per_person()
    return reader.measure(name), reader.series(name).to_frame(), _lengths(reader.reports(name))


def _lengths(reports: pd.DataFrame) -> pd.Series:
    return spread(reports.assign(value=reports["days"]), "stock").dropna().astype(int)


def _days_on_record(reader: StudyReader, name: str, dated: Dated) -> pd.Series:
    """Before any filling. Rows that come a regular time apart cover that time."""
    source, rows = reader.content(name).source, dated.values.dropna(how="all").iloc[:, 0]
    steps = pd.DatetimeIndex(rows.index).diff().days[1:]
    if source.period is None and len(steps) and steps.min() > 1:
        source = source.model_copy(update={"period": _PERIODS.get(int(np.median(steps)))})
    return _lengths(covering(rows, source).loc[lambda each: ~each.index.duplicated()])


def _shares(reader: StudyReader, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """What each target counts, or else the commonest clades."""
    counts, shown = table.drop(columns="days"), {}
    for key, target in reader.study.targets.items():
        if target.data == name:
            try:
                shown[key] = of_clades(counts, target.clades)
            except ValueError as error:
                raise reader.study.error(f"targets.{key}.clades", str(error)) from None
    commonest = counts[counts.drop(columns=TOTAL).sum().nlargest(6).index]
    return (pd.DataFrame(shown) if shown else commonest).div(counts[TOTAL], axis=0)


def _gaps(
    reader: StudyReader, name: str, days: pd.Series
) -> tuple[tuple[pd.Timestamp, pd.Timestamp], ...]:
    first = pd.Timestamp(reader.study.start) + _DAY
    if name in ("doses", "fully_vaccinated"):
        first = max(first, days.index[0])  # Nothing is missing before a campaign begins.
    missing = pd.date_range(first, reader.horizon).difference(days.index).to_series()
    runs = missing.groupby((missing.diff() != _DAY).cumsum())
    return tuple(zip(runs.min(), runs.max(), strict=True))
