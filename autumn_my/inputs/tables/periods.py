"""Cells that name a whole week, month or year."""

import calendar
import datetime
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa

from autumn_my.config.text.spellings import MONTHS, common_year, date_readings, number_readings
from autumn_my.inputs.tables.cell_kinds import MISSING, bare, name_key
from autumn_my.inputs.tables.column import Column
from autumn_my.inputs.tables.grid import Note
from autumn_my.inputs.tables.header import Header

Period = Literal["week", "month", "year"]
Weeks = Literal["iso", "epidemiological"]

_MOST_SPELLINGS = 500
_WEEK = "week|woche|semaine|semana|settimana|minggu|vecka|viikko|uge|uke"
_EPI = r"(?:epi(?:d\w*|-)? ?(?:week|wk|w)|ew|se|me|mmwr ?(?:week)?|(?:minggu|semana) epid?\w*)"
_MARK = rf"(?:{_EPI}|(?:iso ?|kalender)?(?:{_WEEK}|wk|w)|kw|cw|sem|s)"
_YEAR, _GAP = r"(?P<year>(?:19|20|25)\d\d)", r"[-/ _.,:]*"
_NUMBER = rf"(?P<mark>{_MARK}){_GAP}(?P<number>\d\d?)"
_NAMED = [
    re.compile(rf"{_YEAR}{_GAP}{_NUMBER}"),
    re.compile(rf"{_NUMBER}[-/ _.,]+(?:of |de )?{_YEAR}"),
    re.compile(rf"(?P<number>\d\d?)\.? ?(?P<mark>{_MARK}){_GAP}{_YEAR}"),
]
# No point before a lone digit, since a spreadsheet turns 2021.10 into 2021.1.
_NUMBERED = [
    re.compile(rf"{_YEAR}(?:[-/ _]+|(?P<unusual>\.?)(?=\d\d))(?P<number>\d\d?)"),
    re.compile(rf"(?P<number>\d\d?)(?:[-/ _]+|(?P<unusual>\.)){_YEAR}"),
]
_MONTH = [
    re.compile(rf"(?P<month>[a-z]+)[-/ .,]+{_YEAR}"),
    re.compile(rf"{_YEAR}[-/ ]+(?P<month>[a-z]+)"),
    re.compile(rf"{_YEAR}-?m(?P<month>0[1-9]|1[0-2])"),
]
_WEEK_ALONE = re.compile(rf"(?:(?P<mark>{_MARK}){_GAP})?(?P<number>\d\d?)")
_QUALIFIER = "(iso|epi|epid|epidemiological|mmwr|cdc|calendar|kalender|melde|report|reporting)?"
_YEAR_WORD = "(year|yr|jahr|annee|an|ano|anno|tahun|jaar)"
_WEEK_COLUMN = re.compile(
    rf"{_QUALIFIER}{_YEAR_WORD}?{_QUALIFIER}({_WEEK}|wk|kw)(epid?\w*|iso|number|num|no|nr)?"
)
_YEAR_COLUMN = re.compile(rf"{_QUALIFIER}{_YEAR_WORD}(epid?\w*|iso)?")
_START = "commenc|start|begin|first ?day|debut|inicio|inizio|anfang|mula"
_END = "end(ing|ed|s)?|last ?day|fine?|ende|akhir|berakhir|tamat"
_SIDES = {
    side: re.compile(
        rf"(?<![a-z])({words})[a-z]* (date |day )?(of |de |du )?(the |la )?\w*({_WEEK})"
        rf"|({_WEEK}|wk)n? ?({words}){ending}|{others}"
    )
    for side, words, ending, others in (
        ("start", _START, "", r"^(w ?c|week of)$"),
        ("end", _END, "(date)?(?![a-z])", r"^w e$"),
    )
}
_DAY_OF_WEEK = re.compile(rf"{_YEAR}-?w(?P<number>\d\d)-?(?P<day>[1-7])")
_BETWEEN_DATES = re.compile(r" (?:to|au|bis|al?|hingga) | ?[-/_] ?")


class Calendar(NamedTuple):
    """What the study says of its dates."""

    period: str | None = None
    weeks: Weeks | None = None
    has_keys: bool = False
    """Whether the user could say so. `ve` has no such options."""
    dated: str | None = None


class Periods(NamedTuple):
    period: Period
    dates: dict[int, datetime.date]
    """By distinct cell: the last day of a week or month, or the first of a year."""


def is_week_column(name: str) -> bool:
    return bool(_WEEK_COLUMN.fullmatch(name_key(name)))


def side_of_week(name: str) -> str | None:
    """Whether a header says that its dates are the start or the end of a week."""
    words = " ".join(re.findall(r"[^\W_]+", bare(name).replace("é", "e")))
    found = (side for side, pattern in _SIDES.items() if pattern.search(words))
    return None if words.endswith("weekend") and "End" not in name else next(found, None)


def is_year_column(name: str) -> bool:
    return bool(_YEAR_COLUMN.fullmatch(name_key(name)))


def mentions_weeks(name: str) -> bool:
    return bool(re.search(rf"{_WEEK}|(?<![a-z])(wk|kw|se|ew|yw)(?![a-z])|mmwr", bare(name)))


