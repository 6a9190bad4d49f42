"""A scenario's treatment and ICU beds on each day."""

import numpy as np

from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.ages import YEARS, band_means, within
from autumn_my.engines.age.records import Records
from autumn_my.engines.age.windows import on_days
from autumn_my.engines.icu_capacity import beds_by_day
from autumn_my.model.drivers import Treatment

_ENOUGH_BEDS = 1e30
NO_BEDS = "needs the number of ICU beds. Add `icu_capacity` to the study or the scenario."


def treatment_for(study: Study, scenario: Scenario) -> Treatment:
    reach = np.zeros((study.day(study.end), len(YEARS)))
    admission, death = np.ones((2, *reach.shape))
    for entry in sorted(scenario.treatment, key=repr):
        treated = entry.reach * np.outer(on_days(study, scenario, entry), within(entry))
        reach += treated
        admission *= 1 - treated * entry.admission
        death *= 1 - treated * entry.death
    return Treatment._make(map(band_means, (reach, admission, death)))


def beds_for(study: Study, records: Records, scenario: Scenario) -> np.ndarray:
    """Where nobody dies for want of a bed, their number need not be known."""
    beds = beds_by_day(study, records.icu_capacity, scenario)
    if study.disease.overflow_death is not None and np.isnan(beds).any():
        raise study.error("disease.overflow_death", NO_BEDS.replace(" or the scenario", ""))
    if scenario.disease.overflow_death is not None and np.isnan(beds[-1]):
        raise scenario.error("disease.overflow_death", NO_BEDS)
    return np.nan_to_num(beds, nan=_ENOUGH_BEDS)
