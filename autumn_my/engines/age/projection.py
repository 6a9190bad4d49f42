"""Running scenarios on shared draws. Each branches from the baseline where it first differs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import jax
import numpy as np

from autumn_my.config.scenario import Scenario
from autumn_my.engines.age import kernels
from autumn_my.engines.age.drivers import drivers_for, first_difference, taking_effect
from autumn_my.engines.age.kernels import Request
from autumn_my.engines.age.rollouts import dose_rates
from autumn_my.engines.age.setup import MOST_STEPS, Setup
from autumn_my.engines.interface import Draws
from autumn_my.model.parameters import Drivers
from autumn_my.model.solver import Carry

ByDraw = dict[str, np.ndarray]


class Reached(NamedTuple):
    """A run up to some day: its outputs on (draw, day, ...), and each draw's state."""

    outputs: ByDraw
    carries: list[Carry]


class Projection:
    def __init__(self, engine: Setup, values: Draws, outputs: tuple[str, ...], days: int) -> None:
        self.engine, self.values, self.outputs, self.days = engine, values, outputs, days
        self.study = engine.study
        self.vectors = engine.vectors(values)
        self.parameter_map = jax.device_put(engine.parameter_map)
        self.request = Request(engine.structure, outputs)
        blank = kernels.blank_carry(
            self.request, engine.parameter_map, engine.baseline, self.vectors[0]
        )
        self._carries = {0: [jax.device_put(blank)] * len(self.vectors)}
        self._baseline: ByDraw = {}
        # Scenarios most often branch at the cut-off, so the baseline always pauses there.
        self._pause = min(self.study.day(self.study.cutoff), days)

    def run(self, scenarios: Sequence[Scenario]) -> Iterator[ByDraw]:
        for scenario in scenarios:
            yield self.reach(scenario, self.days).outputs

    def reach(self, scenario: Scenario, last: int) -> Reached:
        engine = self.engine
        drivers, unwanted = drivers_for(self.study, engine.records, engine.population, scenario)
        after = self.study.day(scenario.after or self.study.cutoff)
        by_draw = "coverage" in self.values and "coverage" not in engine.names
        by_draw &= any(rollout.coverage is not None for rollout in scenario.rollout)
        branch = min(first_difference(drivers, engine.baseline), last)
        if scenario.parameters or by_draw:
            branch = min(branch, after)
        carries = self._baseline_at(branch)
        outputs = {name: daily.copy() for name, daily in self._baseline.items()}
        on_device = [jax.device_put(drivers)] * len(carries)
        if by_draw:
            on_device = [self._covering(on_device[0], scenario, c) for c in self.values["coverage"]]
        changed = engine.vectors(self.values, scenario.parameters)
        switch = min(max(branch, after), last)
        for vectors, first, end in ((self.vectors, branch, switch), (changed, switch, last)):
            if first < end:
                carries = self._advance(outputs, on_device, vectors, carries, first, end)
        if "unused_doses" in outputs:
            outputs["unused_doses"] += unwanted[: self.days]
        return Reached(outputs, carries)

    def _covering(self, drivers: Drivers, scenario: Scenario, coverage: float) -> Drivers:
        rates = dose_rates(self.study, scenario, drivers.dose_rate.shape, coverage)
        return drivers._replace(dose_rate=jax.device_put(taking_effect(self.study, rates)))

    def _baseline_at(self, day: int) -> list[Carry]:
        """The baseline's states on a day. Its outputs are filled in at least that far."""
        known = max(reached for reached in self._carries if reached <= day)
        stops = sorted({known, day} | ({self._pause} if known < self._pause < day else set()))
        drivers = [jax.device_put(self.engine.baseline)] * len(self.vectors)
        for first, last in pairwise(stops):
            self._carries[last] = self._advance(
                self._baseline, drivers, self.vectors, self._carries[first], first, last
            )
        carries = self._carries[day]
        self._carries = {
            reached: kept
            for reached, kept in self._carries.items()
            if reached in (0, self._pause, day)
        }
        return carries

    def _advance(
        self,
        outputs: ByDraw,
        drivers: list[Drivers],
        vectors: np.ndarray,
        carries: list[Carry],
        first: int,
        last: int,
    ) -> list[Carry]:
        """Run every draw over these days, writing into `outputs`."""
        ended = []
        for draw, vector in enumerate(vectors):
            run = self._resolved(drivers[draw], vector, carries[draw], first, last)
            for name, daily in run.outputs.items():
                if name not in outputs:
                    outputs[name] = np.zeros((len(vectors), self.days, *daily.shape[1:]))
                outputs[name][draw, first:last] = np.asarray(daily)[first:last]
            ended.append(run.carry)
        return ended

    def _resolved(
        self, drivers: Drivers, vector: np.ndarray, carry: Carry, first: int, last: int
    ) -> kernels.Run:
        """One leg, with steps short enough for its stages and for its force of infection."""
        steps = self.engine.steps_for(vector)
        while steps <= MOST_STEPS:
            structure = replace(self.request.structure, steps_per_day=steps)
            request = Request(structure, self.outputs)
            run = kernels.leg(request, self.parameter_map, drivers, vector, carry, first, last)
            if float(run.fastest_rate) <= kernels.RESOLVED * steps * (1 + 1e-9):
                return self._with_people_left(run)
            steps = 2 ** (math.floor(math.log2(steps)) + 2)
        raise self.study.error(
            "parameters",
            "at these values nearly everyone is infected within minutes, which cannot be solved. "
            "Check contact_rate (a chance per contact) and the strains' transmissibility.",
        )

    def _with_people_left(self, run: kernels.Run) -> kernels.Run:
        if np.asarray(run.carry.state.susceptible).min() < -1e-6:
            raise self.study.error(
                "disease.initial", "more people are infected at the start than live in the region."
            )
        return run