def is_period(text: str) -> bool:
    is_numbered = _first_match([*_NAMED, *_NUMBERED, _DAY_OF_WEEK], text)
    return bool(is_numbered or _month(text) or _year(text) or _span(text))


def day_of_week(text: str) -> datetime.date | None:
    """The day that ISO 8601 writes as 2021-W09-1."""
    found = _DAY_OF_WEEK.fullmatch(text)
    end = found and _week_end(_year(found["year"]), int(found["number"]), begins_on_sunday=False)
    return end - datetime.timedelta(7 - int(found["day"])) if found and end else None


def _span(text: str) -> tuple[datetime.date, datetime.date] | None:
    """The first and last day of 2021-03-01-2021-03-07."""
    for mark in _BETWEEN_DATES.finditer(text[:60]):
        first = date_readings(text[: mark.start()]).get(None)
        if first and (last := date_readings(text[mark.end() :]).get(None)):
            return first, last
    return None


def _spanned_weeks(column: Column, texts: Mapping[int, str]) -> Periods:
    dates = {}
    for code, text in texts.items():
        if not (span := _span(text)) or (span[1] - span[0]).days != 6:
            raise column.error(
                code,
                "is not the first and last day of a week. Correct it, or for other periods put "
                "those days in two columns, and name them as `first_date` and `date`.",
            )
        dates[code] = span[1]
    return Periods("week", dates)


def as_headed_weeks(
    column: Column, dates: np.ndarray, said: Calendar, note: Note
) -> np.ndarray | None:
    """The last days of the weeks, under a header such as "Week commencing"."""
    side = side_of_week(column.name)
    if not (side and said.has_keys) or said.dated or said.period not in (None, "week"):
        return None
    if side == "end":
        steps = np.diff(np.unique(dates[~np.isnat(dates)])) / np.timedelta64(1, "D")
        is_uneven = len(steps) and steps.min() < 7 and np.median(steps) > 1
        return None if is_uneven else dates
    note(
        f"{column.grid.label}, column {column.name!r}: dates were read as the first days of "
        "weeks. If they are the last, set `dated: end`."
    )
    return dates + np.timedelta64(6, "D")


def year_beside(header: Header, at: int) -> int | None:
    """Where the years are, if this column may have only the numbers of weeks."""
    if not mentions_weeks(name := header.names[at]):
        return None
    years = [own for own, each in enumerate(header.names) if is_year_column(each)]
    # Of iso_year and year, iso_week goes with the first.
    return max(years, key=lambda own: _likeness(name, header.names[own]), default=None)


def _likeness(week: str, year: str) -> bool:
    return re.sub(_WEEK, "", name_key(week)) == re.sub(rf"{_YEAR_WORD}$", "", name_key(year))


def with_years(weeks: Column, years: Column | None) -> Column:
    """A column of dates. If it has only the numbers of weeks, their years are joined to them."""
    if not mentions_weeks(weeks.name) or len(weeks.cells) > _MOST_SPELLINGS:
        return weeks
    texts = [_plain(cell) for cell in weeks.cells.to_pylist()]
    found = {
        code: _WEEK_ALONE.fullmatch(text) for code, text in enumerate(texts) if text not in MISSING
    }
    numbers = {
        code: f"{match['mark'] or 'W'}{match['number']}" for code, match in found.items() if match
    }
    if len(numbers) <= len(found) / 2:
        return weeks
    if years is None:
        raise weeks.error(
            next(iter(numbers)),
            "is a week without its year. Add a column named year, or write it as 2021-W09.",
        )
    pairs = pa.array(
        weeks.codes.astype(np.int64) * len(years.cells) + years.codes
    ).dictionary_encode()
    cells = []
    for week, year in (divmod(pair, len(years.cells)) for pair in pairs.dictionary.to_pylist()):
        cells.append(
            f"{_plain(years.cell(year))} {numbers[week]}" if week in numbers else texts[week]
        )
    return replace(weeks, cells=pa.array(cells, pa.string()), codes=pairs.indices.to_numpy())


