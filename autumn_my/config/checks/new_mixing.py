"""Whether a scenario's changes to mixing, and its triggers' measures, can be made."""

import datetime

from autumn_my.config.changes.mixing import MOBILITY_LOCATIONS, Change
from autumn_my.config.changes.triggers import Measures
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study


def check_changes(scenario: Scenario, study: Study, after: datetime.date) -> None:
    changes = _changes(scenario)
    if after == study.end and (changes or scenario.parameters):
        raise scenario.error(
            "after", f"the study ends on {after}, so nothing would change. Set a later `end` in it."
        )
    for key, change in changes.items():
        if change.path and min(change.path) <= after:
            raise scenario.error(
                f"{key}.path",
                f"{min(change.path)} is not after {after}, through which the scenario equals the "
                "baseline. Use later dates, or set an earlier `after`.",
            )
    _check_microdistancing(scenario, "microdistancing", scenario.microdistancing)


def check_measures(scenario: Scenario, study: Study) -> None:
    written = study.disease.contact_rate
    rate = written if isinstance(written, str) else "contact_rate"
    for position, trigger in enumerate(scenario.triggers):
        key, then = f"{scenario.entry_key('triggers', position)}.then", trigger.then
        changes = _changes(then)
        if not (changes or then.contacts or then.parameters):
            raise scenario.error(key, "names no measure. Write, say, `then: {schools: 0}`.")
        for name, change in changes.items():
            if change.path or change.over_days != 1:
                raise scenario.error(
                    f"{key}.{name}",
                    "a trigger switches a level on and off at once, so it takes no `path` or "
                    "`over_days`. Give a level alone, and `delay_days` to begin later.",
                )
        _check_microdistancing(scenario, f"{key}.microdistancing", then.microdistancing)
        for name in then.parameters:
            if name != rate:
                raise scenario.error(
                    f"{key}.parameters.{name}",
                    f"a trigger can change only the contact rate, as in `{rate}: {{times: 0.8}}`. "
                    "Put other parameters under the scenario's own `parameters`.",
                )


def _changes(block: Scenario | Measures) -> dict[str, Change]:
    changes = {
        "schools": block.schools,
        "microdistancing": block.microdistancing,
        **{f"mobility.{at}": block.mobility.at(at) for at in MOBILITY_LOCATIONS},
    }
    return {key: change for key, change in changes.items() if change is not None}


def _check_microdistancing(scenario: Scenario, key: str, change: Change | None) -> None:
    if change is None:
        return
    if change.towards_highest is not None:
        raise scenario.error(key, "`return` is for mobility and schools. Give a level.")
    if max([change.level or 0, *(change.path or {}).values()]) > 1:
        raise scenario.error(key, "expected shares from 0 to 1. Write 30% or 0.3.")
