"""What a sensitivity analysis asks: of which scenarios, which outcome and which inputs."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.quantities import DATE, SHARE
from autumn_my.config.changes.mixing import Change
from autumn_my.config.changes.vaccination import Rollout
from autumn_my.config.checks.study import model_parameters, used_quantities
from autumn_my.config.named_scenario import named_scenario
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Engine
from autumn_my.errors import suggestion

COVERAGE = "coverage"
_USUAL_COVERAGE = 0.8


@dataclass(frozen=True)
class Question:
    scenarios: dict[float, Scenario]
    """By mobility return, or under NaN if mobility is not varied."""
    vary: dict[str, Prior]
    """With dates as days since the start."""
    outcome: str
    measure: str
    minus_baseline: bool
    days: slice
    """Of the outputs: from the scenario's first day to the horizon."""
    horizon: datetime.date


def obstacle(study: Study) -> str:
    """Why a study that names no scenario for the analysis cannot run the default one, if so."""
    if study.sensitivity.scenario is not None:
        return ""
    if study.cutoff == study.end:
        return "the study ends at its cut-off, so there are no days for a roll-out"
    if study.model == "age_stratified" and not study.vaccination.strata:
        return "the study has no vaccination strata, so it cannot run a roll-out"
    return ""


def question_for(study: Study, engine: Engine, held: Collection[str] = ()) -> Question:
    """The study's `sensitivity` block, checked. Parameters in `held` are not varied."""
    settings, scenario = study.sensitivity, scenario_of(study)
    if settings.outcome not in engine.outputs:
        raise study.error(
            "sensitivity.outcome",
            f"there is no output '{settings.outcome}'. "
            f"{suggestion(settings.outcome, engine.outputs)}",
        )
    vary = _varied(study, scenario, held)
    changes = {name: value for name, value in scenario.parameters.items() if name not in vary}
    scenario = scenario.model_copy(update={"parameters": changes})
    after = scenario.after or study.cutoff
    horizon = _horizon(study, after)
    return Question(
        _by_mobility_return(study, scenario),
        vary,
        settings.outcome,
        settings.measure,
        settings.minus_baseline,
        slice(study.day(after), study.day(horizon)),
        horizon,
    )


def scenario_of(study: Study) -> Scenario:
    if reason := obstacle(study):
        raise study.error("sensitivity", f"{reason}. Name another scenario in `scenario`.")
    if study.sensitivity.scenario is None:
        return Scenario(name="a roll-out", rollout=(Rollout(coverage=_USUAL_COVERAGE),))
    return named_scenario(study, "sensitivity", study.sensitivity.scenario)


def _horizon(study: Study, after: datetime.date) -> datetime.date:
    two_months_on = (pd.Timestamp(after) + pd.DateOffset(months=2)).date()
    horizon = study.sensitivity.horizon or min(two_months_on, study.end)
    if not after < horizon <= study.end:
        raise study.error(
            "sensitivity.horizon",
            f"choose a date after {after}, when the scenario begins, and up to the study's end, "
            f"{study.end}.",
        )
    return horizon


def _by_mobility_return(study: Study, scenario: Scenario) -> dict[float, Scenario]:
    def returning(share: float) -> Scenario:
        changes = {}
        for location in ("work", "other_locations"):
            own = scenario.mobility.at(location) or Change(level=1)
            update = {"level": None, "path": None, "towards_highest": share}
            changes[location] = own.model_copy(update=update)
        mobility = scenario.mobility.model_copy(update=changes)
        return scenario.model_copy(update={"mobility": mobility})

    shares = study.sensitivity.mobility_returns
    if not shares or study.model != "age_stratified" or "mobility" not in study.data:
        return {np.nan: scenario}
    return {share: returning(share) for share in shares}


def _varied(study: Study, scenario: Scenario, held: Collection[str]) -> dict[str, Prior]:
    vary = {name: prior for name, prior in study.sensitivity.vary.items() if name not in held}
    if COVERAGE in vary and all(rollout.coverage is None for rollout in scenario.rollout):
        if "vary" in study.sensitivity.model_fields_set:
            raise study.error(
                f"sensitivity.vary.{COVERAGE}",
                f"the scenario {scenario.name} has no roll-out by coverage. "
                f"Choose another scenario, or write `{COVERAGE}: null`.",
            )
        del vary[COVERAGE]
    for name, prior in vary.items():
        _check_range(study, name, prior)
    return {name: prior.in_days(study.start) for name, prior in vary.items()}


def _check_range(study: Study, name: str, prior: Prior) -> None:
    key = f"sensitivity.vary.{name}"
    domains = [domain for _, written, domain in used_quantities(study) if written == name]
    if not domains and name != COVERAGE:
        known = (COVERAGE, *model_parameters(study))
        raise study.error(key, f"the model has no such parameter. {suggestion(name, known)}")
    low, high = prior.in_days(study.start).support
    for domain in domains or [SHARE]:
        if prior.is_date != (domain is DATE):
            raise study.error(key, f"expected a distribution for {domain.words}, found {prior}.")
        if low < domain.lowest or high > domain.highest:
            raise study.error(
                key, f"this is {domain.words}, but {prior} goes beyond. Add `min` or `max`."
            )
