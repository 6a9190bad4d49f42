"""Whether a study can run a scenario."""

import datetime

from autumn_my.config.blocks.quantities import DATE
from autumn_my.config.changes.mixing import Change
from autumn_my.config.changes.vaccination import Rollout
from autumn_my.config.checks.study import used_quantities
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.errors import suggestion

_START_ONLY = ("disease.initial.",)


def check_scenario(scenario: Scenario, study: Study) -> None:
    after = scenario.after or study.cutoff
    if not study.start <= after <= study.end:
        raise scenario.error("after", f"choose a date from {study.start} to {study.end}.")
    changes = {
        "schools": scenario.schools,
        "microdistancing": scenario.microdistancing,
        **{
            f"mobility.{at}": scenario.mobility.at(at) for at in ("home", "work", "other_locations")
        },
    }
    if after == study.end and (any(changes.values()) or scenario.parameters):
        raise scenario.error(
            "after", f"the study ends on {after}, so nothing would change. Set a later `end` in it."
        )
    for key, change in changes.items():
        if change is not None:
            _check_change(scenario, key, change, after)
    for rollout in scenario.rollout:
        _check_rollout(scenario, rollout, study, after)
    if study.model == "age_stratified":
        _check_past_doses(scenario, study)
        _check_parameters(scenario, study)


def _check_change(scenario: Scenario, key: str, change: Change, after: datetime.date) -> None:
    if change.path and min(change.path) <= after:
        raise scenario.error(
            f"{key}.path",
            f"{min(change.path)} is not after {after}, through which the scenario equals the "
            "baseline. Use later dates, or set an earlier `after`.",
        )
    if key == "microdistancing" and change.towards_highest is not None:
        raise scenario.error(key, "`return` is for mobility and schools. Give a level or a path.")
    if key == "microdistancing" and max([change.level or 0, *(change.path or {}).values()]) > 1:
        raise scenario.error(key, "expected shares from 0 to 1. Write 30% or 0.3.")


def _check_rollout(
    scenario: Scenario, rollout: Rollout, study: Study, after: datetime.date
) -> None:
    first, last = rollout.first or after, rollout.last or study.end
    if min([first, *(rollout.schedule or ())]) < after:
        raise scenario.error(
            "rollout",
            f"it begins before {after}, through which the scenario equals the baseline. "
            "Use later dates, or set an earlier `after`.",
        )
    if first >= min(last, study.end):
        raise scenario.error(
            "rollout",
            f"there is no day after {first} up to {min(last, study.end)}. "
            "Change `from` or `to`, or the study's `end`.",
        )
    if study.model != "age_stratified":
        return
    given = {stratum.dose for stratum in study.vaccination.strata.values()}
    for dose in (rollout.dose, rollout.dose + (rollout.next_dose_after is not None)):
        if dose not in given:
            raise scenario.error(
                "rollout",
                f"the study {study.name} has no stratum for dose {dose}. "
                "Add one under vaccination.strata, or give another dose.",
            )


def _check_past_doses(scenario: Scenario, study: Study) -> None:
    if scenario.past_doses is None:
        return
    if "doses" not in study.data:
        raise scenario.error(
            "past_doses", f"the study {study.name} has no recorded doses. Add data.doses to it."
        )
    brand, brands = scenario.past_doses.brand, study.vaccination.vaccines
    if brand is not None and brand not in brands:
        raise scenario.error(
            "past_doses.brand", f"the study has no vaccine '{brand}'. {suggestion(brand, brands)}"
        )


def _check_parameters(scenario: Scenario, study: Study) -> None:
    if not scenario.parameters:
        return
    uses = [use for use in used_quantities(study) if not use[0].startswith(_START_ONLY)]
    for name, value in scenario.parameters.items():
        domains = [domain for _, written, domain in uses if written == name]
        if not domains or DATE in domains:
            known = {w for _, w, domain in uses if isinstance(w, str) and domain is not DATE}
            raise scenario.error(
                f"parameters.{name}",
                f"not a parameter that a scenario can change. {suggestion(name, sorted(known))}",
            )
        for domain in domains:
            if not domain.holds(value):
                raise scenario.error(
                    f"parameters.{name}", f"expected {domain.words}, found {value:g}."
                )
