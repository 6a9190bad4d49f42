"""A study and its data as the arrays that every run of the age-stratified model starts from."""

import math
from typing import Any

import numpy as np

from autumn_my.config.checks.study import model_parameters
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age import kernels
from autumn_my.engines.age.drivers import drivers_for
from autumn_my.engines.age.parameter_map import parameter_map_for, structure_of
from autumn_my.engines.age.records import records_for
from autumn_my.engines.interface import Draws
from autumn_my.inference.density.priors import quantile
from autumn_my.inputs.data import ModelData
from autumn_my.model.dynamics import EARLY_SHARE_OF_ACTIVE

MOST_STEPS = 64
_SHORT_STAGE_QUANTILE = 0.01


class Setup:
    def __init__(self, study: Study, data: ModelData) -> None:
        self.study = study
        self.names = model_parameters(study)
        self.structure = structure_of(study)
        self.parameter_map = parameter_map_for(study, data, self.names)
        self.records = records_for(study, data)
        self.population = np.asarray(self.parameter_map.tables.population)
        self.dates = self.records.dates[1:]
        self.baseline, _ = drivers_for(study, self.records, self.population, Scenario())
        self.fitting_steps = self.steps_for(self._short_stages())

    def _short_stages(self) -> np.ndarray:
        fixed, priors = self.study.fixed, self.study.priors
        return np.array(
            [
                fixed[name] if name in fixed else quantile(priors[name], _SHORT_STAGE_QUANTILE)
                for name in self.names
            ]
        )

    def steps_for(self, vector: np.ndarray) -> int:
        """Steps per day that resolve the shortest stage at these values."""
        given = self.parameter_map.on_host(vector)
        shortest = min(
            (given.incubation_days * given.strains.incubation).min() / 2,
            (given.active_days * given.strains.active).min() * EARLY_SHARE_OF_ACTIVE,
            min(given.stays[:4]) * given.strains.stays.min(),
            given.immunity_days,
        )
        if shortest * MOST_STEPS * kernels.RESOLVED < 1:
            raise self.study.error(
                "parameters",
                f"a stage of the disease can be as short as {1440 * shortest:.2g} minutes, which "
                "cannot be solved. Give durations in days, and a `min` to their priors.",
            )
        return math.ceil(1 / (shortest * kernels.RESOLVED))

    def vectors(self, values: Draws, changes: dict[str, float] | None = None) -> np.ndarray:
        """The values on (draw, parameter), in the parameter map's order."""
        count = len(next(iter(values.values()), [0]))
        chosen: dict[str, Any] = {**values, **(changes or {})}
        columns = [np.broadcast_to(chosen[name], count) for name in self.names]
        return np.array(columns, dtype=float).T.reshape(count, len(self.names))
