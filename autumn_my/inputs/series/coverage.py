"""Reading the share of each age that has been vaccinated so far in a campaign."""

from dataclasses import replace
from pathlib import Path
from typing import cast

import pandas as pd

from autumn_my.inputs.series.dated import Dated, written_values
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.region_rows import DATE, PART, STATE, read_rows, without_repeats
from autumn_my.inputs.tables import Kind, read_header
from autumn_my.inputs.tables.header import MissingColumnError

EVERYONE = "0+"
_ROUNDING = 1e-6
_SUSPICIOUSLY_LOW = 0.01


def read_coverage(reading: Reading) -> Dated:
    """Shares by date, with a column for each label of age."""
    source = reading.source
    if not source.values:
        dated = _from_files(reading)
    elif isinstance(next(iter(source.values.values())), dict):
        dated = written_values(reading, [])
    else:
        dated = written_values(reading)
        dated = replace(dated, values=dated.values.set_axis([EVERYONE], axis=1))
    _check_shares(reading, dated.values)
    return replace(dated, values=dated.values.clip(upper=1).dropna(how="all"))


def _from_files(reading: Reading) -> Dated:
    source = reading.source
    names = list(dict.fromkeys(source.column or [reading.name]))
    age = source.age or "age"
    try:
        rows = _rows(reading, names, age)
    except MissingColumnError as error:
        if source.age or error.name != age:
            raise
        rows = _rows(reading, names, None).assign(**{age: EVERYONE})
    if STATE in rows or rows[PART].nunique() > 1:
        raise reading.error(
            f"has only parts of {reading.study.region}, and shares cannot be added up. Give rows "
            "for the whole of it."
        )
    shares = rows.reindex(columns=names).astype(float)
    for file, own in shares.groupby(level="file", sort=False):
        if own.isna().all(axis=None):
            raise reading.error(
                f"{file} has no values of {', '.join(names)} for {reading.study.region}. Add the "
                f"name of its column to the list. It has {', '.join(_header(reading, str(file)))}.",
                "column",
            )
    if unused := [name for name in names if shares[name].isna().all()]:
        reading.note(f"no file has values of {', '.join(unused)}. Check `column`.")
    rows = rows.assign(**{reading.name: shares.mean(axis=1)}).dropna(subset=reading.name)
    by_age, repeated = without_repeats(source, rows, [DATE, age], [reading.name], reading)
    values = by_age[reading.name].droplevel(PART).unstack(age).sort_index().rename_axis("date")
    kept = f"the {source.duplicates} is used" if source.duplicates else "they agree, and count once"
    oddities = {f"rows are repeated ({kept})": pd.DatetimeIndex(repeated[DATE].unique())}
    return Dated(values * source.scale, oddities)


def _rows(reading: Reading, names: list[str], age: str | None) -> pd.DataFrame:
    kinds: dict[str, Kind] = {reading.source.date or "date": "date"}
    kinds |= dict.fromkeys(names, "percent")
    kinds |= {age: "text"} if age else {}
    return read_rows(reading, reading.source, kinds, names if len(names) > 1 else (), age)


def _header(reading: Reading, file: str) -> list[str]:
    return list(read_header(Path(file), reading.source.format, [reading.source.date or "date"]))


def _check_shares(reading: Reading, values: pd.DataFrame) -> None:
    cells = pd.Series(values.stack(future_stack=True)).dropna()
    most, scale = cells.max(), reading.source.scale

    def cell(at: object) -> str:
        date, label = cast(tuple[pd.Timestamp, str], at)
        return f"{cells[date, label]:,.1%} at ages {label} on {date.date()}"

    if cells.min() < 0:
        raise reading.error(f"is {cell(cells.idxmin())}. Correct it: no share is below 0.")
    if most > 1 + _ROUNDING:
        if most / scale <= 100 and (scale > 0.01 and most > 1.5):
            cure = "For figures in percent, set `scale: 0.01`."
        else:
            cure = "No share is over 100%. Correct it, or give numbers of doses as `data.doses`."
        raise reading.error(f"is {cell(cells.idxmax())}. {cure}")
    if scale < 1 and 0 < most <= _SUSPICIOUSLY_LOW:
        reading.note(f"is at most {most:.2%}. If the figures are not in percent, remove `scale`.")
