"""The best weekly doses by age group, in expectation over some posterior draws."""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array, Float

from autumn_my.analysis.plans.campaign import Campaign, campaign_for, setting_for
from autumn_my.analysis.plans.linear_programming import Descent, descend
from autumn_my.analysis.plans.objectives import Measure, measures_for, outputs_for
from autumn_my.analysis.plans.rules import Plan
from autumn_my.compiling import compiled
from autumn_my.config.study import Study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.age.planner import planner
from autumn_my.engines.interface import Draws
from autumn_my.progress import Advance, task
from autumn_my.workers import Workers

TOLERANCE = 1e-4
"""The search ends when the gradient promises less than this share of what is at stake."""

_SCOUTING_ROUNDS = 25
_FINISHING_ROUNDS = 150
_DRAWS_PER_JOB = 2


class Optimum(NamedTuple):
    campaign: Campaign
    measures: dict[str, Measure]
    plan: Plan
    settled: bool


def best_plan(study: Study, engine: AgeEngine, draws: Draws, workers: Workers) -> Optimum:
    """Set out from every simple rule, since the objective can have several minima."""
    setting = setting_for(study)
    measures = measures_for(study, setting, engine, engine.setup.population.sum())
    measure = measures[study.optimise.objective].without_ties()
    with task("Planning") as advance:
        model = planner(engine, setting, draws, outputs_for([measure]))
        campaign = campaign_for(study, setting, model)
        simulate, count = jax.device_put(model.simulate), len(next(iter(draws.values())))
        found = _search(_Expected(study, campaign, simulate, measure, count, workers, advance))
    return Optimum(campaign, measures, found.plan, found.settled)


@dataclass(frozen=True)
class _Expected:
    """The objective's mean over the draws, with its gradient."""

    study: Study
    campaign: Campaign
    simulate: Partial
    measure: Measure
    draws: int
    workers: Workers
    advance: Advance

    def __call__(self, plan: Plan) -> tuple[float, Plan]:
        days, split = self.campaign.limits.days, self.campaign.split
        doses = np.repeat(plan @ split, days, axis=0)
        jobs = (
            (self.simulate, self.measure, doses, range(self.draws)[first : first + _DRAWS_PER_JOB])
            for first in range(0, self.draws, _DRAWS_PER_JOB)
        )
        found = [one for some in self.workers.map(_evaluate, jobs) for one in some]
        value, slope = (np.mean(part, axis=0) for part in zip(*found, strict=True))
        if not (np.isfinite(value) and np.isfinite(slope).all()):
            raise self.study.error(
                "optimise",
                "the epidemic in this scenario grows too fast to be planned for. "
                "Check contact_rate and the scenario's mobility.",
            )
        self.advance()
        return float(value), np.add.reduceat(slope, np.cumsum(days) - days) @ split.T


def _search(expected: _Expected) -> Descent:
    limits, starts = expected.campaign.limits, list(expected.campaign.rules().values())
    without, _ = expected(0 * starts[0])
    values = np.array([expected(start)[0] for start in starts])
    tolerance = TOLERANCE * min(np.abs(without - values).max(), values.min())
    scouted = [descend(expected, limits, start, tolerance, _SCOUTING_ROUNDS) for start in starts]
    best = min(scouted, key=lambda descent: descent.value)
    best = descend(expected, limits, best.plan, tolerance, _FINISHING_ROUNDS)
    if values.min() <= best.value + tolerance:
        # A rule is easier to follow, and so small a gain would not carry over to other draws.
        return best._replace(plan=starts[values.argmin()], value=values.min())
    return best


def _evaluate(job: tuple[Partial, Measure, np.ndarray, range]) -> list[tuple[float, np.ndarray]]:
    simulate, measure, doses, draws = job
    return [jax.device_get(_value_and_slope(doses, simulate, measure, draw)) for draw in draws]


@compiled
@jax.value_and_grad
def _value_and_slope(
    doses: Float[Array, "day band"], simulate: Partial, measure: Measure, draw: int
) -> Array:
    return measure.of(simulate(doses, draw), doses.sum())
