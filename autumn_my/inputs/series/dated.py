"""A source's values by date, as its publisher gave them, for the whole region."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from autumn_my.config.blocks.sources import Source, Table
from autumn_my.config.regions import resolve_region
from autumn_my.config.yaml.fields import as_date
from autumn_my.inputs.series.line_lists import are_tallies, list_rows, unannounced_list
from autumn_my.inputs.series.part_rhythms import evened, some_of
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.region_rows import DATE, PART, read_rows, row_error, without_repeats
from autumn_my.inputs.tables import Kind
from autumn_my.inputs.tables.header import MissingColumnError

_REST_OF_A_WEEK = pd.Timedelta(days=6)
_STEPS = {None: "D", "week": "7D", "month": "ME"}
_OF_SINGLE_DAYS = ("mobility", "doses", "coverage")


@dataclass(frozen=True)
class Dated:
    values: pd.DataFrame
    """Sorted by date. A state's rows run as far as any state's do, with blanks if need be."""
    oddities: dict[str, pd.DatetimeIndex] = field(default_factory=dict)
    """What was met and done about it, and on which dates."""
    absent: pd.DataFrame | None = None
    """By date and part, whether the part is missing from the sum."""
    extent: tuple[pd.Timestamp, pd.Timestamp] | None = None
    """The first and last date with a value for this or any other state."""
    by_part: pd.DataFrame | None = None
    """The values before several parts were added up, by date and PART."""
    firsts: pd.Series | None = None
    """By date, the first day that it covers, if the source says."""
    uneven: "tuple[Dated, Source] | None" = None
    """The plain sum with its parts, if their rhythms have been read."""

    def known_by(self, last: pd.Timestamp) -> "Dated":
        """Without the shares that earlier days have of a part's report after `last`."""
        if self.uneven is None or last >= self.values.index[-1]:
            return self
        plain, source = self.uneven
        return _evened(replace(plain, values=plain.values.loc[:last]), source)

    def absences(self, first: pd.Timestamp, last: pd.Timestamp) -> dict[str, pd.DatetimeIndex]:
        if self.absent is None:
            return {}
        absent = self.absent.loc[first:last]
        days = absent.sum().loc[lambda count: count > 0].sort_values(ascending=False, kind="stable")
        names = some_of(list(days.index))
        return {f"the sum lacks {names}": pd.DatetimeIndex(absent.index[absent.any(axis=1)])}


def read_dated(
    reading: Reading,
    table: Table,
    columns: Iterable[str],
    kind: Kind = "count",
    *,
    by: str | None = None,
    unlisted: float = float("nan"),
    optional: Collection[str] = (),
    common: Collection[str] = (),
    is_by_age: bool = False,
    may_list_people: bool = False,
) -> Dated:
    """The named columns. With `by`, a column of labels, there is one for each (name, label).

    A label that has no row on a date has the value `unlisted` there, except under the `common`
    names, whose value is the same for every label.

    What the file settles, such as that its rows are weeks or people, is put in `reading.source`.
    """
    names = list(dict.fromkeys(columns))
    if table.line_list:
        return _counted(reading, list_rows(reading, table, by, names[0]), by, names[0])
    kind = "number" if kind == "count" and reading.source.scale != 1 else kind
    kinds: dict[str, Kind] = {table.date or "date": "date", **dict.fromkeys(names, kind)}
    if len(kinds) == len(names):
        raise reading.error("the column of dates is also named as one of values. Check `date`.")
    labels = [by] if by else []
    if table.first_date:
        kinds.setdefault(table.first_date, "date")
    kinds |= dict.fromkeys(labels, "text")
    is_plain = not (table.cumulative or table.first_date or reading.source.period)
    may_list_people &= len(names) == 1 and is_plain
    try:
        rows = read_rows(reading, table, kinds, optional, by if is_by_age else None)
    except MissingColumnError as error:
        if not may_list_people or error.name != names[0]:
            raise
        return _counted(reading, unannounced_list(reading, table, by, error), by, names[0])
    names = [name for name in names if name in rows]
    keys = [DATE, *labels, PART]
    if table.duplicates in (None, "sum") and are_tallies(reading, table, rows, keys, names):
        reading.note("dates repeat, and no value is above 1, so each row is read as one person.")
        if may_list_people:
            return _counted(reading, rows, by, names[0])
        table = table.model_copy(update={"duplicates": "sum"})
    rows = _in_named_weeks(reading, table, rows)
    by_part, repeated = without_repeats(table, rows, [DATE, *labels], names, reading)
    if by_part.isna().all(axis=None):
        raise reading.not_there(
            f"{rows.index[0][0]} has no values of {', '.join(names)} for {reading.study.region}. "
            f"Name another `column`, or remove this source (`{reading.name}: null` under `data` if "
            "inherited) and any target on it."
        )
    if blank := [name for name in names if by_part[name].isna().all()]:
        reading.note(f"{', '.join(blank)} is blank throughout, and adds nothing.")
    by_part = by_part.unstack(by, fill_value=unlisted) if by else by_part
    largest = {name: by_part[[name]].max(axis=1) for name in common}
    for column in (each for each in by_part.columns if by and each[0] in largest):
        by_part[column] = largest[column[0]]
    values, absent = _added(by_part, bool(table.cumulative))
    if absent is not None and resolve_region(reading.study.region).is_union:
        absent |= _partly_blank(by_part).reindex_like(absent)
    kept = f"the {table.duplicates} is used" if table.duplicates else "they agree, and count once"
    oddities = {f"rows are repeated ({kept})": pd.DatetimeIndex(repeated[DATE].unique())}
    scale = reading.source.scale
    parts = None if absent is None else by_part * scale
    return Dated(values * scale, oddities, absent, rows.attrs["dates"], parts, _firsts(table, rows))


