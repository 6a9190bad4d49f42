"""Whether the values that a scenario gives to a model's inputs are possible."""

from collections.abc import Iterator
from typing import Any

from autumn_my.config.blocks.quantities import DATE, Domain, quantities
from autumn_my.config.changes.parameters import Times
from autumn_my.config.checks.percentages import doubt_about
from autumn_my.config.checks.study import check_value, model_parameters, used_quantities
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.errors import suggestion

_START_ONLY = ("disease.initial.", "seirv.initial_")


def check_new_values(scenario: Scenario, study: Study) -> None:
    for key, written, domain in _own_quantities(scenario):
        if isinstance(written, str) and written not in (known := _declared(study)):
            raise scenario.error(
                key,
                f"the study has no parameter '{written}'. Write a value here. "
                f"{suggestion(written, known)}",
            )
        value = study.parameters[written] if isinstance(written, str) else written
        check_value(scenario, key, value, domain)
    domains = changeable(scenario, study) if scenario.parameters else {}
    for name in scenario.parameters:
        _check_parameter(scenario, study, name, domains)


def changeable(scenario: Scenario, study: Study) -> dict[str, list[Domain]]:
    """The parameters that a scenario can change, each with the domains of its uses."""
    domains: dict[str, list[Domain]] = {}
    for key, written, domain in (*used_quantities(study), *_own_quantities(scenario)):
        if isinstance(written, str) and domain is not DATE and not key.startswith(_START_ONLY):
            domains.setdefault(written, []).append(domain)
    return domains


def percentage_notices(scenario: Scenario, study: Study) -> Iterator[str]:
    for name, value in scenario.parameters.items():
        if (key := f"parameters.{name}") in scenario.percentages and isinstance(value, float):
            domains = changeable(scenario, study)[name]
            if doubt := doubt_about(name, value, study.value_of(name), domains):
                yield scenario.notice(key, doubt.text)


def _own_quantities(scenario: Scenario) -> Iterator[tuple[str, Any, Domain]]:
    for block in ("seasonality", "disease"):
        yield from quantities(getattr(scenario, block), block)


def _declared(study: Study) -> list[str]:
    return [name for name in model_parameters(study) if name in study.parameters]


def _check_parameter(
    scenario: Scenario, study: Study, name: str, domains: dict[str, list[Domain]]
) -> None:
    key, value = f"parameters.{name}", scenario.parameters[name]
    if name in study.date_parameters:
        raise scenario.error(
            key,
            "this is a date, which a scenario can neither change nor multiply by `times`. "
            f"Use --set {name}=DATE, or `new_strain` for a strain that arrives later.",
        )
    if name not in domains:
        is_initial = name in model_parameters(study)
        hint = f"It sets the first day: use --set {name}=VALUE."
        raise scenario.error(
            key,
            "not a parameter that a scenario can change. "
            + (hint if is_initial else suggestion(name, sorted(domains))),
        )
    present = study.value_of(name)
    if isinstance(value, Times):
        typical = present if isinstance(present, float) else present.quantile(0.5)
        for domain in domains[name]:
            if not domain.holds(typical * value.times):
                raise scenario.error(
                    f"{key}.times",
                    f"this takes the study's {typical:.3g} to {typical * value.times:.3g}, but it "
                    f"must be {domain.words}. Use another factor, or give the new value itself.",
                )
        return
    doubt = (
        doubt_about(name, value, present, domains[name]) if key in scenario.percentages else None
    )
    if doubt and doubt.is_grave:
        raise scenario.error(key, doubt.text)
    for domain in domains[name]:
        check_value(scenario, key, value, domain)
