"""Textbook results, through the whole engine."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from autumn_my.errors import InputError

NO_SPREAD = {"contact_rate": 0}


def test_an_r0_of_two_infects_the_textbook_share(town):
    run = town.run()
    assert run["reproduction_number"][0] == pytest.approx(2, rel=1e-4)
    assert run["infected_share"][-1] == pytest.approx(0.7968, abs=1e-4)


def test_daily_infections_add_up_to_the_fall_in_susceptibles(town):
    run = town.run()
    assert np.cumsum(run["infections"]) + 10 == pytest.approx(run["infected_share"] * 1e6)


def test_early_growth_solves_the_euler_lotka_equation(town):
    def renewal(rate):
        reaching = 1 / (1 + 2 * rate)
        total = 0
        for days in (2, 0.333 * 6, 0.667 * 6):
            total += reaching / (rate + 1 / days)
            reaching /= 1 + days * rate
        return 0.25 * total - 1

    infections = town.run(people=1e12)["infections"]
    assert np.log(infections[60] / infections[50]) / 10 == pytest.approx(
        brentq(renewal, 0, 1), rel=1e-4
    )


def test_waning_and_escape_match_scipy_on_the_equations_for_one_group(town):
    stays = np.array([2, 2, 0.333 * 6, 0.667 * 6])

    def change(time, state):
        susceptible, again, recovered = state[0], state[1], state[2:4]
        stages = state[4:12].reshape(2, 4)
        living = state[:12].sum()
        force = np.array([0.25, 0.3]) * stages[:, 1:].sum(1) / living
        escaping = force[1] * 0.4 * recovered[0]
        infections = force * (susceptible + again) + [0, escaping]
        seeds = np.array([0, 16 * (150 < time <= 160)])
        leaving = stages / stays
        entering = np.column_stack([infections + seeds, leaving[:, :-1]])
        return [
            -force.sum() * susceptible,
            recovered.sum() / 200 - force.sum() * again,
            *(leaving[:, -1] - recovered / 200 - [escaping, 0]),
            *(entering - leaving).ravel(),
            infections.sum(),
        ]

    start = [1e6 - 10, 0, 0, 0, *(10 * stays / stays.sum()), 0, 0, 0, 0, 0]
    exact = solve_ivp(change, (0, 400), start, t_eval=range(401), rtol=1e-9, atol=1e-9, max_step=1)
    second = {
        "seeding": {"start": town.day(150), "daily": 1},
        "transmissibility": 1.2,
        "immune_escape": 0.4,
    }
    run = town.run(disease={"reinfection": {"immunity_days": 200}}, strains={"second": second})
    assert run["infections"] == pytest.approx(np.diff(exact.y[-1]), rel=2e-3)
    assert run["second_share"][-1] > 0.9


def test_an_unseeded_strain_has_a_reproduction_number_but_no_cases(town):
    second = {"transmissibility": 1.5, "immune_escape": 0.5}
    run = town.run(strains={"second": second}, disease={"initial": {"immune_share": 0.6}})
    assert run["reproduction_number_first"][0] == pytest.approx(2 * 0.4, rel=1e-3)
    assert run["reproduction_number_second"][0] == pytest.approx(3 * (0.4 + 0.3), rel=1e-3)
    assert not run["second_share"].any()


def test_deaths_are_the_fatality_ratio_of_everyone_infected(town):
    run = town.run(disease={"ifr_adjuster": 1, "hospital_adjuster": 1, "fatality": [0.02] * 17})
    assert run["deaths"].sum() == pytest.approx(0.02 * run["infected_share"][-1] * 1e6, rel=1e-4)


def test_repeat_infections_are_admitted_less(town):
    def icu_days_per_infection(admission_risk):
        run = town.run(
            disease={
                "hospital_adjuster": 1,
                "initial": {"infected": 0, "immune_share": 1 - 1e-9},
                "reinfection": {"admission_risk": admission_risk},
            },
            strains={"second": {"seeding": {"daily": 0.01}, "immune_escape": 1}},
        )
        return run["icu_occupancy"].sum() / run["infections"].sum()

    assert icu_days_per_infection(0.3) / icu_days_per_infection(1) == pytest.approx(0.3, rel=1e-3)


def test_stages_of_a_few_hours_are_solved_with_shorter_steps(town):
    run = town.run(disease={"incubation_days": 0.5}, parameters={"contact_rate": 0.2 / 6.25})
    assert run["infected_share"][-1] == pytest.approx(0.7968, abs=1e-4)


def test_stages_of_minutes_are_refused(town):
    with pytest.raises(InputError, match="minutes"):
        town.run(disease={"incubation_days": 0.001})


def test_more_infected_than_people_is_refused(town):
    with pytest.raises(InputError, match="more people are infected"):
        town.run(people=5, parameters=NO_SPREAD)
