"""Keys of a scenario as inputs of a sensitivity analysis."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from autumn_my.config.batch.axes import full_key
from autumn_my.config.batch.template import Template, Value
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.lookup import layers
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.config.yaml.parsing import parse_value, read_yaml
from autumn_my.engines.interface import Draws
from autumn_my.errors import InputError
from autumn_my.inference.density.priors import quantile

EDGE = 1e-12
"""Draws keep this far from a distribution's ends."""
DEFAULT_SCENARIO = "{name: a roll-out, rollout: {coverage: 0.8}}"
_ABSENT = object()
_WHOLE_NUMBERS = (
    *("min_age", "max_age", "over_days", "within_days", "next_dose_after", "least_interval"),
    *("repeat_every", "shift_days", "second_dose_after", "delay_days", "least_days"),
)


def is_scenario_key(study: Study, name: str) -> bool:
    is_parameter = name in study.fixed or name in study.priors
    return not is_parameter and full_key(study, name).partition(".")[0] in Scenario.model_fields


class VariedKeys:
    """One scenario, with these keys at each draw's values."""

    def __init__(self, study: Study, scenario: Scenario, priors: Mapping[str, Prior]) -> None:
        self._study, self.priors = study, priors
        self._place = study.place_of("sensitivity.vary") or "sensitivity.vary"
        path = scenario.path
        written = layers("scenario", read_yaml(path), path) if path else []
        written = written or [parse_value(DEFAULT_SCENARIO, self._place)]
        self._template = Template(study, written, path or Path(scenario.name))
        self._percentages = {
            key
            for key in priors
            if any(each.startswith(f"sensitivity.vary.{key}.") for each in study.percentages)
        }
        for key, prior in priors.items():
            self._check(key, prior)

    def _check(self, key: str, prior: Prior) -> None:
        if key == "after":
            raise self._study.error(
                "sensitivity.vary.after", "the outcome is counted from it. Vary an entry's `from`."
            )
        for level in (0.5, EDGE, 1 - EDGE):
            try:
                self._at({key: float(quantile(prior.in_days(self._study.start), level))})
            except InputError as error:
                cure = "" if level == 0.5 else f" That is within {prior}: narrow it."
                raise InputError(f"{error}{cure}") from None

    def _written(self, key: str, value: float) -> Value:
        if self.priors[key].is_date:
            return self._study.start + datetime.timedelta(days=round(value))
        if key.rpartition(".")[2] in _WHOLE_NUMBERS:
            return round(value)
        return f"{100 * value!r}%" if key in self._percentages else value

    def _at(self, values: Mapping[str, float]) -> Scenario:
        written = {key: self._written(key, value) for key, value in values.items()}
        return self._template.filled(written, self._place)

    def by_draw(self, values: Draws) -> list[Scenario]:
        rows = np.column_stack([values[key] for key in self.priors]).tolist()
        return [self._at(dict(zip(self.priors, row, strict=True))) for row in rows]


def is_shared(study: Study, key: str, one: Scenario, other: Scenario) -> bool:
    """Whether both have the block or entry that holds a key, and the same value at it."""
    own, theirs = (_value_at(each, full_key(study, key)) for each in (one, other))
    return own is not _ABSENT and own == theirs


def _value_at(scenario: Scenario, key: str) -> Any:
    if key == "mobility.return":
        changes = [scenario.mobility.at(location) for location in ("work", "other_locations")]
        return changes if any(changes) else _ABSENT
    found: Any = scenario.model_dump(by_alias=True)
    for name in key.split("."):
        if isinstance(found, tuple) and not name.isdigit():
            found = found[0] if found else None
        entries = dict(enumerate(found)) if isinstance(found, tuple) else found
        if not isinstance(entries, dict):
            return _ABSENT
        found = {str(each): entry for each, entry in entries.items()}.get(name, _ABSENT)
    is_whole_block = "." not in key or key.startswith(("mobility.", "disease."))
    return _ABSENT if found is None and is_whole_block else found
