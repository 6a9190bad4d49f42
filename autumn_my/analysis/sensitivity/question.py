"""What a sensitivity analysis asks: of which scenarios, which outcome and which inputs."""

import datetime
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from autumn_my.analysis.sensitivity.varied_keys import (
    DEFAULT_SCENARIO,
    VariedKeys,
    is_scenario_key,
    is_shared,
)
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.quantities import DATE, SHARE
from autumn_my.config.changes.mixing import Change
from autumn_my.config.changes.parameters import Times
from autumn_my.config.checks.response import unlike_response_notices
from autumn_my.config.checks.study import model_parameters, used_quantities
from autumn_my.config.named_scenario import comparator_of, named_scenario
from autumn_my.config.scenario import BASELINE, Scenario
from autumn_my.config.study import Study
from autumn_my.config.yaml.parsing import parse_value
from autumn_my.engines.interface import Draws, Engine
from autumn_my.errors import suggestion

COVERAGE = "coverage"
_RETURNING = ("work", "other_locations")
_REPLACED = (*_RETURNING, "return")


@dataclass(frozen=True)
class Subject:
    """A scenario, and the varied inputs that reach it through its keys."""

    written: Scenario
    keys: VariedKeys | None = None
    takes_coverage: bool = False

    @property
    def reached_by(self) -> list[str]:
        return [*(self.keys.priors if self.keys else ()), *[COVERAGE] * self.takes_coverage]

    def by_draw(self, values: Draws, varied: Collection[str]) -> list[Scenario]:
        """One for each draw, or a single one if all are alike."""
        scenarios = [self.written] if self.keys is None else self.keys.by_draw(values)
        if self.takes_coverage:
            shares = values[COVERAGE].tolist()
            scenarios = list(map(_covering, scenarios * (len(shares) // len(scenarios)), shares))
        return [_without(scenario, varied) for scenario in scenarios]


@dataclass(frozen=True)
class Question:
    scenario: Subject
    comparator: Subject | None
    """What is taken off the scenario's outcome. None to explain the outcome itself."""
    mobility_returns: tuple[float, ...]
    """NaN alone if mobility is not varied."""
    vary: dict[str, Prior]
    """With dates as days since the start."""
    outcome: str
    measure: str
    days: slice
    """Of the outputs: from the scenario's first day to the horizon."""
    horizon: datetime.date
    varies_a_date: bool = False


def question_notices(question: Question) -> Iterator[str]:
    """What is varied where, when a reader could expect otherwise."""
    own, other = question.scenario, question.comparator
    for scenario in (each.written for each in (own, other) if each):
        kept = _without(scenario, question.vary).parameters
        for name in (name for name in scenario.parameters if name not in kept):
            yield scenario.notice(f"parameters.{name}", "is set aside, as the analysis varies it.")
    if other is not None and other.written.name != BASELINE:
        alone = [name for name in own.reached_by if name not in other.reached_by]
        places = {f"in {other.written.name} too": other.reached_by, "in it alone": alone}
        if said := [f"{', '.join(names)} {where}" for where, names in places.items() if names]:
            yield f"For {own.written.name}, sensitivity varies {'; and '.join(said)}."


def outcome_notices(study: Study, question: Question) -> Iterator[str]:
    """What the outcome leaves out or takes in, when a reader could expect otherwise."""
    own, other = question.scenario, question.comparator
    if own.written.past_doses and question.measure != "on_horizon" and question.days.start:
        yield own.written.notice(
            "past_doses",
            f"the {question.measure} leaves out the days up to {own.written.after or study.cutoff},"
            f" though the rewritten past changes them. To count them, add `after: {study.start}`.",
        )
    if other is not None:
        yield from unlike_response_notices(own.written, other.written, study)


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
    comparator = comparator_of(study, "sensitivity", scenario)
    engine = engine.for_batch([scenario, comparator])
    is_left_open = study.outputs and "outcome" not in settings.model_fields_set
    outcome = study.outputs[0] if is_left_open else settings.outcome
    if outcome not in engine.outputs:
        raise study.error(
            "outputs" if is_left_open else "sensitivity.outcome",
            f"there is no output '{outcome}'. {suggestion(outcome, engine.outputs)}",
        )
    vary = _varied(study, scenario, held)
    keys = {name: prior for name, prior in vary.items() if is_scenario_key(study, name)}
    subject = Subject(
        scenario, VariedKeys(study, scenario, keys) if keys else None, COVERAGE in vary
    )
    after = scenario.after or study.cutoff
    horizon = _horizon(study, after)
    return Question(
        subject,
        _compared(study, comparator, subject, keys) if settings.minus_baseline else None,
        _mobility_returns(study, keys) if engine.has_mobility else (np.nan,),
        {name: prior.in_days(study.start) for name, prior in vary.items()},
        outcome,
        settings.measure,
        slice(study.day(after), study.day(horizon)),
        horizon,
        any(prior.is_date for prior in vary.values()),
    )


def scenario_of(study: Study) -> Scenario:
    if reason := obstacle(study):
        raise study.error("sensitivity", f"{reason}. Name another scenario in `scenario`.")
    if study.sensitivity.scenario is None:
        return Scenario.model_validate(parse_value(DEFAULT_SCENARIO, "sensitivity").plain())
    scenario = named_scenario(study, "sensitivity", study.sensitivity.scenario)
    # Mobility may return in it, which it never does in the baseline that it is compared with.
    return scenario.model_copy(update={"name": "no change"}) if scenario.path is None else scenario


def _compared(study: Study, other: Scenario, own: Subject, keys: dict[str, Prior]) -> Subject:
    """What the two have in common, such as a variant, is varied in both."""
    if other.name == BASELINE:
        return Subject(other)
    shared = {key: keys[key] for key in keys if is_shared(study, key, own.written, other)}
    coverages = [
        [each.coverage for each in one.rollout if each.coverage is not None]
        for one in (other, own.written)
    ]
    return Subject(
        other,
        VariedKeys(study, other, shared) if shared else None,
        own.takes_coverage and coverages[0] == coverages[1],
    )


def _covering(scenario: Scenario, share: float) -> Scenario:
    rollouts = (
        each if each.coverage is None else each.model_copy(update={"coverage": share})
        for each in scenario.rollout
    )
    return scenario.model_copy(update={"rollout": tuple(rollouts)})


def _without(scenario: Scenario, names: Collection[str]) -> Scenario:
    """A multiple acts on the varied value, but a new value would take its place."""
    kept = {
        name: change
        for name, change in scenario.parameters.items()
        if name not in names or isinstance(change, Times)
    }
    return scenario.model_copy(update={"parameters": kept})


def _horizon(study: Study, after: datetime.date) -> datetime.date:
    two_months_on = (pd.Timestamp(after) + pd.DateOffset(months=2)).date()
    horizon = study.sensitivity.horizon or (
        study.end if study.seasons else min(two_months_on, study.end)
    )
    if not after < horizon <= study.end:
        raise study.error(
            "sensitivity.horizon",
            f"choose a date after {after}, when the scenario begins, and up to the study's end, "
            f"{study.end}.",
        )
    return horizon


def returning(scenario: Scenario, share: float) -> Scenario:
    """With this return of mobility. The baseline has none, and NaN keeps the scenario's own."""
    if np.isnan(share) or scenario.name == BASELINE:
        return scenario
    changes = {}
    for location in _RETURNING:
        own = scenario.mobility.at(location) or Change(level=1)
        update = {"level": None, "path": None, "towards_highest": share}
        changes[location] = own.model_copy(update=update)
    return scenario.model_copy(update={"mobility": scenario.mobility.model_copy(update=changes)})


def _mobility_returns(study: Study, keys: Collection[str]) -> tuple[float, ...]:
    shares = study.sensitivity.mobility_returns
    if not shares:
        return (np.nan,)
    rivals = [key for key in keys if key.split(".")[:2] in [["mobility", at] for at in _REPLACED]]
    if rivals and "mobility_returns" in study.sensitivity.model_fields_set:
        raise study.error(
            "sensitivity.mobility_returns", f"these would replace {rivals[0]}. Write `[]` here."
        )
    return (np.nan,) if rivals else tuple(dict.fromkeys(shares))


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
        if not is_scenario_key(study, name):
            _check_range(study, name, prior)
        elif COVERAGE in vary and name.endswith(f".{COVERAGE}"):
            raise study.error(
                f"sensitivity.vary.{name}",
                f"`{COVERAGE}` would replace it. Write `{COVERAGE}: null`.",
            )
    return vary


def _check_range(study: Study, name: str, prior: Prior) -> None:
    key = f"sensitivity.vary.{name}"
    domains = [domain for _, written, domain in used_quantities(study) if written == name]
    if not domains and name != COVERAGE:
        known = (COVERAGE, *model_parameters(study))
        raise study.error(
            key,
            f"no parameter or scenario key is called so. {suggestion(name, known)}",
        )
    low, high = prior.in_days(study.start).support
    for domain in domains or [SHARE]:
        if prior.is_date != (domain is DATE):
            raise study.error(key, f"expected a distribution for {domain.words}, found {prior}.")
        if low < domain.lowest or high > domain.highest:
            raise study.error(
                key, f"this is {domain.words}, but {prior} goes beyond. Add `min` or `max`."
            )