def read_periods(column: Column, said: Calendar, note: Note) -> Periods | None:
    """The dates of a column in which every cell names a week, a month or a year."""
    texts = {code: _plain(cell) for code, cell in enumerate(column.cells.to_pylist())}
    texts = {code: text for code, text in texts.items() if text not in MISSING}
    place = f"{column.grid.label}, column {column.name!r}"
    if not texts or not is_period(next(iter(texts.values()))):
        return None
    if _span(next(iter(texts.values()))):
        return _spanned_weeks(column, texts)
    if days := {code: day for code, text in texts.items() if (day := day_of_week(text))}:
        # Always the same day of the week is how a week is made into a date.
        if len(days) < len(texts) or len({day.weekday() for day in days.values()}) > 1:
            return None
        ends = {code: day + datetime.timedelta(6 - day.weekday()) for code, day in days.items()}
        return Periods("week", ends) if said.period in (None, "week") else None
    if all(years := [_year(text) for text in texts.values()]):
        note(f"{place}: years were read as their first days.")
        firsts = [datetime.date(year, 1, 1) for year in years]
        return Periods("year", dict(zip(texts, firsts, strict=True)))
    found = {code: _first_match([*_NAMED, *_NUMBERED], text) for code, text in texts.items()}
    weeks = {code: match for code, match in found.items() if match}
    is_in_doubt = False
    if any("mark" in match.re.groupindex for match in weeks.values()):
        for code in (code for code in texts if code not in weeks):
            raise column.unreadable(code, "a week with its year (2021-W09), as the others are")
        return _weeks(column, weeks, said, note)
    if len(weeks) == len(texts):
        period = _meant(column, weeks, said)
        if period == "week":
            return _weeks(column, weeks, said, note)
        is_in_doubt = period is None
    months = {code: _month(text) for code, text in texts.items()}
    for code in (code for code, month in months.items() if not month):
        if len(weeks) == len(texts):
            raise column.error(code, "is not a month. Correct it, or for weeks set `period: week`.")
        return None
    unless = " If they are weeks, set `period: week`." * (is_in_doubt and said.has_keys)
    note(f"{place}: months were read as their last days.{unless}")
    return Periods("month", {code: month for code, month in months.items() if month})


def _plain(cell: str) -> str:
    """A spreadsheet may write 2021 or 202109 as it would any number: 2021.0, or 202,109."""
    text = bare(cell)
    whole = [each for each in number_readings(text).values() if each.is_integer()]
    return f"{whole[0]:.0f}" if whole and not text.isdecimal() else text


def _first_match(patterns: Iterable[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _year(text: str) -> int:
    return common_year(int(text)) if re.fullmatch(_YEAR, text) else 0


def _month(text: str) -> datetime.date | None:
    if not (found := _first_match([*_MONTH, *_NUMBERED], text)):
        return None
    written = found.groupdict().get("month") or found["number"]
    year, month = _year(found["year"]), int(written) if written.isdigit() else MONTHS.get(written)
    if not month or month > 12:
        return None
    return datetime.date(year, month, calendar.monthrange(year, month)[1])


def _meant(column: Column, cells: Mapping[int, re.Match[str]], said: Calendar) -> Period | None:
    """Whether 2021-09 is a week or a month. None if nothing says, and a month is the custom."""
    if said.period == "month":
        return "month"
    if said.period in ("week", "fortnight") or said.weeks or mentions_weeks(column.name):
        return "week"
    if re.search(r"month|monat|mois|bulan|(?<![a-z])mese?(?![a-z])", bare(column.name)):
        return "month"
    numbers = sorted((int(match["year"]), int(match["number"])) for match in cells.values())
    year_ends = {one[1] for one, other in pairwise(numbers) if one[0] < other[0]}
    if max(number for _, number in numbers) > 12:
        # 200315 and 200401 are more likely days of 2020 than weeks of 2003 and 2004.
        if not year_ends or max(year_ends) > 31:
            return "week"
    elif year_ends == {12}:
        return "month"
    elif all(match["unusual"] is None for match in cells.values()):
        return None
    raise column.error(
        next(iter(cells)),
        "could be a week or a month. Set `period: week` or `period: month` in this source, or "
        "write it as 2021-W09 or 2021-09-30.",
    )


def _weeks(
    column: Column, cells: Mapping[int, re.Match[str]], said: Calendar, note: Note
) -> Periods:
    marks = {match.groupdict().get("mark") or "" for match in cells.values()}
    is_said = re.search(r"(?<![a-z])(se|ew)(?![a-z])|epi|mmwr|cdc", bare(column.name))
    is_epi = bool(is_said) or any(re.fullmatch(_EPI, mark) for mark in marks)
    is_epi = (
        said.weeks == "epidemiological" if said.weeks else is_epi and "iso" not in bare(column.name)
    )
    kinds = ["ISO weeks, from Monday to Sunday", "epidemiological weeks, from Sunday to Saturday"]
    other = f"For {kinds[not is_epi]}, set `weeks: {'iso' if is_epi else 'epidemiological'}`."
    other = other if said.has_keys else "For other weeks, write the date of each one's last day."
    dates = {}
    for code, match in cells.items():
        year, week = _year(match["year"]), int(match["number"])
        if not (end := _week_end(year, week, is_epi)):
            cure = other if _week_end(year, week, not is_epi) else "Correct the week or its year."
            raise column.error(code, f"is not among the {kinds[is_epi]}, of {year}. {cure}")
        dates[code] = end
    if not said.weeks:
        place = f"{column.grid.label}, column {column.name!r}"
        note(f"{place}: weeks were read as {kinds[is_epi]}. {other}")
    return Periods("week", dates)


def _week_end(year: int, week: int, begins_on_sunday: bool) -> datetime.date | None:
    """A year's weeks are those with four or more of their days in it."""
    fourth = datetime.date(year, 1, 4)
    since_first_day = (fourth.weekday() + begins_on_sunday) % 7
    end = fourth + datetime.timedelta(7 * week - 1 - since_first_day)
    return end if (end - datetime.timedelta(3)).year == year else None
