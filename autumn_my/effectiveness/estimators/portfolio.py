"""The efficacy and waning rate of a mix of brands, weighted by the doses given."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from autumn_my.effectiveness.estimators.screening_shares import read_shares
from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading.columns import Source, check_counts, relabelled
from autumn_my.effectiveness.reading.exposure import brand_name
from autumn_my.effectiveness.reading.records import Records
from autumn_my.effectiveness.reading.totals import drop_totals
from autumn_my.effectiveness.statistics.estimates import (
    Analysis,
    Estimate,
    Finding,
    Group,
    Z,
    tabulate,
)
from autumn_my.errors import InputError
from autumn_my.inputs.tables import Kind

BIAS = (
    "Each brand's figures come from its own study, population and variant, so their weighted mean "
    "is a planning figure and not a measured effectiveness."
)
_STATUSES = {1: "partial", 2: "full"}
_DOSE_COLUMNS = ("doses{}", "dose{}", "share{}", "share_dose{}", "dose{}_share")
_EFFICACY_COLUMNS = ("efficacy{}", "efficacy_dose{}", "dose{}_efficacy", "ve{}")
_DECLINE = ("ve_start", "ve_later")
_FASTEST_WANING = 0.1


def portfolio(sources: Sequence[Source], options: Options) -> Analysis:
    records = Records({source.path: _read(source) for source in sources})
    figures = [name for name in records.table if name != "brand"]
    drop_totals(records, sources, ["doses1", "doses2"], options, ignored=figures)
    _check(records)
    table = records.table
    outcome = (*options.outcome, "infection")[0]

    def finding(group: Group, rows: pd.DataFrame, doses: Sequence[int]) -> Finding:
        weights = rows["doses2"] if 2 in doses else rows["doses2"] * 0
        given = weights > 0
        waning = np.average(rows["waning"][given], weights=weights[given]) if any(given) else np.nan
        return Finding(group, outcome, "overall", _mean(rows, doses), extra={"waning": waning})

    findings = [finding(Group("portfolio"), table, list(_STATUSES))]
    findings += [finding(Group(status), table, [dose]) for dose, status in _STATUSES.items()]
    findings += [
        finding(Group(status, brand=brand), rows, [dose])
        for dose, status in _STATUSES.items()
        for brand, rows in table.groupby("brand", observed=True, sort=False)
    ]
    return Analysis(tabulate(findings), {"dropped.csv": records.report()})


def _read(source: Source) -> pd.DataFrame:
    def named(*spellings: str) -> str:
        if not (found := source.among(spellings)):
            raise source.missing(
                spellings[0], "Give brand, doses1, doses2, efficacy1, efficacy2 and waning."
            )
        return found[0]

    doses, shares = (
        {named(*(form.format(dose) for form in forms)): forms[0].format(dose) for dose in _STATUSES}
        for forms in (_DOSE_COLUMNS, _EFFICACY_COLUMNS)
    )
    ends = [f"{end}{n}" for n in _STATUSES for end in ("lower", "upper")]
    shares |= {name: name for name in source.among([*ends, *_DECLINE])}
    waning = dict.fromkeys(source.among(["waning", "waning_per_day", "waning_rate"])[:1], "waning")
    kinds: dict[str, Kind] = {"brand": "text", **dict.fromkeys(doses, "percent")}
    kinds |= dict.fromkeys([*waning, *source.among(["days"])], "number")
    table = source.read(kinds).join(read_shares(source, list(shares)))
    table["brand"] = relabelled(table["brand"], brand_name)
    table = table.rename(columns=doses | shares | waning)
    return table.reindex(columns=table.columns.union([*ends, *_DECLINE, "days", "waning"]))


def _check(records: Records) -> None:
    """Refuse impossible values, and fill in `waning` from a decline."""
    records.drop_blank(["brand"])
    table = records.table
    records.refuse(table["brand"].duplicated(), "this brand is given twice. Remove one row.")
    for dose in _STATUSES:
        doses, efficacy = table[f"doses{dose}"], table[f"efficacy{dose}"]
        records.refuse(doses.isna(), f"doses{dose} is blank. Write 0 if none were given.")
        records.refuse(efficacy.isna() & (doses > 0), f"efficacy{dose} is blank. Give it.")
        records.refuse(efficacy > 1, f"efficacy{dose} is above 100%. Correct it.")
        lower, upper = table[f"lower{dose}"], table[f"upper{dose}"]
        records.refuse(
            (lower > efficacy) | (upper < efficacy) | (upper >= 1),
            f"expected lower{dose} <= efficacy{dose} <= upper{dose} < 100%. Correct them.",
        )
    check_counts(records, ["doses1", "doses2"])
    if not table[["doses1", "doses2"]].to_numpy().any():
        raise InputError(f"{records.label}: no doses were given. Give counts or shares of doses.")
    for name in (*_DECLINE, "days"):
        records.refuse(table[name] <= 0, f"{name} must be above 0 to give a rate. Correct it.")
    decline = np.log(table["ve_start"] / table["ve_later"]) / table["days"]
    table["waning"] = table["waning"].fillna(decline)
    records.refuse(
        table["waning"].abs() > _FASTEST_WANING,
        "at this waning, protection would last days. Give a rate per day, such as 0.0013.",
    )
    if table["waning"].notna().any():
        is_lacking = table["waning"].isna() & (table["doses2"] > 0)
        records.refuse(is_lacking, "waning is blank. Give it, or ve_start, ve_later and days.")


def _mean(rows: pd.DataFrame, doses: Sequence[int]) -> Estimate:
    """The interval treats the brands' estimates as independent and log-normal in risk."""
    weight, efficacy, lower, upper = (
        np.concatenate([rows[f"{name}{dose}"] for dose in doses])
        for name in ("doses", "efficacy", "lower", "upper")
    )
    if not (given := weight > 0).any():
        return Estimate.withheld("no such doses were given")
    risks = (weight * (1 - efficacy))[given] / weight.sum()
    errors = np.log((1 - lower) / (1 - upper))[given] / (2 * Z)
    if np.isnan(errors).any():
        return Estimate(100 * (1 - risks.sum()), note="no interval was given for every efficacy")
    return Estimate.from_log_ratio(
        np.log(risks.sum()), np.linalg.norm(risks * errors) / risks.sum()
    )
