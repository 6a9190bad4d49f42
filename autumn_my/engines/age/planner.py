"""A scenario's outcomes as a differentiable function of its doses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import jax
import numpy as np
from jax.tree_util import Partial

from autumn_my.config.changes.vaccination import PastDoses
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age import kernels, rollouts
from autumn_my.engines.age.drivers import dose_delays, drivers_for
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.age.past_doses import rewrite
from autumn_my.engines.age.projection import Projection
from autumn_my.engines.interface import Draws


class Planner(NamedTuple):
    simulate: Partial
    """(doses on (day after the scenario's `after`, age), draw) → outputs over the whole run."""
    population: np.ndarray
    dosed: np.ndarray
    """By age: those who get this dose without the plan."""
    eligible: np.ndarray
    """By age: those who have had the dose before it when the plan starts, `dosed` included."""
    contacts: np.ndarray
    """By age: daily contacts per person just after the plan starts, before micro-distancing."""


def planner(
    engine: AgeEngine, scenario: Scenario, values: Draws, outputs: Sequence[str]
) -> Planner:
    """Plan the doses of the scenario's last roll-out. History is solved here, once per draw."""
    study, days = engine.study, len(engine.dates)
    rollout, after = scenario.rollout[-1], study.day(scenario.after or study.cutoff)
    without = scenario.model_copy(update={"rollout": scenario.rollout[:-1]})
    drivers, _ = drivers_for(study, engine.records, engine.population, without)
    reached = Projection(engine, values, tuple(outputs), days).reach(without, after)

    delays = dose_delays(study)
    lags = {rollout.dose - 1: 0}
    if rollout.next_dose_after is not None:
        lags[rollout.dose] = rollout.next_dose_after
    effect = np.full((len(delays), days), -1)
    for dose, lag in lags.items():
        effect[dose] = np.maximum(np.arange(days) - after - lag - delays[dose], -1)

    vectors = engine.vectors(values, scenario.parameters)
    structure = replace(engine.structure, steps_per_day=max(map(engine.steps_for, vectors)))
    simulate = Partial(
        kernels.planned,
        kernels.Request(structure, tuple(outputs)),
        engine.parameter_map,
        drivers,
        effect,
        vectors,
        jax.tree.map(lambda *parts: np.stack(parts), *reached.carries),
        {name: daily[:, :after] for name, daily in reached.outputs.items()},
    )
    past = rewrite(engine.records.doses, scenario.past_doses or PastDoses())
    given = rollouts.supply(study, without, past, engine.population).doses
    previous = given[:after, rollout.dose - 2].sum(0) if rollout.dose > 1 else engine.population
    scale = np.asarray(drivers.mobility[after + 1]) ** 2
    return Planner(
        simulate,
        engine.population,
        given[:, rollout.dose - 1].sum(0),
        np.minimum(previous, engine.population),
        np.einsum("l,lab->a", scale, engine.parameter_map.tables.contacts),
    )
