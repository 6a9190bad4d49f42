"""A scenario's triggers as the model's arrays."""

from collections.abc import Mapping

import numpy as np

from autumn_my.config.changes.triggers import Trigger
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.config.yaml.fields import as_number
from autumn_my.engines.age.ages import YEARS
from autumn_my.engines.age.behaviour import change_at, new_level, presence_under
from autumn_my.engines.age.care import NO_BEDS
from autumn_my.engines.age.features import in_model
from autumn_my.engines.age.records import Records
from autumn_my.engines.age.windows import first_day, on_days
from autumn_my.engines.icu_capacity import beds_by_day
from autumn_my.engines.interface import Output
from autumn_my.errors import suggestion
from autumn_my.model.drivers import Thresholds, Triggers
from autumn_my.model.parameters import LOCATIONS

_ICU = "icu_occupancy"
_UNSET = -1.0


def check_watched(scenario: Scenario, outputs: Mapping[str, Output]) -> None:
    """Refuse an unknown output, and a threshold that is not in its units."""
    for place, trigger in enumerate(scenario.triggers):
        if trigger.watch not in outputs:
            raise scenario.error(
                f"triggers.{place}.watch",
                f"there is no output '{trigger.watch}'. {suggestion(trigger.watch, outputs)}",
            )
        for key in ("above", "below"):
            written = getattr(trigger, key)
            if written is not None and (problem := _wrong_units(trigger, written, outputs)):
                raise scenario.error(f"triggers.{place}.{key}", problem)


def _wrong_units(trigger: Trigger, written: float | str, outputs: Mapping[str, Output]) -> str:
    output, number = outputs[trigger.watch], as_number(written)
    if output.kind == "share":
        return f"{trigger.watch} is a share. Write {number:g}% or {number / 100:g}." * (number > 1)
    if trigger.watch == _ICU:
        is_slip = not isinstance(written, str) and 0 < number < 1
        return f"{number:g} is less than one bed. For a share write {number:.0%}." * is_slip
    is_percentage = isinstance(written, str)
    return f"{trigger.watch} is in {output.units}. Give a number without %." * is_percentage


def thresholds_for(study: Study, records: Records, scenario: Scenario, room: int) -> Thresholds:
    shape = (study.day(study.end), room)
    is_watching, above, below = np.zeros(shape, bool), np.zeros(shape), np.zeros(shape)
    for place, trigger in enumerate(scenario.triggers):
        days = is_watching[:, place] = on_days(study, scenario, trigger)
        ending = trigger.above if trigger.below is None else trigger.below
        for column, written in ((above, trigger.above), (below, ending)):
            is_of_beds = trigger.watch == _ICU and isinstance(written, str)
            unit = _beds_the_day_before(study, records, scenario)[days] if is_of_beds else 1
            column[days, place] = as_number(written) * unit
        if np.isnan(above[-1, place] + below[-1, place]) or np.isnan(above[days, place]).all():
            raise scenario.error(f"triggers.{place}", f"a percentage {NO_BEDS}")
        if (below[:, place] > above[:, place]).any():
            raise scenario.error(
                f"triggers.{place}.below",
                "on some days this is more than `above`. Lower it, or write both in one unit.",
            )
    return Thresholds._make((is_watching, above, below))


def _beds_the_day_before(study: Study, records: Records, scenario: Scenario) -> np.ndarray:
    beds = beds_by_day(study, records.icu_capacity, scenario)
    earlier = np.append(beds[0], beds[:-1])
    return np.where(np.isnan(earlier), beds, earlier)


def triggers_for(
    study: Study, records: Records, scenario: Scenario, room: int, watched: tuple[str, ...]
) -> Triggers:
    watch, delay, least = np.zeros((3, room), int)
    mobility, micro = np.full((room, len(LOCATIONS)), _UNSET), np.full(room, _UNSET)
    presence, transmission = np.ones((room, len(LOCATIONS), len(YEARS))), np.ones(room)
    after = first_day(study, scenario)
    for place, trigger in enumerate(scenario.triggers):
        then = trigger.then
        watch[place] = watched.index(in_model(trigger.watch, scenario))
        delay[place], least[place] = trigger.delay_days, trigger.least_days
        for index, location in enumerate(LOCATIONS):
            if (change := change_at(then, location)) is not None:
                mobility[place, index] = new_level(study, records, change, location, after)
        if then.microdistancing is not None:
            micro[place] = then.microdistancing.level or 0.0
        presence[place] = presence_under(then.contacts)
        transmission[place] = np.prod([each.times for each in then.parameters.values()])
    return Triggers._make((watch, delay, least, mobility, micro, presence, transmission))
