"""The screening method: the vaccinated share of cases against that of the population."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import chdtrc, expit

from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading import covariates, exposure
from autumn_my.effectiveness.reading.columns import (
    Source,
    check_totals,
    outcome_columns,
    read_records,
)
from autumn_my.effectiveness.reading.exposure import UNVACCINATED
from autumn_my.effectiveness.reading.records import SIZE
from autumn_my.effectiveness.reading.totals import keep_parts
from autumn_my.effectiveness.statistics import glm
from autumn_my.effectiveness.statistics.comparisons import subgroups, summed
from autumn_my.effectiveness.statistics.estimates import (
    Analysis,
    Counts,
    Estimate,
    Finding,
    Group,
    tabulate,
)
from autumn_my.errors import InputError
from autumn_my.inputs.tables import Kind

BIAS = (
    "Screening assumes that the vaccinated and unvaccinated are alike in age, exposure, testing "
    "and past infection, and that coverage is known exactly, so it can be badly confounded."
)
OUTCOMES = ("cases", "infection", "symptoms", "hospital", "icu", "death")
_FEWEST_STRATA_FOR_DISPERSION = 10


class Strata(NamedTuple):
    """By stratum: the cases and the population, in a group and among the unvaccinated."""

    events: np.ndarray
    size: np.ndarray
    reference_events: np.ndarray
    reference_size: np.ndarray


def farrington(strata: Strata, widen: bool = False) -> Estimate:
    """Binomial regression of the vaccinated share of cases, with logit(coverage) as the offset.

    With `widen`, the interval allows for strata that plainly disagree (quasi-likelihood).
    """
    total = strata.events + strata.reference_events
    used = (total > 0) & (strata.size > 0) & (strata.reference_size > 0)
    events, total = strata.events[used], total[used]
    if not 0 < events.sum() < total.sum():
        return Estimate.withheld("no stratum has both groups, or one group has all their events")
    offset = np.log(strata.size[used] / strata.reference_size[used])
    intercept = sparse.csr_array(np.ones((len(total), 1)))
    if (fitted := glm.fit(intercept, events, total, "binomial", offset)) is None:
        return Estimate.withheld("the regression did not converge")
    centre, variance, note = fitted[0][0], fitted[1][0, 0], ""
    if widen and len(total) >= _FEWEST_STRATA_FOR_DISPERSION:
        share = expit(centre + offset)
        pearson = np.sum((events - total * share) ** 2 / (total * share * (1 - share)))
        if chdtrc(len(total) - 1, pearson) < 0.01:
            dispersion = pearson / (len(total) - 1)
            variance *= dispersion
            note = f"the strata disagree, so the interval is {np.sqrt(dispersion):.1f} times wider"
    return Estimate.from_log_ratio(centre, np.sqrt(variance), note)


def screen(
    cells: pd.DataFrame, outcomes: Sequence[str], adjust: Sequence[str], by: Sequence[str]
) -> list[Finding]:
    """`cells` has `status`, SIZE, the outcomes' counts, and the columns in `adjust` and `by`."""
    statuses = [name for name in cells["status"].cat.categories if name != UNVACCINATED]
    findings = []
    for outcome in outcomes:
        for subgroup, part in subgroups(cells, by):
            table = summed(part.assign(_all=0), ["status", "_all", *adjust], [outcome, SIZE])
            for status in (name for name in statuses if (table["status"] == name).any()):
                strata = _beside_unvaccinated(table, status, outcome, ["_all", *adjust])
                counts = Counts(*(float(column.sum()) for column in strata))
                estimate = crude = Estimate.withheld(obstacle := counts.obstacle())
                if not obstacle:
                    crude = farrington(Strata(*np.c_[list(counts)]))
                    estimate = farrington(strata, widen=True) if adjust else crude
                group = Group(status, subgroup=subgroup)
                findings.append(Finding(group, outcome, "overall", estimate, crude, counts, adjust))
    return findings


def _beside_unvaccinated(table: pd.DataFrame, status: str, outcome: str, keys: list[str]) -> Strata:
    own, reference = (table[table["status"] == name] for name in (status, UNVACCINATED))
    both = own.merge(reference, "outer", on=keys, suffixes=("", " reference"))
    names = (outcome, SIZE, f"{outcome} reference", f"{SIZE} reference")
    return Strata(*(both[name].fillna(0).to_numpy() for name in names))


def strata_columns(source: Source, options: Options) -> tuple[list[str], list[str]]:
    """What to adjust for, and what to divide by."""
    usual = covariates.usual_covariates(source, ["date", *covariates.CALENDAR])
    adjust, by = list(usual if options.adjust is None else options.adjust), list(options.by or ())
    if wrong := [name for name in by if name in covariates.EXPOSURES]:
        raise InputError(f"--by {wrong[0]}: for screening, give each a group of its own instead.")
    covariates.check_roles(adjust, by, OUTCOMES)
    return adjust, by


def from_counts(sources: Sequence[Source], options: Options) -> Analysis:
    first = sources[0]
    if "population" not in first:
        raise first.missing(
            "population", "Give group, population and cases, or group, pcv and ppv."
        )
    outcomes = outcome_columns(first, options.outcome) or first.among(OUTCOMES) or ["cases"]
    adjust, by = strata_columns(first, options)
    kinds: dict[str, Kind] = {"status": "text", **dict.fromkeys(["population", *outcomes], "count")}
    kinds |= dict.fromkeys(first.among(["date"]), "date")
    detect = covariates.columns_behind(first, [*adjust, *by, *first.among(["state"])])
    covariates.mention_unused(first, [*kinds, *detect])
    records = read_records(sources, kinds, detect)
    keep_parts(records, sources, ["population", *outcomes], options)
    check_totals(records, "population", outcomes)
    exposure.name_statuses(records, options)
    if not first.others([*kinds, *detect]) and len(sources) == 1:
        is_repeat = records.table.duplicated(["status", *first.among(["date"]), *detect])
        records.refuse(is_repeat, "this group is given twice. Add the rows up, or remove one.")
    covariates.derive(records.table, [*adjust, *by], options)
    records.drop_blank(adjust)
    cells = records.table.rename(columns={"population": SIZE})
    findings = screen(cells, outcomes, adjust, by)
    return Analysis(tabulate(findings), {"dropped.csv": records.report()})
