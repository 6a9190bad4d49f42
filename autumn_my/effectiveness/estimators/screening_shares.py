"""Screening from shares: pcv, of the cases, and ppv, of the population."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from autumn_my.effectiveness.estimators.screening import Strata, farrington, strata_columns
from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading import covariates, exposure
from autumn_my.effectiveness.reading.columns import Source, canonical, check_counts, relabelled
from autumn_my.effectiveness.reading.exposure import UNVACCINATED
from autumn_my.effectiveness.reading.records import Records
from autumn_my.effectiveness.reading.totals import keep_parts
from autumn_my.effectiveness.statistics.comparisons import subgroups
from autumn_my.effectiveness.statistics.estimates import (
    FEWEST_EVENTS,
    Analysis,
    Counts,
    Estimate,
    Finding,
    Group,
    tabulate,
)
from autumn_my.inputs.tables import Kind
from autumn_my.progress import log

_ROUNDING = 0.02


def read_shares(source: Source, names: Sequence[str]) -> pd.DataFrame:
    """Columns on one scale as fractions, whether written as 0.28, 28 or 28%."""
    table = source.read(dict.fromkeys(names, "percent"))
    written = source.read(dict.fromkeys(names, "text"))
    unsigned = [
        name
        for name in names
        if "%" not in "".join([*written[name].cat.categories, str(source.spelling(name))])
    ]
    fractions = unsigned if table[unsigned].abs().max().max() <= 1 else []
    if fractions:
        log.warning(
            f"{source.path}: {', '.join(fractions)} read as fractions of 1. "
            "For percentages, add % signs."
        )
    table[[name for name in names if name not in fractions]] /= 100
    return table[list(names)]


def from_shares(sources: Sequence[Source], options: Options) -> Analysis:
    first = sources[0]
    adjust, by = strata_columns(first, options)
    kinds: dict[str, Kind] = dict.fromkeys(["status", *first.among(["outcome"])], "text")
    kinds |= dict.fromkeys(first.among(["cases"]), "count")
    kinds |= dict.fromkeys(first.among(["date"]), "date")
    detect = covariates.columns_behind(first, [*adjust, *by, *first.among(["state"])])
    covariates.mention_unused(first, [*kinds, *detect, "pcv", "ppv"])
    records = Records(
        {s.path: s.read(kinds, detect).join(read_shares(s, ["pcv", "ppv"])) for s in sources}
    )
    keep_parts(records, sources, first.among(["cases"]), options, ignored=["pcv", "ppv"])
    check_counts(records, ["pcv", "ppv"])
    for name in ("pcv", "ppv"):
        records.refuse(records.table[name] > 1, f"{name} is above 100%. Give a share.")
    exposure.name_statuses(records, options, needs_reference=False)
    _name_outcomes(records, options)
    covariates.derive(records.table, [*adjust, *by], options)
    table = _with_reference(records, ["outcome", *first.among(["date"]), *detect])
    findings = [
        Finding(Group(status, subgroup=subgroup), outcome, "overall", *_estimates(rows), adjust)
        for outcome, of_outcome in table.groupby("outcome", observed=True, sort=False)
        for subgroup, part in subgroups(of_outcome, by)
        for status, rows in part.groupby("status", observed=True)
    ]
    return Analysis(tabulate(findings), {"dropped.csv": records.report()})


def _name_outcomes(records: Records, options: Options) -> None:
    if "outcome" not in records.table:
        records.table["outcome"] = (*options.outcome, "infection")[0]
        return
    records.drop_blank(["outcome"])
    records.table["outcome"] = relabelled(records.table["outcome"], canonical)
    if options.outcome:
        records.drop(~records.table["outcome"].isin(options.outcome), "another outcome")


def _with_reference(records: Records, keys: list[str]) -> pd.DataFrame:
    """Add the unvaccinated's shares: those of their own row, or else the rest of each pair."""
    table = records.table
    if "cases" not in table:
        table["cases"] = np.nan
    records.refuse(table["cases"] < 0, "cases is negative. Give a count.")
    twice = table.duplicated(["status", *keys])
    records.refuse(twice, "this group is given twice. Add a column such as outcome, age or week.")
    is_reference = table["status"] == UNVACCINATED
    strata = [table[key] for key in keys]
    for name in ("pcv", "ppv"):
        own = table[name].where(is_reference).groupby(strata, dropna=False).transform("max")
        total = table[name].groupby(strata, dropna=False).transform("sum")
        records.refuse(
            own.notna() & ((total - 1).abs() > _ROUNDING),
            f"with a row for the unvaccinated, {name} must add up to 100% over the groups. "
            "Give each group's share of the whole, not its attack rate.",
        )
        table[f"reference_{name}"] = own.fillna(1 - table[name])
    has_reference = is_reference.groupby(strata, dropna=False).transform("any")
    cases = table["cases"].groupby(strata, dropna=False)
    # Shares of one whole have one total, so numbers that differ are each group's own cases.
    is_own = has_reference & (cases.transform("nunique") > 1)
    table["cases"] = table["cases"].where(~is_own, cases.transform("sum"))
    if not has_reference.all() and table["status"].nunique() > 1:
        log.warning(
            "Each share is read as one among that group and the unvaccinated alone. If they are "
            f"shares of everyone, add a row for the group '{UNVACCINATED}'."
        )
    return table[~is_reference]


def _estimates(rows: pd.DataFrame) -> tuple[Estimate, Estimate, Counts]:
    cases = rows["cases"].to_numpy()
    pcv, ppv, other_pcv, other_ppv = (
        rows[name].to_numpy() for name in ("pcv", "ppv", "reference_pcv", "reference_ppv")
    )
    counts = Counts(events=cases @ pcv, reference_events=cases @ other_pcv)
    if not all(shares.any() for shares in (pcv, ppv, other_pcv, other_ppv)):
        estimate = Estimate.withheld("a share is 0% or 100%, which leaves an empty cell")
    elif np.isnan(cases).any() and len(rows) > 1:
        estimate = Estimate.withheld("strata can be combined only with each one's number of cases")
    elif np.isnan(cases).any():
        centre = math.log(pcv[0] / other_pcv[0] * other_ppv[0] / ppv[0])
        estimate = Estimate.from_log_ratio(centre, math.nan, "an interval needs the column 'cases'")
    elif min(counts.events, counts.reference_events) < FEWEST_EVENTS:
        estimate = Estimate.withheld(f"fewer than {FEWEST_EVENTS} cases in a group")
    else:
        estimate = farrington(Strata(cases * pcv, ppv, cases * other_pcv, other_ppv), widen=True)
    return estimate, estimate if len(rows) == 1 else Estimate(), counts
