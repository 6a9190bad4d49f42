"""Poisson regression on person-time: effectiveness is one minus the rate ratio."""

from collections.abc import Sequence

import pandas as pd

from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading import covariates, exposure
from autumn_my.effectiveness.reading.columns import (
    Source,
    check_totals,
    outcome_columns,
    read_records,
)
from autumn_my.effectiveness.reading.covariates import CALENDAR, EXPOSURES
from autumn_my.effectiveness.reading.people import person_time, read_people
from autumn_my.effectiveness.reading.records import SIZE, keep_ages
from autumn_my.effectiveness.reading.totals import keep_parts
from autumn_my.effectiveness.statistics.comparisons import Model, compare, summed
from autumn_my.effectiveness.statistics.estimates import Analysis, Finding, tabulate
from autumn_my.inputs.tables import Kind

BIAS = (
    "People who get vaccinated can differ in exposure, testing and past infection, and whatever "
    "the covariates miss of that is counted as the vaccine's effect or its waning."
)
OUTCOMES = ("cases", "infection", "symptoms", "hospital", "icu", "death", "event")


def rates(sources: Sequence[Source], options: Options) -> Analysis:
    first = sources[0]
    if "person_days" in first:
        return _from_person_time(sources, options)
    if "date_dose1" not in first:
        raise first.missing("person_days", "Give that, or one row a person with date_dose1.")
    return _from_people(sources, options)


def _daily(adjust: Sequence[str]) -> list[str]:
    """An epidemic's rate follows no straight line, so each date gets a term of its own."""
    return ["day" if name == "date" else name for name in adjust]


def _from_person_time(sources: Sequence[Source], options: Options) -> Analysis:
    first = sources[0]
    outcomes = outcome_columns(first, options.outcome) or first.among(OUTCOMES)
    if not outcomes:
        raise first.missing("cases", "Name the column of events with --outcome.")
    usual = covariates.usual_covariates(first, ["date", *CALENDAR])
    adjust = _daily(usual if options.adjust is None else options.adjust)
    by = first.among([*EXPOSURES, "age_group", "period"]) if options.by is None else options.by
    covariates.check_roles(adjust, by, outcomes)
    filters = covariates.filter_columns(first, options)
    detect = covariates.columns_behind(first, [*adjust, *by, *filters])
    kinds: dict[str, Kind] = {"status": "text", **dict.fromkeys(first.among(EXPOSURES), "text")}
    kinds |= dict.fromkeys(["person_days", *outcomes], "count")
    kinds |= dict.fromkeys(first.among(["date"]), "date")
    covariates.mention_unused(first, [*kinds, *detect])
    records = read_records(sources, kinds, detect)
    keep_parts(records, sources, ["person_days", *outcomes], options)
    keep_ages(records, options.min_age)
    check_totals(records, "person_days", outcomes)
    exposure.name_statuses(records, options)
    exposure.name_brands(records.table)
    covariates.derive(records.table, [*adjust, *by], options)
    records.drop_blank(adjust)
    table = records.table.rename(columns={"person_days": SIZE})
    findings = _compared(table, outcomes, adjust, by)
    return Analysis(tabulate(findings), {"dropped.csv": records.report()})


def _from_people(sources: Sequence[Source], options: Options) -> Analysis:
    first = sources[0]
    usual = [*covariates.usual_covariates(first, ()), "date"]
    adjust = _daily(usual if options.adjust is None else options.adjust)
    ages = ["age_group"] if first.among(["age", "age_group"]) else []
    usual_splits = [*first.among(["brand", "booster"]), "since", *ages, "period"]
    by = usual_splits if options.by is None else _daily(options.by)
    covariates.check_roles(adjust, by, options.outcome)
    columns = [name for name in dict.fromkeys([*adjust, *by]) if name not in CALENDAR]
    people = read_people(sources, [name for name in columns if name != "since"], options)
    table = person_time(people, columns, options)
    written = table.rename(columns={"status": "group", SIZE: "person_days"})
    covariates.derive(table, [*adjust, *by], options)
    findings = _compared(table, [people.outcome], adjust, by)
    beside = {"dropped.csv": people.records.report(), "person_time.csv": written}
    return Analysis(tabulate(findings), beside)


def _compared(
    table: pd.DataFrame, outcomes: Sequence[str], adjust: Sequence[str], by: Sequence[str]
) -> list[Finding]:
    cells = summed(table, ["status", *adjust, *by], [SIZE, *outcomes])
    return [
        finding
        for outcome in outcomes
        for finding in compare(cells, Model(outcome, "overall", "poisson", adjust), by)
    ]
