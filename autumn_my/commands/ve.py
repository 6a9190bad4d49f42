"""Vaccine effectiveness from surveillance data."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from autumn_my.commands.folders import refuse_to_replace
from autumn_my.config.regions import expand_regions, resolve_region
from autumn_my.config.yaml.fields import TableFormat, as_date, as_number
from autumn_my.effectiveness.methods import METHODS, analyse
from autumn_my.effectiveness.options import Options, flag
from autumn_my.effectiveness.reading.columns import canonical
from autumn_my.effectiveness.statistics.estimates import Analysis
from autumn_my.effectiveness.vaccine_file import VaccineFile
from autumn_my.errors import InputError, RegionsFailed, suggestion
from autumn_my.progress import current_region
from autumn_my.results.files import store

Names = str | Sequence[str] | None
Date = str | datetime.date
_FORMAT = tuple(TableFormat.model_fields)


def ve(
    method: str,
    *files: str | Path,
    outcome: Names = None,
    adjust: Names = None,
    by: Names = None,
    from_: Date | None = None,
    to: Date | None = None,
    region: Names = None,
    min_age: int | None = None,
    partial_days: int | None = None,
    full_days: int | None = None,
    boosted_days: int | None = None,
    waned_days: int | None = None,
    since: str | Sequence[int] | None = None,
    age_bands: str | Sequence[int] | None = None,
    periods: Date | Sequence[Date] | None = None,
    every: int | None = None,
    keep_first_dates: bool = False,
    overall: bool = False,
    bootstrap: int | None = None,
    seed: int | None = None,
    totals: Names = None,
    not_totals: Names = None,
    vaccine: Names = None,
    strain: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
    data: str | Path | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> pd.DataFrame | dict[str, pd.DataFrame]:
    """Estimate by `screening`, `cohort`, `rates`, `matched` or `portfolio`, and return ve.csv.

    Each keyword is the flag of the same name. Several regions give a dictionary of tables.
    """
    given = {name: v for name, v in locals().items() if v is not None and v is not False}
    if method not in METHODS:
        raise InputError(f"ve: there is no method {method!r}. {suggestion(method, METHODS)}")
    options = _options(method, given)
    if strain and not vaccine:
        raise InputError("--strain labels the estimates in a vaccine file. Add --vaccine BRAND.")
    if vaccine and out is None:
        raise InputError("vaccine: writes a file, so it needs a folder. Give out.")
    paths = [Path(file).expanduser() for file in files]
    regions = [resolve_region(name) for name in expand_regions(_listed(region))]
    runs = {}
    for each in regions or (None,):
        folder = None if out is None else Path(out).expanduser()
        folder = folder / each.slug if folder and each and len(regions) > 1 else folder
        vaccines = [VaccineFile(str(name), strain, folder) for name in _listed(vaccine) if folder]
        names = ["ve.csv", "ve.png", "dropped.csv", *(file.name for file in vaccines)]
        refuse_to_replace(folder, names, force)
        runs[each.name if each else ""] = (folder, vaccines)

    def run(name: str) -> pd.DataFrame:
        return _run(method, paths, replace(options, region=name or None), *runs[name], force)

    return run(*runs) if len(runs) == 1 else _each_region(run, runs)


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _items(value: Any) -> list[Any]:
    """A list, in which text may hold several items between commas."""
    parts = [item.split(",") if isinstance(item, str) else [item] for item in _listed(value)]
    return [item for part in parts for item in part if str(item).strip()]


def _columns(value: Any) -> tuple[str, ...]:
    names = dict.fromkeys(canonical(str(item)) for item in _items(value))
    return tuple(name for name in names if name != "none")


def _whole(value: Any) -> int:
    if not (number := as_number(value)).is_integer():
        raise ValueError(f"expected a whole number, found {value}")
    return int(number)


_PARSERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(["outcome", "adjust", "by"], _columns),
    **dict.fromkeys(["from_", "to"], as_date),
    **dict.fromkeys(["since", "age_bands"], lambda value: tuple(map(_whole, _items(value)))),
    **dict.fromkeys(["keep_first_dates", "overall"], bool),
    "periods": lambda value: tuple(map(as_date, _items(value))),
    **dict.fromkeys(["totals", "not_totals"], lambda value: tuple(map(str, _listed(value)))),
    "region": lambda value: None,
    "data": lambda value: Path(value).expanduser(),
}


def _options(method: str, given: dict[str, Any]) -> Options:
    parsed = {}
    for name in (name for name in Options.__dataclass_fields__ if name in given):
        if name not in METHODS[method].options:
            raise InputError(f"{flag(name)}: does not apply to ve {method}. Leave it out.")
        try:
            parsed[name] = _PARSERS.get(name, _whole)(given[name])
        except ValueError as error:
            raise InputError(f"{flag(name)}: {error}.") from None
    try:
        format = TableFormat(**{name: given[name] for name in _FORMAT if name in given})
    except ValidationError as error:
        first = error.errors()[0]
        problem = first["msg"].removeprefix("Value error, ")
        raise InputError(f"{flag(str(first['loc'][0]))}: {problem}.") from None
    return Options(**parsed, format=format)


def _each_region(
    run: Callable[[str], pd.DataFrame], names: Iterable[str]
) -> dict[str, pd.DataFrame]:
    results, errors = {}, {}
    for name in names:
        token = current_region.set(name)
        try:
            results[name] = run(name)
        except InputError as error:
            errors[name] = error
        finally:
            current_region.reset(token)
    if errors:
        raise RegionsFailed(errors, results)
    return results


def _run(
    method: str,
    paths: Sequence[Path],
    options: Options,
    folder: Path | None,
    vaccines: Sequence[VaccineFile],
    force: bool,
) -> pd.DataFrame:
    analysis = analyse(method, paths, options)
    if folder is not None:
        source = _source(method, paths, options)
        texts = {file.name: file.text(analysis.table, source) for file in vaccines}
        refuse_to_replace(folder, analysis.beside, force)
        _write(analysis, f"Vaccine effectiveness by {METHODS[method].title}", folder)
        for name, text in texts.items():
            store.write_text(text, folder / name)
    return analysis.table


def _source(method: str, paths: Sequence[Path], options: Options) -> str:
    files = ", ".join(path.name for path in paths) or "the ministry's daily files"
    limits = {"in": options.region, "from": options.from_, "to": options.to}
    scope = "".join(f", {word} {limit}" for word, limit in limits.items() if limit)
    return (
        f"autumn-my ve {method} on {files}{scope}. The priors hold sampling error only. "
        + METHODS[method].bias
    )


def _write(analysis: Analysis, title: str, folder: Path) -> None:
    from autumn_my.results.figures import forest, style

    for name, table in {"ve.csv": analysis.table, **analysis.beside}.items():
        store.write_csv(table, folder / name)
    style.save_figure(forest.forest_plot(analysis.table, title), folder / "ve.png")
    if (moving := analysis.beside.get("ve_by_end_date.csv")) is not None:
        style.save_figure(forest.end_date_plot(moving), folder / "ve_by_end_date.png")
