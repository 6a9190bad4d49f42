"""Crude and adjusted estimates by status, by kind of vaccination, and within subgroups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from autumn_my.effectiveness.reading.covariates import EXPOSURES, level_name
from autumn_my.effectiveness.reading.exposure import UNKNOWN, UNVACCINATED
from autumn_my.effectiveness.reading.records import EVENTS, SIZE
from autumn_my.effectiveness.statistics.estimates import (
    Counts,
    Effect,
    Estimate,
    Finding,
    Group,
    prefixed,
)
from autumn_my.effectiveness.statistics.glm import Family
from autumn_my.effectiveness.statistics.regression import LEVEL, Ratios, regress
from autumn_my.errors import InputError
from autumn_my.progress import task

MOST_GROUPS = 300


@dataclass(frozen=True)
class Model:
    outcome: str
    effect: Effect
    family: Family
    covariates: Sequence[str]


def summed(table: pd.DataFrame, keys: Sequence[str], counts: Sequence[str]) -> pd.DataFrame:
    """One row for each combination of the keys, blanks included. No likelihood changes."""
    grouped = table.groupby(list(dict.fromkeys(keys)), observed=True, dropna=False, sort=False)
    return grouped[list(counts)].sum().astype(float).reset_index()


def subgroups(table: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Everyone, and then each level of each column in turn."""
    yield "", table
    for name in by:
        _check_count(count := table[name].nunique(), f"--by {name}")
        if count > 1:
            for level, part in table.groupby(name, observed=True):
                yield f"{name.removesuffix('_group')} {level_name(level)}", part


def _check_count(count: int, cause: str) -> None:
    if count > MOST_GROUPS:
        raise InputError(
            f"{cause}: gives {count:,} groups; the limit is {MOST_GROUPS}. Merge some."
        )


def compare(cells: pd.DataFrame, model: Model, by: Sequence[str]) -> list[Finding]:
    """`cells` has `status`, SIZE, the outcome's counts, the covariates and the columns in `by`."""
    kinds = [name for name in by if name in EXPOSURES]
    findings = []
    with task(f"Estimating the effect on {model.outcome}") as advance:
        for subgroup, part in subgroups(cells, [name for name in by if name not in kinds]):
            for kind in [""] if subgroup else ["", *kinds]:
                for finding in against_unvaccinated(part, model, kind):
                    group = replace(finding.group, subgroup=subgroup)
                    findings.append(replace(finding, group=group))
                advance()
    return findings


def numbered_groups(cells: pd.DataFrame, kind: str) -> tuple[np.ndarray, list[Group]]:
    """Each row's position among the groups: statuses, divided by `kind`. 0 is the unvaccinated."""
    status = cells["status"]
    labels, detail = [""], np.zeros(len(cells), int)
    if kind:
        column = cells[kind]
        if UNKNOWN not in column.cat.categories:
            column = column.cat.add_categories(UNKNOWN)
        if kind != "since":
            column = column.cat.reorder_categories(sorted(column.cat.categories, key=str.casefold))
        labels += map(str, column.cat.categories)
        is_divided = status == "boosted" if kind == "booster" else status != UNVACCINATED
        detail = np.where(is_divided, column.fillna(UNKNOWN).cat.codes.to_numpy(int) + 1, 0)
    keys = status.cat.codes.to_numpy(int) * len(labels) + detail
    keys[status == UNVACCINATED] = -1
    distinct = np.union1d([-1], pd.unique(keys))
    _check_count(len(distinct), f"--by {kind}" if kind else "The column 'group'")
    groups = [Group(UNVACCINATED)]
    for code, label in zip(*divmod(distinct[1:], len(labels)), strict=True):
        groups.append(Group(status.cat.categories[code], **({kind: labels[label]} if kind else {})))
    return np.searchsorted(distinct, keys), groups


def against_unvaccinated(cells: pd.DataFrame, model: Model, kind: str = "") -> Iterator[Finding]:
    levels, groups = numbered_groups(cells, kind)
    columns = {name: cells[name] for name in (*model.covariates, SIZE)}
    table = pd.DataFrame({**columns, LEVEL: levels, EVENTS: cells[model.outcome]}, copy=False)
    events, size = (np.bincount(levels, table[name], len(groups)) for name in (EVENTS, SIZE))
    crude = _fitted(table, (), model.family)
    adjusted = _fitted(table, model.covariates, model.family) if model.covariates else crude
    for level, group in enumerate(groups):
        if not level or (kind and not getattr(group, kind)):
            continue
        counts = Counts(events[level], size[level], events[0], size[0])
        if obstacle := _obstacle(counts, model.family):
            ratios = plain = Ratios(Estimate.withheld(obstacle))
        else:
            ratios, plain = adjusted[level], crude[level]
        extra = prefixed("risk", ratios.risk) if model.family == "binomial" else rates_of(counts)
        terms = described(model.covariates, cells)
        yield Finding(
            group, model.outcome, model.effect, ratios.model, plain.model, counts, terms, extra
        )


def _fitted(table: pd.DataFrame, covariates: Sequence[str], family: Family) -> dict[int, Ratios]:
    cells = summed(table, [LEVEL, *covariates], [SIZE, EVENTS])
    if family == "binomial":
        # A death counted from a separate list proves a case. Capping the deaths instead would
        # remove them mostly from the thin strata of the unvaccinated, and bias the estimate.
        cells[SIZE] = np.maximum(cells[SIZE], cells[EVENTS])
    return regress(cells[cells[SIZE] > 0], covariates, family)


def _obstacle(counts: Counts, family: Family) -> str:
    if family == "poisson":
        return counts.obstacle("person-days")
    is_certain = counts.events >= counts.size or counts.reference_events >= counts.reference_size
    return counts.obstacle() or "separation: everyone in a group has the outcome" * bool(is_certain)


def rates_of(counts: Counts) -> dict[str, float]:
    """Crude events per million person-days."""
    pairs = {"rate": counts[:2], "reference_rate": counts[2:]}
    return {
        f"{name}_per_million": 1e6 * events / days if days else np.nan
        for name, (events, days) in pairs.items()
    }


def described(covariates: Sequence[str], cells: pd.DataFrame) -> list[str]:
    def words(name: str) -> str:
        if name == "age" and cells[name].dtype != "category":
            return "age, age squared"
        return "a trend in date" if name == "date" else name

    return list(map(words, covariates))
