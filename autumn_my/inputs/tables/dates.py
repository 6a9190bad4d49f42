"""Reading columns of dates. One order of day and month must explain a whole column."""

import datetime
from collections.abc import Mapping

import numpy as np

from autumn_my.config.text.spellings import (
    DateOrder,
    date_readings,
    in_words,
    number_readings,
)
from autumn_my.inputs.tables.cell_kinds import MISSING, bare
from autumn_my.inputs.tables.column import Column
from autumn_my.inputs.tables.grid import Note, setting
from autumn_my.inputs.tables.periods import (
    Calendar,
    Period,
    as_headed_weeks,
    day_of_week,
    read_periods,
)

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_SERIALS = range(25_569, 73_051)  # 1970 to 2099; other numbers are more likely counts.
_ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first", "year_first")
_TIME_OF_DAY = r"[T ]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?(Z|[+-]\d\d:?\d\d)?$"
_BUDDHIST_YEAR = r"(^|\D)25\d\d(\D|$)|^25\d\d(\d\d){1,2}$"

Readings = dict[int, dict[DateOrder | None, datetime.date]]


def read_dates(
    columns: Mapping[str, Column], order: DateOrder | None, calendar: Calendar, note: Note
) -> tuple[dict[str, np.ndarray], dict[str, Period]]:
    """Dates for each row, and the period that a column names, if it names no days.

    A column that fits either order follows the file's other columns.
    """
    # Times of day would make every cell of a long line list distinct, and so slow to read.
    columns = {name: column.without(_TIME_OF_DAY) for name, column in columns.items()}
    readings: dict[str, Readings] = {}
    periods = {}
    for name, column in columns.items():
        if named := read_periods(column, calendar, note):
            periods[name] = named.period
            readings[name] = {code: {None: date} for code, date in named.dates.items()}
        else:
            readings[name] = _readings(column)
        if column.matching(_BUDDHIST_YEAR).any():
            note(
                f"{column.grid.label}, column {column.name!r}: years from 2500 on were read as "
                "of the Buddhist era, which is 543 ahead."
            )
    orders = {name: _orders(columns[name], found, order) for name, found in readings.items()}
    settled = {possible[0] for possible in orders.values() if len(possible) == 1}
    dates = {}
    for name, column in columns.items():
        possible = [one for one in orders[name] if {one} == settled] or orders[name]
        _refuse_ambiguity(column, readings[name], possible)
        _refuse_half_conversion(column, readings[name])
        distinct = np.full(len(column.cells), "NaT", "datetime64[us]")
        for code, found in readings[name].items():
            distinct[code] = found[None] if None in found else found[possible[0]]
        ends = None if name in periods else as_headed_weeks(column, distinct, calendar, note)
        if ends is not None:
            distinct, periods[name] = ends, "week"
        dates[name] = distinct[column.codes]
    return dates, periods


def _readings(column: Column) -> Readings:
    readings: Readings = {}
    for code, cell in enumerate(column.cells.to_pylist()):
        if (text := bare(cell)) not in MISSING:
            readings[code] = date_readings(text) or serial_readings(text)
            if not readings[code] and (day := day_of_week(text)):
                readings[code] = {None: day}
            if not readings[code]:
                raise column.unreadable(code, "a real date with day, month and year (2021-06-03)")
    return readings


def serial_readings(text: str) -> dict[DateOrder | None, datetime.date]:
    days = [int(number) for number in number_readings(text).values() if int(number) in _SERIALS]
    return {None: _SPREADSHEET_EPOCH + datetime.timedelta(days[0])} if days else {}


def _orders(column: Column, readings: Readings, declared: DateOrder | None) -> list[DateOrder]:
    """The orders that explain every cell."""
    possible = [declared] if declared else list(_ORDERS)
    open_cells = {code: found for code, found in readings.items() if None not in found}
    reason = f"`date_order: {declared}`"
    for code, found in open_cells.items():
        remaining = [order for order in possible if order in found]
        if not remaining:
            raise column.error(
                code,
                f"has its day and month in another order than {reason}. "
                "Write all dates one way, best as 2021-06-03.",
            )
        if remaining[:2] != possible[:2]:
            reason = f"{column.quoted(code)} in row {column.row_of(code)}"
        possible = remaining
    if open_cells and "year_first" in possible[1:]:
        # 13/04/21 could be in 2013, but a run of such dates would then leap from year to year.
        years = [len({found[order].year for found in open_cells.values()}) for order in possible]
        if years[-1] >= min(years[:-1]):
            possible.pop()
    return possible


def _refuse_ambiguity(column: Column, readings: Readings, possible: list[DateOrder]) -> None:
    for code, found in readings.items():
        dates = dict.fromkeys(found[order] for order in possible if order in found)
        if len(dates) > 1:
            raise column.error(
                code,
                f"is ambiguous: it could be {' or '.join(map(in_words, dates))}, and no other date "
                f"in the file settles the order. To say which, {setting('date_order', *possible)}.",
            )


def _refuse_half_conversion(column: Column, readings: Readings) -> None:
    """A spreadsheet in another locale swaps the dates that it can, and leaves the rest as text."""
    converted = [found[None] for found in readings.values() if None in found]
    left = {code: found for code, found in readings.items() if None not in found}
    if not (converted and left) or any(date.day > 12 for date in converted):
        return
    if any({"day_first", "month_first"} <= found.keys() for found in left.values()):
        return
    others = [next(iter(found.values())) for found in left.values()]
    swapped = [date.replace(month=date.day, day=date.month) for date in converted]
    if max(swapped + others) - min(swapped + others) < max(converted + others) - min(
        converted + others
    ):
        raise column.error(
            next(iter(left)),
            "is text, while dates up to the 12th are written another way and seem to have day and "
            "month swapped. Import the original into the spreadsheet again, as text.",
        )
