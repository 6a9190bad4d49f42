"""Logistic regression in a cohort: effectiveness is one minus the odds ratio."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading import covariates, exposure
from autumn_my.effectiveness.reading.columns import Source, check_counts, read_records
from autumn_my.effectiveness.reading.covariates import EXPOSURES
from autumn_my.effectiveness.reading.linelists import is_case_list, is_death_list, read_line_lists
from autumn_my.effectiveness.reading.records import SIZE, Records, keep_ages, keep_chosen
from autumn_my.effectiveness.reading.totals import keep_parts
from autumn_my.effectiveness.statistics.comparisons import (
    Model,
    against_unvaccinated,
    compare,
    numbered_groups,
    summed,
)
from autumn_my.effectiveness.statistics.estimates import Analysis, Effect, tabulate
from autumn_my.errors import InputError
from autumn_my.inputs.tables import Kind
from autumn_my.progress import log, task

BIAS = (
    "Cases are those who were tested, so the estimate is biased wherever vaccination changes who "
    "gets tested, or the vaccinated differ in health in ways that the covariates miss."
)
ADULT = 18
TREND_DAYS = 56
"""Line lists that span more days than this are adjusted for a trend by default."""
_OUTCOMES = ("infection", "hospital", "icu", "death", "event", "outcome")
_LARGEST_CODE = 9
_SIZES = ("cases", "population", "n", "total", "count")


class _Cohort(NamedTuple):
    records: Records
    outcomes: Sequence[str]
    adjust: Sequence[str]
    by: Sequence[str]
    effect: Effect


def cohort(sources: Sequence[Source], options: Options) -> Analysis:
    lists = [source for source in sources if is_case_list(source) or is_death_list(source)]
    if is_ministry := bool(lists):
        # The ministry's key to its district codes lies beside the lists, so a pattern catches it.
        for other in (each for each in sources if each not in lists and "idxd" not in each):
            raise InputError(
                f"{other.path}: is not one of the ministry's line lists. Run it alone."
            )
        sources = lists
    read = _from_line_lists if is_ministry else _from_tables
    records, outcomes, adjust, by, effect = read(sources, options)
    covariates.check_roles(adjust, by, outcomes)
    covariates.derive(records.table, [*adjust, *by], options)
    dates = ["date"] if options.every else []
    records.drop_blank([*adjust, *dates])
    keys = ["status", *adjust, *by, *dates]
    cells = summed(records.table, keys, [SIZE, *outcomes])
    if is_ministry and "death" in outcomes:
        _mark_deaths_without_cases(records, cells, adjust, by)
    beside = {"dropped.csv": records.report()}
    del records
    models = [Model(outcome, effect, "binomial", adjust) for outcome in outcomes]
    findings = [finding for model in models for finding in compare(cells, model, by)]
    if options.every:
        beside["ve_by_end_date.csv"] = _as_the_end_moves(cells, models, options.every)
    return Analysis(tabulate(findings), beside)


def _from_line_lists(sources: Sequence[Source], options: Options) -> _Cohort:
    outcomes = options.outcome or ("death",)
    cases = [source for source in sources if is_case_list(source)]
    if not cases or ("death" in outcomes and len(cases) == len(sources)):
        lacking = "linelist_deaths.csv" if cases else "linelist_cases files"
        raise InputError(f"{sources[0].path}: needs the ministry's {lacking} too. Give both lists.")
    if options.overall:
        raise InputError("--overall: the line lists hold only cases. Leave the option out.")
    if "death" in outcomes and len(outcomes) > 1:
        raise InputError("--outcome: death joins two lists, so estimate it in a run of its own.")
    used = sources if "death" in outcomes else cases
    adjust = ["age", "sex", "nationality"] if options.adjust is None else list(options.adjust)
    columns = covariates.columns_behind(cases[0], [*adjust, *(options.by or ()), *outcomes])
    for source in used:
        for name in (
            name for name in columns if name not in (*source.among(columns), "death", "since")
        ):
            raise source.missing(name, "Every list needs it: leave out the column or the file.")
    youngest = ADULT if options.min_age is None else options.min_age
    records = read_line_lists(used, columns, replace(options, min_age=youngest))
    check_counts(records, outcomes)
    dates = records.table["date"]
    if options.adjust is None and (dates.max() - dates.min()).days > TREND_DAYS:
        adjust.append("date")
    if "comorbidity" in columns and "death" in outcomes:
        log.warning(
            "Comorbidity is recorded far more often in the death list than among cases of the same "
            "age, so the two columns may not measure one thing."
        )
    by = cases[0].among(["brand", "booster"]) if options.by is None else options.by
    return _Cohort(records, outcomes, adjust, by, "among_cases")


def _from_tables(sources: Sequence[Source], options: Options) -> _Cohort:
    first = sources[0]
    outcomes = list(options.outcome) or first.among(_OUTCOMES) or first.among(["symptoms"])
    if not outcomes and "population" in first:
        outcomes = first.among(["cases"])
    if not outcomes:
        raise first.missing("death", "Name the column of outcomes with --outcome.")
    sizes = first.among(["population"] * options.overall + list(_SIZES))
    size = [name for name in sizes if name not in outcomes][:1]
    is_overall = options.overall or size == ["population"] or "infection" in first
    adjust = options.adjust
    if adjust is None:
        usual = covariates.usual_covariates(first, ["date", "week", "month", "period"])
        usual += [] if is_overall else first.among(["symptoms"])
        adjust = tuple(name for name in usual if name not in outcomes)
    by = first.among(EXPOSURES) if options.by is None else options.by
    kinds = _exposure_columns(first)
    kinds |= dict.fromkeys(size, "count")
    filters = covariates.filter_columns(first, options)
    detect = covariates.columns_behind(first, [*adjust, *by, *filters, *outcomes])
    if "status" not in kinds:
        detect = [name for name in detect if name != "since"]
    if "date" in first and ("date" in detect or options.from_ or options.to or options.every):
        kinds["date"] = "date"
    covariates.mention_unused(first, [*kinds, *detect])
    records = read_records(sources, kinds, detect)
    _prepare(records, sources, size, outcomes, options)
    if size and options.adjust is None:
        adjust = tuple(name for name in adjust if not _is_a_tally(records, name))
    return _Cohort(records, outcomes, adjust, by, "overall" if is_overall else "among_cases")


def _is_a_tally(records: Records, name: str) -> bool:
    """In grouped rows, a column such as `symptomatic` may count people and not describe them."""
    if name not in ("sex", "nationality", "comorbidity", "symptoms"):
        return False
    column = records.table[name]
    if is_tally := column.dtype.kind == "f" and column.max() > _LARGEST_CODE:
        log.warning(f"{records.label}: {name} looks like a count, so it is not adjusted for.")
    return bool(is_tally)


def _exposure_columns(source: Source) -> dict[str, Kind]:
    kinds: dict[str, Kind] = dict.fromkeys(source.among(["brand", "booster"]), "text")
    if "days_dose1" in source:
        return kinds | dict.fromkeys(source.among(exposure.DOSE_DAYS), "number")
    if "date_dose1" in source and "date" in source:
        return kinds | dict.fromkeys(source.among([*exposure.DOSE_DATES, "date"]), "date")
    if "status" not in source:
        raise source.missing("status", "Give group, or days_dose1, or date and date_dose1.")
    return kinds | dict.fromkeys(source.among(["status", "since"]), "text")


def _prepare(
    records: Records,
    sources: Sequence[Source],
    size: list[str],
    outcomes: Sequence[str],
    options: Options,
) -> None:
    if options.every:
        records.require("date", "--every")
    if size:
        keep_parts(records, sources, [*size, *outcomes], options)
        keep_ages(records, options.min_age)
    else:
        keep_chosen(records, options)
    check_counts(records, [*size, *outcomes])
    records.table[SIZE] = records.table[size[0]] if size else 1.0
    cure = "Correct one of them." if size else "For grouped counts, add a column 'cases'."
    for outcome in outcomes:
        problem = f"{outcome} is more than {size[0] if size else 1}. {cure}"
        records.refuse(records.table[outcome] > records.table[SIZE], problem)
    exposure.name_brands(records.table)
    if "status" in records.table:
        exposure.name_statuses(records, options)
        return
    if "date_dose1" in records.table:
        records.drop_blank(["date"])
        exposure.days_since_doses(records.table)
    exposure.assign_statuses(records, options)


def _mark_deaths_without_cases(
    records: Records, cells: pd.DataFrame, adjust: Sequence[str], by: Sequence[str]
) -> None:
    """Mark the deaths beyond the number of cases in their stratum, for each way of grouping."""
    deaths = records.table[records.table["death"] > 0]
    if deaths.empty:
        return
    cases = cells[cells[SIZE] > 0]
    both = pd.concat([cases.assign(death=0.0).set_axis(-1 - cases.index), deaths[cells.columns]])
    marked = deaths.index[:0]
    for split in ["", *by]:
        kind = split if split in EXPOSURES else ""
        keys = [numbered_groups(both, kind)[0], *adjust, *([split] if split != kind else [])]
        strata = both.groupby(keys, observed=True, dropna=False, sort=False)
        is_spare = (strata["death"].cumsum() > strata[SIZE].transform("sum")) & (both["death"] > 0)
        spare = both.index[is_spare].difference(marked)
        where = f", once divided by {split}," if split else ""
        records.mark(
            spare, "kept", f"a death whose stratum{where} has too few cases, so one is added"
        )
        marked = marked.union(spare)


def _as_the_end_moves(cells: pd.DataFrame, models: Sequence[Model], every: int) -> pd.DataFrame:
    """Estimates by status from the data up to each end date. The last is the full analysis."""
    cells = summed(
        cells, ["status", "date", *models[0].covariates], [SIZE, *(each.outcome for each in models)]
    )
    dates = pd.DatetimeIndex(cells["date"].unique()).sort_values()
    grid = pd.date_range(dates[0] + pd.Timedelta(days=every - 1), dates[-1], freq=f"{every}D")
    ends = dates[dates.searchsorted(grid, "right") - 1].unique().union(dates[-1:])
    tables = []
    with task("Moving the end date", len(ends)) as advance:
        for end in ends:
            so_far = cells[cells["date"] <= end]
            found = [finding for model in models for finding in against_unvaccinated(so_far, model)]
            tables.append(tabulate(found).assign(end_date=end))
            advance()
    table = pd.concat(tables, ignore_index=True)
    return table[["end_date", *table.columns.drop("end_date")]]
