"""What is read off the model at the end of each day."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.model.parameters import ICU, WARD
from autumn_my.model.reproduction import reproduction_numbers
from autumn_my.model.solver import Day, Solver
from autumn_my.model.triggers import holding

_NOBODY = 1e-100
LIVING, NEVER_INFECTED, UNVACCINATED, NEITHER = range(4)
"""The rows of `serology`, each by age."""


def _by_age(people: Array) -> Array:
    """Summed one axis at a time, which the compiler vectorises."""
    while people.ndim > 1:
        people = people.sum(0)
    return people


def _by_stratum(people: Array) -> Array:
    return people.sum(0).sum(1)


def _total(*groups: Array | None) -> Array:
    return sum(_by_age(people) for people in groups if people is not None).sum()  # type: ignore[union-attr]


def measure(solver: Solver, day: Day, names: tuple[str, ...]) -> dict[str, Array]:
    """The named outputs. Flows are totals over the day; the rest are values at its end."""
    state, flows = day.carry.state, day.flows
    on_ward_before_icu = solver.parameters.stays.ward_share_before_icu * state.i1[ICU]
    structure, drivers, living = solver.structure, solver.drivers, state.living.sum(0).sum()

    @cache
    def strain_shares() -> Array:
        incidence = flows.incidence.sum(1).sum(1)
        return incidence / (incidence.sum() + _NOBODY)

    @cache
    def reproduction() -> Array:
        return reproduction_numbers(solver, day)

    def overall_reproduction() -> Array:
        shares = strain_shares()
        return (shares * reproduction()).sum() + (1 - shares.sum()) * reproduction()[0]

    def infections_by_age() -> Array:
        again = flows.reinfections
        return _by_age(flows.first_infections if again is None else flows.first_infections + again)

    def treatments() -> Array:
        if (treatment := drivers.daily.treatment) is None:
            return jnp.zeros(())
        return (treatment.reach[day.number] * _by_age(flows.falling_ill)).sum()

    def measures_active() -> Array:
        if drivers.triggers is None or day.carry.switches is None:
            return jnp.zeros(())
        return holding(drivers.triggers, day.carry.switches).any().astype(float)

    def doses_by_dose() -> Array:
        doses = np.array([route.dose for route in structure.routes], int)
        is_dose = doses == np.arange(doses.max(initial=-1) + 1)[:, None]
        return (is_dose * day.doses_given.sum(1)).sum(1)

    def deaths_by_stratum() -> Array:
        traced = flows.deaths_by_stratum
        return _by_stratum(flows.deaths) if traced is None else traced

    def serology() -> Array:
        everyone = (_by_age(state.living), _by_age(state.susceptible))
        return jnp.stack([*everyone, state.living[0], state.susceptible[0]])

    measures: dict[str, Callable[[], Array]] = {
        "infections": lambda: _total(flows.first_infections, flows.reinfections),
        "incidence": lambda: _total(flows.incidence),
        "notifications": lambda: _total(flows.notifications),
        "admissions": lambda: _total(flows.admissions),
        "icu_admissions": lambda: _total(flows.icu_admissions),
        "deaths": lambda: _total(flows.deaths),
        "icu_occupancy": lambda: _total(state.i2[ICU]),
        "hospital_occupancy": lambda: _total(state.i2[WARD:], on_ward_before_icu),
        "recovered_share": lambda: _total(state.recovered, state.susceptible_again) / living,
        "vaccinated_share": lambda: _total(state.living[1:]) / living,
        "infected_share": lambda: 1 - _total(state.susceptible) / solver.tables.population.sum(),
        "susceptible_share": lambda: _total(state.susceptible, state.susceptible_again) / living,
        "detection": lambda: day.detection,
        "caution": lambda: day.caution,
        "tests": lambda: drivers.levels.tests[day.number + 1] * solver.tables.reference_tests,
        "treatments": treatments,
        "measures_active": measures_active,
        "doses": lambda: _total(day.doses_given),
        "unused_doses": lambda: day.carry.vaccination.unused,
        "reproduction_number": overall_reproduction,
        "notifications_by_age": lambda: _by_age(flows.notifications),
        "infections_by_age": infections_by_age,
        "admissions_by_age": lambda: _by_age(flows.admissions),
        "deaths_by_age": lambda: _by_age(flows.deaths),
        "deaths_by_stratum": deaths_by_stratum,
        "notifications_by_stratum": lambda: _by_stratum(flows.notifications),
        "admissions_by_stratum": lambda: _by_stratum(flows.admissions),
        "serology": serology,
        "doses_by_dose": doses_by_dose,
        "living_by_stratum": lambda: state.living,
        "infected_share_by_age": lambda: 1 - _by_age(state.susceptible) / solver.tables.population,
    }
    share: Any = solver.parameters.reported_deaths
    for name in ("deaths", "deaths_by_age", "deaths_by_stratum"):
        measures[f"reported_{name}"] = lambda name=name: share * measures[name]()  # type: ignore[misc]
    for index, strain in enumerate(structure.strains):
        measures[f"{strain}_share"] = lambda index=index: strain_shares()[index]  # type: ignore[misc]
        measures[f"reproduction_number_{strain}"] = lambda index=index: reproduction()[index]  # type: ignore[misc]
    return {name: measures[name]() for name in names}
