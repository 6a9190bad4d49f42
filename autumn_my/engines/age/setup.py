"""A study and its data as the arrays that every run of the age-stratified model starts from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from autumn_my.config.checks.study import model_parameters
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.doses.supplies import Supply, supplies_for
from autumn_my.engines.age.parameter_map import parameter_map_for
from autumn_my.engines.age.records import records_for
from autumn_my.engines.onward import onward, with_unseen
from autumn_my.inputs.data import ModelData
from autumn_my.model.parameters import Parameters, Walk


class Setup:
    def __init__(self, study: Study, data: ModelData) -> None:
        self.study = study
        self.names = model_parameters(study)
        self.parameter_map = parameter_map_for(study, data, self.names)
        self.records = records_for(study, data)
        self.population = np.asarray(self.parameter_map.tables.population)

    def supplies(self, scenario: Scenario) -> list[Supply]:
        return supplies_for(self.study, self.records, self.population, scenario)

    def parameters(self, values: Mapping[str, Any]) -> Parameters:
        """The model's parameters, with the draw as the first axis of each."""
        count = max(map(np.size, values.values()), default=1)
        columns = [np.broadcast_to(values[name], count) for name in self.names]
        parameters = self.parameter_map.on_host(
            np.array(columns, dtype=float).reshape(len(columns), count).T
        )
        walks: dict[str, Walk] = {
            name: parameters.walks[name]._replace(onward=onward(self.study, name, values, count))
            for name in self.study.walks
        }
        return parameters._replace(
            walks=walks, seasons=with_unseen(self.study, parameters.seasons, values)
        )
