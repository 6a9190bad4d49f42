"""What a roll-out is judged by, over the days from its start to the study's end."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.study import Study

_DAILY = ("deaths", "notifications", "hospital_occupancy", "icu_occupancy")
OUTPUTS = (*_DAILY, "deaths_by_age")
_TIE_BREAK = 1e-4


class Measure(NamedTuple):
    """Weights on outputs, on doses and on the ICU's peak. All share one shape and compilation."""

    weights: dict[str, np.ndarray]
    per_dose: float
    peak_days: np.ndarray

    def of(self, outputs: Mapping[str, Any], doses: Any) -> Any:
        """For one run or for several, in NumPy or JAX. `doses` is the plan's total."""
        peak = (outputs["icu_occupancy"] * self.peak_days).max(axis=-1)
        total = sum(outputs[name] @ weight for name, weight in self.weights.items())
        return total + peak + self.per_dose * doses

    def without_ties(self) -> "Measure":
        """Doses after a peak cannot lower it, so a trace of mean occupancy decides their use."""
        trace = _TIE_BREAK * self.peak_days / max(self.peak_days.sum(), 1)
        occupancy = self.weights["icu_occupancy"] + trace
        return self._replace(weights=self.weights | {"icu_occupancy": occupancy})


def by_band(given: float | Mapping[int, float]) -> np.ndarray:
    """One value for all ages, or values that each hold from an age upwards."""
    steps = given if isinstance(given, Mapping) else {0: given}
    return np.array([steps[max(age for age in steps if age <= band)] for band in AGES], float)


def measures_for(study: Study, first_day: int) -> dict[str, Measure]:
    """Each measure that the study has the figures for. The objective must be one of them."""
    settings = study.optimise
    counted = (np.arange(study.day(study.end)) >= first_day).astype(float)

    def measure(per_dose: float = 0, peak: float = 0, by_age: Any = 0, **daily: float) -> Measure:
        weights = {name: daily.get(name, 0) * counted for name in _DAILY}
        return Measure(
            weights | {"deaths_by_age": by_band(by_age)}, float(per_dose), peak * counted
        )

    measures = {"deaths": measure(deaths=1), "peak_icu": measure(peak=1)}
    if settings.life_expectancy:
        measures["life_years"] = measure(by_age=settings.life_expectancy)
    costs = settings.costs
    if costs and (costs.case or costs.hospital_day or costs.icu_day or costs.death):
        measures["cost"] = measure(
            per_dose=costs.vaccination,
            notifications=costs.case,
            hospital_occupancy=costs.hospital_day,
            icu_occupancy=costs.icu_day,
            deaths=costs.death,
        )
    if settings.objective not in measures:
        needs = {
            "life_years": "years of life left by age, as in `life_expectancy: {0: 70, 40: 30}`",
            "cost": "a price for illness, as in `costs: {vaccination: 77, case: 850}`",
        }
        raise study.error(
            "optimise.objective",
            f"{settings.objective} needs {needs[settings.objective]}. Add it under `optimise`.",
        )
    return measures


def units(study: Study) -> dict[str, str]:
    currency = study.optimise.costs.currency if study.optimise.costs else ""
    return {"deaths": "people", "peak_icu": "beds", "life_years": "years", "cost": currency}