def with_rhythms_of_parts(
    reading: Reading, dated: Dated, members: Mapping[str, Sequence[Hashable]]
) -> Dated:
    """For flows. `members` are the columns of `by_part` that make up each of `values`."""
    source = reading.source
    # A preset's states have a report for every day.
    if dated.by_part is None or source.preset or source.period or dated.firsts is not None:
        return dated
    by_part = pd.DataFrame(
        {name: dated.by_part[list(own)].sum(axis=1, min_count=1) for name, own in members.items()}
    )
    return _evened(replace(dated, by_part=by_part[dated.values.columns]), source)


def _evened(plain: Dated, source: Source) -> Dated:
    assert plain.by_part is not None and plain.absent is not None
    values, oddities, covered = evened(plain.values, plain.by_part, source)
    absent = plain.absent & ~covered.reindex_like(plain.absent).eq(True)
    absent = absent[absent.index.isin(values.dropna(how="all").index)]
    oddities = plain.oddities | oddities
    return replace(plain, values=values, oddities=oddities, absent=absent, uneven=(plain, source))


def _partly_blank(by_part: pd.DataFrame) -> pd.DataFrame:
    """By date and part, whether it lacks a column that another part has."""
    is_known = by_part.notna()
    is_lacking = ~is_known & is_known.groupby(DATE).transform("any")
    return is_lacking.any(axis=1).unstack(PART, fill_value=False)


def _firsts(table: Table, rows: pd.DataFrame) -> pd.Series | None:
    if table.first_date not in rows:
        return None
    firsts = rows[table.first_date]
    if len(wrong := rows[~(firsts <= rows[DATE])]):
        raise row_error(
            wrong, f"{table.first_date} is blank, or after the last day. Correct the row's dates."
        )
    if len(wrong := rows[firsts != firsts.groupby(rows[DATE]).transform("first")]):
        raise row_error(
            wrong,
            f"an earlier row ends on the same day, but has another {table.first_date}. Make them "
            "alike, or read them as two sources with `where`.",
        )
    return firsts.groupby(rows[DATE]).first()


