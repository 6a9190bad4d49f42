"""Rolling 1:1 matching, a Cox model, and a percentile bootstrap over the pairs."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from jaxtyping import Float
from scipy.special import expit

from autumn_my.effectiveness.estimators.screening import Strata, farrington
from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading import covariates
from autumn_my.effectiveness.reading.columns import Source
from autumn_my.effectiveness.reading.exposure import UNVACCINATED
from autumn_my.effectiveness.reading.people import People, read_people, spells
from autumn_my.effectiveness.statistics.comparisons import subgroups
from autumn_my.effectiveness.statistics.estimates import (
    Analysis,
    Counts,
    Estimate,
    Finding,
    Group,
    tabulate,
)
from autumn_my.errors import InputError
from autumn_my.progress import log, task

BIAS = (
    "Matching removes only the differences that were matched on, and the estimate speaks only for "
    "those who found a match, over the days before the control was vaccinated."
)
_STRATUM = "_stratum"
_NEWTON_STEPS = 40
_ENDLESS = 1e12
"""Stands for an infinite ratio, which quantiles cannot interpolate."""


class Pairs(NamedTuple):
    """Days of follow-up, and whether each ended in the event: the vaccinated, then the controls."""

    days: np.ndarray
    events: np.ndarray


def matched(sources: Sequence[Source], options: Options) -> Analysis:
    first = sources[0]
    usual = covariates.usual_covariates(first, ())
    timed = ("date", *covariates.CALENDAR)
    adjust = [n for n in (usual if options.adjust is None else options.adjust) if n not in timed]
    by = options.by or ()
    covariates.check_roles(adjust, by, options.outcome)
    if wrong := [name for name in by if name in ("since", *timed)]:
        raise InputError(f"--by {wrong[0]}: matching does not divide by time. Use `ve rates`.")
    columns = list(dict.fromkeys([*adjust, *by]))
    people = read_people(sources, columns, options)
    exact = [name for name in columns if name not in covariates.EXPOSURES]
    own = people.records.table[columns].reset_index(drop=True)
    own[_STRATUM] = own.groupby(exact, observed=True).ngroup() if exact else 0
    cut = _episodes(people, options).join(own.add_prefix("own "), on="person")
    findings = []
    for group, vaccinated, controls in _comparisons(cut, by):
        estimate, crude, counts, extra = _estimate(vaccinated, controls, options, str(group))
        terms = [*exact, "date"]
        findings.append(
            Finding(group, people.outcome, "overall", estimate, crude, counts, terms, extra)
        )
    return Analysis(tabulate(findings), {"dropped.csv": people.records.report()})


def _episodes(people: People, options: Options) -> pd.DataFrame:
    """A row for each person and status. `limit` is the day on which it censors a partner."""
    keys = ["person", "status"]
    cut = spells(people, options).groupby(keys, observed=True)
    episodes = cut.agg(start=("start", "min"), stop=("stop", "max"), event=("event", "any"))
    unended = people._replace(stop=np.where(people.has_event, people.stop.max(), people.stop))
    episodes["limit"] = spells(unended, options).groupby(keys, observed=True)["stop"].max()
    return episodes.reset_index()


def _comparisons(
    cut: pd.DataFrame, by: Sequence[str]
) -> list[tuple[Group, pd.DataFrame, pd.DataFrame]]:
    found = []
    kinds = [name for name in by if name in covariates.EXPOSURES]
    for subgroup, part in subgroups(cut, [f"own {name}" for name in by if name not in kinds]):
        controls = part[part["status"] == UNVACCINATED]
        for status, rows in part[part["status"] != UNVACCINATED].groupby("status", observed=True):
            found.append((Group(status, subgroup=subgroup.removeprefix("own ")), rows, controls))
            for kind in kinds if not subgroup else ():
                if kind == "brand" or status == "boosted":
                    for name, some in rows.groupby(f"own {kind}", observed=True):
                        found.append((Group(status, **{kind: name}), some, controls))
    return found


def _estimate(
    vaccinated: pd.DataFrame, controls: pd.DataFrame, options: Options, label: str
) -> tuple[Estimate, Estimate, Counts, dict[str, float]]:
    generator = np.random.default_rng(options.seed)
    partners = match(vaccinated, controls, generator)
    pairs = follow(vaccinated[partners >= 0], controls.iloc[partners[partners >= 0]])
    count = pairs.days.shape[1]
    if 2 * count < len(vaccinated):
        log.warning(f"{label}: only {count:,} of {len(vaccinated):,} people found a match.")
    extra = {"pairs": count, "unmatched": len(vaccinated) - count}
    (events, reference_events), (days, reference_days) = pairs.events.sum(1), pairs.days.sum(1)
    counts = Counts(events, days, reference_events, reference_days)
    obstacle = Counts(events, count, reference_events, count).obstacle("matched people")
    estimate = Estimate.withheld(obstacle) if obstacle else _cox(pairs, options, generator, label)
    return estimate, _crude(vaccinated, controls), counts, extra


def _crude(vaccinated: pd.DataFrame, controls: pd.DataFrame) -> Estimate:
    """The rate ratio of all person-time, unmatched."""
    totals = [
        float(total)
        for part in (vaccinated, controls)
        for total in (part["event"].sum(), (part["stop"] - part["start"]).sum())
    ]
    return Estimate() if Counts(*totals).obstacle() else farrington(Strata(*np.c_[totals]))


def match(
    vaccinated: pd.DataFrame, controls: pd.DataFrame, generator: np.random.Generator
) -> np.ndarray:
    """For each vaccinated spell, the position of a control who is unvaccinated on its first day.

    It is -1 if none is left. Nobody's future is looked at, so a control may be vaccinated later.
    """
    stratum = f"own {_STRATUM}"
    arrivals = pd.concat([controls, vaccinated])
    ranks = generator.permutation(len(arrivals))
    is_vaccinated = np.arange(len(arrivals)) >= len(controls)
    order = np.lexsort((ranks, is_vaccinated, arrivals["start"], arrivals[stratum]))
    columns = (arrivals[stratum], arrivals["start"], arrivals["stop"], ranks)
    partners = np.full(len(vaccinated), -1)
    waiting: list[tuple[int, int, int]] = []
    current = None
    rows = zip(order.tolist(), *(np.asarray(c)[order].tolist() for c in columns), strict=True)
    for position, own, start, stop, rank in rows:
        if own != current:
            waiting, current = [], own
        if position < len(controls):
            heapq.heappush(waiting, (rank, stop, position))
            continue
        while waiting:
            _, until, control = heapq.heappop(waiting)
            if until > start:
                partners[position - len(controls)] = control
                break
    return partners


def follow(vaccinated: pd.DataFrame, controls: pd.DataFrame) -> Pairs:
    """Follow both from the day of matching. Any end but an event censors the partner too."""
    stops = np.stack([vaccinated["stop"], controls["stop"]]).astype(int)
    events = np.stack([vaccinated["event"], controls["event"]]).astype(bool)
    limits = np.stack([vaccinated["limit"], controls["limit"]]).astype(int).min(0)
    ends = np.minimum(stops, limits)
    return Pairs(ends - vaccinated["start"].to_numpy(), events & (ends == stops))


def _cox(pairs: Pairs, options: Options, generator: np.random.Generator, label: str) -> Estimate:
    """With one binary covariate, Breslow's partial likelihood is Farrington's binomial model."""
    count = pairs.days.shape[1]
    estimate = farrington(Strata(*risk_sets(pairs, np.ones(count))))
    if np.isnan(estimate.ve):
        return estimate
    ratios = np.empty(options.bootstrap)
    with task(f"Bootstrap: {label}", options.bootstrap) as advance:
        for run in range(options.bootstrap):
            weights = np.bincount(generator.integers(count, size=count), minlength=count)
            ratios[run] = hazard_ratio(risk_sets(pairs, weights))
            advance()
    low, high = np.quantile(ratios, [0.025, 0.975])
    if not 0 < low < high < _ENDLESS / 100:
        return Estimate.withheld("too many bootstrap runs have no events in one arm")
    return Estimate(estimate.ve, 100 * (1 - high), 100 * (1 - low))


def risk_sets(pairs: Pairs, weights: np.ndarray) -> Float[np.ndarray, "4 day"]:
    """By day since matching: events and people at risk, for the vaccinated and then controls."""
    length = pairs.days.max() + 1
    rows = []
    for days, events in zip(pairs.days, pairs.events, strict=True):
        rows.append(np.bincount(days, weights * events, length))
        rows.append(np.bincount(days, weights, length)[::-1].cumsum()[::-1])
    return np.array(rows)[:, 1:]


def hazard_ratio(sets: Float[np.ndarray, "4 day"]) -> float:
    """Breslow's estimate by Newton's method, as a full regression for each run would be slow."""
    events, at_risk, other_events, others = sets[:, (sets[1] > 0) & (sets[3] > 0)]
    if not events.any() or not other_events.any():
        return _ENDLESS if events.any() else 0.0
    total, offset, log_ratio = events + other_events, np.log(at_risk / others), 0.0
    for _ in range(_NEWTON_STEPS):
        share = expit(log_ratio + offset)
        step = (events - total * share).sum() / (total * share * (1 - share)).sum()
        log_ratio += min(max(step, -1), 1)
        if abs(step) < 1e-8:
            break
    return float(np.exp(log_ratio))
