"""A source's rows as they stood on a date, from a column that says when each was published."""

from collections.abc import Mapping, Sequence

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.errors import InputError
from autumn_my.inputs.sources.file_rows import DATE, LABEL
from autumn_my.inputs.sources.reading import FOR_EVER, Reading, Vintages

_FEWEST_REVISIONS = 10


def refuse_without_vintages(
    reading: Reading, table: Table, frames: Mapping[str, pd.DataFrame]
) -> None:
    """A file without the column is the final record, which is no use alone."""
    if not any(table.vintage in frame for frame in frames.values()):
        raise reading.error(
            f"{next(iter(frames))} has no column '{table.vintage}'. Name the column of the dates "
            "on which its rows were published, or remove this key.",
            "vintage",
        )
    for file, frame in frames.items():
        if table.vintage in frame and len(blank := frame[frame[table.vintage].isna()]):
            raise InputError(
                f"{file}, row {blank.index[0]}: {table.vintage} is blank. Write the date on which "
                "the row was published, or delete the row."
            )


def as_published(
    reading: Reading, table: Table, rows: pd.DataFrame, keys: Sequence[str], values: Sequence[str]
) -> pd.DataFrame:
    """For each of the keys, the latest rows that were out by `reading.known_on`.

    Rows about later days are the latest of all. A reader that is cut at that date never sees them.
    """
    column = str(table.vintage)
    is_final, published = rows[column].isna(), rows[column].fillna(FOR_EVER)
    dates = pd.DatetimeIndex(rows[column].dropna().unique()).sort_values()
    reading.vintages = vintages = Vintages(dates, bool(is_final.any()))
    by = [rows[name] for name in rows if name in keys or name.startswith(LABEL)] or [0 * is_final]
    if not table.line_list and values and DATE in rows:
        _refuse_additions(reading, rows[~is_final], published, by, values[0])
    is_known = pd.Series(True, rows.index)
    if reading.known_on is not None and not vintages.is_replaced_on(reading.known_on):
        day = pd.Timestamp(reading.known_on)
        is_known = (published <= day) | (rows[DATE] > day if DATE in rows else False)
        if not is_known.any():
            raise reading.not_there(
                f"its first vintage is of {dates[0].date()}, so nothing was known on "
                f"{reading.known_on}. Use a later origin, or remove `vintage`."
            )
    if table.line_list and vintages.has_final:
        raise reading.error("every file of a line list needs this column. Add it.", "vintage")
    if not table.line_list:
        latest = published.where(is_known).groupby(by, dropna=False).transform("max")
        is_known &= published == latest
    return rows[is_known].drop(columns=column)


def _refuse_additions(
    reading: Reading, rows: pd.DataFrame, published: pd.Series, by: list[pd.Series], value: str
) -> None:
    """A reporting triangle holds what each vintage added, which would be read as a collapse."""
    groups = rows[value].to_frame().assign(on=published).sort_values("on")[value].groupby(by)
    first, last = (each[groups.count() > 1] for each in (groups.first(), groups.last()))
    is_telling = first >= 5
    if is_telling.sum() >= _FEWEST_REVISIONS and (last < first / 2)[is_telling].mean() > 0.5:
        raise reading.error(
            "most figures fall by half or more in later vintages, as if each row held only what "
            "was added. Give each row the whole figure as it then stood.",
            "vintage",
        )
