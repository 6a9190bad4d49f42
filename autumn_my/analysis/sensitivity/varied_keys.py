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
        self._study, self._priors = study, priors
        self._place = study.place_of("sensitivity.vary") or "sensitivity.vary"
        path = scenario.path
        written = layers("scenario", read_yaml(path), path) if path else []
        written = written or [parse_value(DEFAULT_SCENARIO, self._place)]
        self._template = Template(study, written, path or Path(scenario.name))
        self._of_beds = {key for key in priors if isinstance(entry_at(study, scenario, key), str)}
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
        if self._priors[key].is_date:
            return self._study.start + datetime.timedelta(days=round(value))
        if key.rpartition(".")[2] in _WHOLE_NUMBERS:
            return round(value)
        return f"{100 * value!r}%" if key in self._of_beds else value

    def _at(self, values: Mapping[str, float]) -> Scenario:
        written = {key: self._written(key, value) for key, value in values.items()}
        return self._template.filled(written, self._place)

    def by_draw(self, values: Draws) -> list[Scenario]:
        rows = np.column_stack([values[key] for key in self._priors]).tolist()
        return [self._at(dict(zip(self._priors, row, strict=True))) for row in rows]


def entry_at(study: Study, scenario: Scenario, key: str, whole: bool = False) -> Any:
    """What a scenario has at a dotted key; or, if `whole`, the block or entry that holds it."""
    top, *rest = full_key(study, key).split(".")
    found = getattr(scenario, top)
    if isinstance(found, tuple | dict):
        is_named = rest and (isinstance(found, dict) or rest[0].isdigit())
        entries = found if isinstance(found, dict) else {str(i): e for i, e in enumerate(found)}
        found = entries.get(rest.pop(0) if is_named else "0")
    for name in () if whole else rest:
        found = getattr(found, name, None)
    return found
