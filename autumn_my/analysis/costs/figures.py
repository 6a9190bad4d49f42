"""The prices and weights in force: the optimiser's, then the study's, then the scenarios'."""

import json
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study

PRICED = {
    "dose": "doses",
    "test": "tests",
    "treatment": "treatments",
    "case": "cases",
    "ward_day": "ward_days",
    "icu_day": "icu_days",
    "death": "deaths",
    "measures_day_per_person": "measures",
}
"""Each price, and the part of the cost that it makes."""
MONEY = (*PRICED, "willingness_to_pay")
DISABILITY = ("illness_weight", "ward_weight", "icu_weight", "lasting_weight")
_TOGETHER = (
    ("illness_weight", "illness_days"),
    ("lasting_share", "lasting_weight", "lasting_days"),
)


class Figures(NamedTuple):
    """By the keys of `costs`. A figure without a source is an assumption."""

    currency: str
    values: dict[str, Any]
    sources: dict[str, str]

    def to_json(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> "Figures":
        return cls(**json.loads(text))

    def without(self, keys: Collection[str]) -> "Figures":
        return self._replace(
            values={key: value for key, value in self.values.items() if key not in keys},
            sources={key: source for key, source in self.sources.items() if key not in keys},
        )

    @property
    def assumed(self) -> list[str]:
        return [key for key in self.values if key not in self.sources]


def value_and_source(figure: Any) -> tuple[Any, str]:
    return (figure[0], figure[1]) if isinstance(figure, list | tuple) else (figure, "")


def figures_for(study: Study, scenarios: Sequence[Scenario]) -> Figures | None:
    """None unless the study or a scenario speaks of costs."""
    asking = [each for each in scenarios if each.costs or each.extra_cost is not None]
    if study.costs is None and not asking:
        return None
    written: dict[str, Any] = {}
    for layer in (*_of_study(study).values(), _of_scenarios(scenarios)):
        if "currency" in written and layer.get("currency") not in (None, written["currency"]):
            written = {key: figure for key, figure in written.items() if key not in MONEY}
        written |= layer
    currency = written.pop("currency", "")
    blamed = asking[0] if asking else study
    has_extra = any(each.extra_cost is not None for each in scenarios)
    if not currency and (has_extra or written.keys() & MONEY):
        raise blamed.error("costs", "prices need a unit. Add one, as in `costs: {currency: MYR}`.")
    for keys in _TOGETHER:
        if 0 < len(missing := [key for key in keys if key not in written]) < len(keys):
            raise blamed.error(
                "costs", f"{' and '.join(keys)} go together. Add {' and '.join(missing)}."
            )
    pairs = {key: value_and_source(figure) for key, figure in written.items()}
    return Figures(
        currency,
        {key: value for key, (value, _) in pairs.items()},
        {key: source for key, (_, source) in pairs.items() if source},
    )


def currency_notices(study: Study, scenarios: Sequence[Scenario]) -> Iterator[str]:
    """The prices that a change of currency drops, and those that it gives another unit."""
    if (figures := figures_for(study, scenarios)) is None:
        return
    now = figures.currency
    naming = next((each for each in scenarios if each.costs and each.costs.currency), study)
    unit, told = now, set(figures.values)
    for block, layer in _of_study(study).items():
        unit = layer.get("currency", unit)
        if lost := [key for key in MONEY if key in layer and key not in told]:
            told.update(lost)
            yield naming.notice(
                "costs.currency",
                f"is {now}, so these prices of the study's `{block}`, in {unit}, are left out: "
                f"{', '.join(lost)}. Give them under `costs` in {now}.",
            )
    for file in (study, *scenarios) if unit == now else scenarios:
        if keys := [key for key in MONEY if key in file.earlier_currencies]:
            yield file.notice(
                "costs.currency",
                f"is {now}, but these inherited prices were in {file.earlier_currencies[keys[0]]} "
                f"and are not converted: {', '.join(keys)}. Give each in {now}, or as null.",
            )
    for each in scenarios if unit != now else ():
        given = each.costs.model_dump(exclude_none=True) if each.costs else {}
        keys = [f"costs.{key}" for key in MONEY if key in given]
        keys += ["extra_cost"] * (each.extra_cost is not None)
        for key in () if "currency" in given else keys:
            yield each.notice(
                key,
                f"is read in {now}, the currency of {naming.name!r}, and not in the study's "
                f"{unit}. If it is in {unit}, convert it or run the two apart.",
            )


def _of_study(study: Study) -> dict[str, dict[str, Any]]:
    """By block, from the lower layer."""
    lower = "seirv.costs" if study.model == "seirv" else "optimise.costs"
    own = study.costs.model_dump(exclude_none=True) if study.costs else {}
    return {lower: _of_optimiser(study), "costs": own}


def _of_optimiser(study: Study) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if study.model == "seirv":
        if seirv := study.seirv.costs:
            found = {"currency": seirv.currency, "dose": seirv.person_vaccinated}
            found["case"] = seirv.case
        return found
    settings = study.optimise
    if prices := settings.costs:
        found = {
            "currency": prices.currency,
            "dose": prices.vaccination / (1 if settings.next_dose_after is None else 2),
            "case": prices.case,
            "ward_day": prices.hospital_day,
            "icu_day": prices.hospital_day + prices.icu_day,
            "death": prices.death,
        }
    found["life_expectancy"] = settings.life_expectancy
    return {key: figure for key, figure in found.items() if figure}


def _of_scenarios(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    """Options can only be compared at the same prices, so those of one hold for all."""
    found: dict[str, tuple[Any, str]] = {}
    for scenario in scenarios:
        given = scenario.costs.model_dump(exclude_none=True) if scenario.costs else {}
        for key, figure in given.items():
            first, name = found.setdefault(key, (figure, scenario.name))
            if figure != first:
                raise scenario.error(
                    f"costs.{key}",
                    f"differs from that of {name!r}, and one run has one set of costs. Run them "
                    "apart, or give what only one option costs as its `extra_cost`.",
                )
    return {key: figure for key, (figure, _) in found.items()}
