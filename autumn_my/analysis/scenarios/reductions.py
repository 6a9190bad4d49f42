"""A job's runs, cut down to what is kept before they leave the worker."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from autumn_my.analysis.costs.ledger import Ledger, extra_cost, weighted
from autumn_my.analysis.scenarios.age_groups import BY_BAND, SUFFIX, band_shares
from autumn_my.analysis.scenarios.summary import COUNTS, TOTALS
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Draws, Engine

YEARS = ("total_life_years_lost", "total_dalys")
EARLIER = "earlier"
"""On (draw, output): the sums, over the days before those compared, of all that is counted."""


class Wanted(NamedTuple):
    """What is asked of every scenario in a batch."""

    outputs: tuple[str, ...]
    age_groups: tuple[int, ...]
    by_group: tuple[str, ...]
    ledger: Ledger | None
    has_extra_costs: bool
    days_before: int


class Job(NamedTuple):
    engine: Engine
    values: Draws
    scenarios: Sequence[Scenario]
    wanted: Wanted


def project(job: Job) -> list[dict[str, np.ndarray]]:
    wanted = job.wanted
    needed = list(wanted.outputs)
    needed += (BY_BAND[name] for name in wanted.by_group)
    needed += wanted.ledger.outputs if wanted.ledger else ()
    runs = job.engine.project(job.values, job.scenarios, tuple(dict.fromkeys(needed)))
    return [_reduced(run, each, wanted) for run, each in zip(runs, job.scenarios, strict=True)]


def _reduced(
    run: dict[str, np.ndarray], scenario: Scenario, wanted: Wanted
) -> dict[str, np.ndarray]:
    kept = {name: run[name] for name in wanted.outputs}
    summed = TOTALS if TOTALS.keys() & run.keys() else COUNTS
    counted = (*summed, *(wanted.ledger.outputs if wanted.ledger else ()))
    earlier = (run[name][:, : wanted.days_before] for name in counted if name in run)
    kept[EARLIER] = np.column_stack([each.sum(tuple(range(1, each.ndim))) for each in earlier])
    if wanted.age_groups:
        shares = band_shares(wanted.age_groups)
        kept |= {name + SUFFIX: run[BY_BAND[name]] @ shares for name in wanted.by_group}
    if (ledger := wanted.ledger) is None:
        return kept
    parts = {f"total_cost_of_{name}": weighted(part, run) for name, part in ledger.parts.items()}
    if wanted.has_extra_costs:
        draws = len(run[wanted.outputs[0]])
        parts["total_cost_of_extras"] = np.full(draws, extra_cost(scenario))
    if parts:
        kept |= {"total_cost": np.sum(list(parts.values()), axis=0), **parts}
    if ledger.dalys:
        totals = (weighted(ledger.life_years, run), weighted(ledger.dalys, run))
        kept |= dict(zip(YEARS, totals, strict=True))
    return kept