def _in_named_weeks(reading: Reading, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """A numbered week is that week, whatever `dated` says and however its neighbours lie."""
    periods, source = rows.attrs["periods"], reading.source
    if table.first_date and periods.get(table.first_date) == "week":
        rows = rows.assign(**{table.first_date: rows[table.first_date] - _REST_OF_A_WEEK})
    if periods.get(DATE) != "week" or table.first_date or table.file != source.file:
        return rows
    if source.period in (None, "week"):
        reading.source = source.model_copy(update={"period": "week", "dated": None})
        return _without_overlaps(reading, rows)
    if source.dated == "start":
        rows = rows.assign(**{DATE: rows[DATE] - _REST_OF_A_WEEK})
    return rows


def _without_overlaps(reading: Reading, rows: pd.DataFrame) -> pd.DataFrame:
    """Of rolling weeks, one ending on each day, every seventh counts everyone once."""
    ends = rows[DATE].drop_duplicates().sort_values()
    if ends.diff().dt.days.median() != 1:
        return rows
    last = ends.iloc[-1]
    reading.note(
        f"a week ends on every day, so only those that end on a {last.day_name()} are read. If "
        "each row is one day's, set `period: day`."
    )
    return rows[rows[DATE].dt.weekday == last.weekday()]


def _counted(reading: Reading, rows: pd.DataFrame, by: str | None, name: str) -> Dated:
    """A line list's people in each day or week, from the first to the last in the file."""
    period = rows.attrs["periods"].get(DATE)
    if period == "year":
        raise reading.error("a line list needs each person's day, week or month. Check `date`.")
    dates = pd.date_range(*rows.attrs["dates"], freq=_STEPS[period], name="date")
    if period == "week" and not rows[DATE].isin(dates).all():
        raise reading.error("its weeks begin on different days. To count by day, set `dated: end`.")
    groups = rows.groupby([DATE, by] if by else DATE)
    counts = (
        groups[name].sum() if name in rows and name != by else groups.size()
    ) * reading.source.scale
    table = pd.concat({name: counts.unstack(fill_value=0)}, axis=1) if by else counts.to_frame(name)
    if by and rows.empty:
        table = pd.DataFrame({(name, "0+"): 0.0}, dates)
    settled = {"line_list": True, "cumulative": False, "period": period, "dated": None}
    reading.source = reading.source.model_copy(update=settled)
    return Dated(table.reindex(dates, fill_value=0), extent=rows.attrs["dates"])


def _added(by_part: pd.DataFrame, is_cumulative: bool) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    by_part = by_part.sort_index()
    if by_part.index.get_level_values(PART).nunique() == 1:
        return by_part.droplevel(PART).rename_axis("date"), None
    present = by_part.notna().any(axis=1).unstack(PART, fill_value=False)
    absent = ~present[present.any(axis=1)]
    values = by_part.groupby(DATE).sum(min_count=1)
    if is_cumulative:
        # An absent part keeps its last total, or the sum would fall and then jump.
        held = by_part.unstack(PART).ffill().stack(PART, future_stack=True)
        values = held.groupby(DATE).sum().reindex(columns=values.columns).where(values.notna())
    return values.rename_axis("date"), absent


def written_values(reading: Reading, parts: Sequence[str] | None = None) -> Dated:
    """`values`: a number for each date, or with `parts` a block of those names (any, if empty)."""
    rows, firsts = {}, {}
    for key, value in reading.source.values.items():
        try:
            first, date = _span(key)
        except ValueError as error:
            raise reading.error(f"{error}.", f"values.{key}") from None
        if date in rows:
            raise reading.error("this date is written twice. Keep one.", f"values.{key}")
        is_block = isinstance(value, dict)
        if is_block != (parts is not None) or (is_block and parts and {*value} - {*parts}):  # type: ignore[misc]
            wanted = "a number" if parts is None else f"a block of {', '.join(parts) or 'numbers'}"
            raise reading.error(f"expected {wanted} for each date.", f"values.{key}")
        if " to " in key:
            firsts[date] = first
        rows[date] = value if is_block else {reading.name: value}
    values = pd.DataFrame.from_dict(rows, orient="index", dtype=float).sort_index()
    if firsts and reading.name in _OF_SINGLE_DAYS:
        raise reading.error("takes single dates. Write one for each value.", "values")
    spans = pd.Series({date: firsts.get(date, date) for date in values.index}) if firsts else None
    return Dated(values.rename_axis("date") * reading.source.scale, firsts=spans)


def refuse_percentages(reading: Reading) -> None:
    """For `values` that count people, of whom 25% would be read as a quarter of one."""
    for key in reading.study.percentages:
        if key.startswith(f"data.{reading.name}.values."):
            raise reading.study.error(
                key, "expected a count, found a percentage. Work out the number that this share is."
            )


def _span(written: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    first, _, last = written.partition(" to ")
    days = pd.Timestamp(as_date(first.strip())), pd.Timestamp(as_date((last or first).strip()))
    if days[0] > days[1]:
        raise ValueError("the first day is after the last. Swap them")
    return days
