"""A scenario's file with some keys left open, to be given other values draw by draw."""

import datetime
from collections.abc import Mapping
from pathlib import Path

from autumn_my.config.batch.axes import Axis, full_key
from autumn_my.config.batch.members import completed, layered
from autumn_my.config.batch.relative_dates import with_dates
from autumn_my.config.checks.scenario import check_scenario
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.config.vaccine_files import with_vaccines
from autumn_my.config.yaml.tree import Node
from autumn_my.config.yaml.validation import validated

Value = float | datetime.date | str


class Template:
    """Values are laid over the files as a grid's are, so each key means the same in both."""

    def __init__(self, study: Study, layers: list[Node], path: Path) -> None:
        self.study, self.path = study, path
        dated = (with_dates(file.without("grid"), study.cutoff) for file in layers)
        self._files = [with_vaccines(file, "vaccines") for file in dated]

    def filled(self, values: Mapping[str, Value], place: str) -> Scenario:
        """`place` says where the values were written, for errors."""
        point = []
        for key, value in values.items():
            node = Node(value, place, Path(), str(value))
            axis = Axis(key, full_key(self.study, key), node.holding([node]), len(self._files) - 1)
            point.append((axis, node))
        tree = completed(self.study, layered(self._files, point), self.path)
        scenario = validated(Scenario, tree, self.path)
        check_scenario(scenario, self.study)
        return scenario
