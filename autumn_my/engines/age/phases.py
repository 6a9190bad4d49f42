"""Dividing a fit's days into phases, where that repays the compilation of one more."""

from collections.abc import Collection

import numpy as np

from autumn_my.config.study import Study
from autumn_my.model.drivers import Drivers
from autumn_my.model.phases import Phase
from autumn_my.model.structure import Structure

_LEAST_SAVING = 10_000
"""In days × compartments per age: about a millisecond of each solve."""
_ROUNDED_DAYS = 10
"""Regions whose first doses are a few days apart can then share a compilation."""


def phases_for(
    study: Study, structure: Structure, drivers: Drivers, outputs: Collection[str]
) -> tuple[Phase, ...]:
    days = len(drivers.levels.tests) - 1
    first_dose = _first_dose(drivers, days + structure.lead_days) - structure.lead_days
    arrivals = [_arrival(study, strain, outputs) for strain in structure.strains]

    def until(day: int) -> Phase:
        present = [place for place, arrival in enumerate(arrivals) if arrival < day]
        return Phase(day, max(present, default=0) + 1, first_dose < day)

    def cost(ends: list[int]) -> int:
        sizes = [_compartments(until(end), structure) for end in sorted(ends)]
        return int(np.diff([0, *sorted(ends)]) @ sizes)

    ends = [days]
    rounded = {int(day // _ROUNDED_DAYS * _ROUNDED_DAYS) for day in (first_dose, *arrivals)}
    while choices := sorted(day for day in rounded if 0 < day < days and day not in ends):
        best = min(choices, key=lambda day: cost([*ends, day]))
        if cost(ends) - cost([*ends, best]) < _LEAST_SAVING:
            break
        ends.append(best)
    return tuple(map(until, sorted(ends)))


def _first_dose(drivers: Drivers, never: int) -> int:
    recorded = (np.nonzero(offers.scheduled)[0] for offers in drivers.offers)
    return int(min((days.min(initial=never) for days in recorded), default=never))


def _arrival(study: Study, strain: str, outputs: Collection[str]) -> float:
    """The day from which a strain is needed: the start, unless its seeding has a fixed date."""
    seeding = study.strains[strain].seeding
    if seeding is None or seeding.start is None or f"reproduction_number_{strain}" in outputs:
        return 0
    return 0 if isinstance(seeding.start, str) else study.day(seeding.start)


def _compartments(phase: Phase, structure: Structure) -> int:
    strata = structure.strata if phase.has_doses else 1
    return 3 * strata + phase.strains * (4 * strata + 24)
