import numpy as np
import pytest

from autumn_my.config.scenario import Scenario
from autumn_my.engines.age.planner import planner

NO_SPREAD = {"parameters": {"contact_rate": 0}, "disease": {"initial": {"infected": 0}}}


def test_doses_never_overdraw_a_stratum_and_the_unused_are_reported(town):
    run = town.run({"rollout": {"daily_doses": 100, "to": town.day(20)}}, 1000, **NO_SPREAD)
    assert run["vaccinated_share"].max() == pytest.approx(1)
    assert run["doses"].sum() == pytest.approx(1000)
    assert run["unused_doses"][-1] == pytest.approx(1000)


def test_a_schedule_beyond_a_band_leaves_doses_unused(town):
    rollout = {"schedule": {town.day(0): {60: 10}}, "to": town.day(20)}
    run = town.run({"rollout": rollout}, 1600, **NO_SPREAD)
    assert run["vaccinated_share"][-1] == pytest.approx(1 / 16)
    assert run["unused_doses"][-1] == pytest.approx(100)


def test_no_number_of_doses_reaches_the_unreached(town):
    rollout = {"daily_doses": 100, "to": town.day(20)}
    run = town.run({"rollout": rollout}, 1000, vaccination={"unreached": 0.05}, **NO_SPREAD)
    assert run["vaccinated_share"][-1] == pytest.approx(0.95)
    assert run["unused_doses"][-1] == pytest.approx(1050)


def test_doses_are_counts_and_not_rates_and_infect_nobody(town):
    run = town.run({"rollout": {"daily_doses": 10_000, "to": town.day(50)}}, **NO_SPREAD)
    assert run["vaccinated_share"][[24, 49, -1]] == pytest.approx([0.25, 0.5, 0.5])
    assert not run["infections"].any()


def test_a_coverage_is_reached_among_the_eligible_ages(town):
    rollout = {"coverage": 0.8, "min_age": 18, "max_age": 59, "to": town.day(100)}
    run = town.run({"rollout": rollout}, **NO_SPREAD)
    assert run["vaccinated_share"][99] == pytest.approx(0.8 * (8 + 2 / 5) / 16)


def test_the_recovered_take_their_share_of_doses(town):
    run = town.run(
        {"rollout": {"daily_doses": 1000, "to": town.day(1)}},
        disease={"initial": {"infected": 0, "immune_share": 0.5}},
        vaccination={"strata": {"one": {"efficacy": 1}}},
    )
    susceptible = run["reproduction_number"][-1] / 2 * 1e6
    assert 500_000 - susceptible == pytest.approx(500, rel=1e-3)


def test_protection_waits_for_its_delay_and_then_wanes(town):
    strata = {"one": {"delay_days": 14}, "two": {"efficacy": 1}, "waned": {"after_days": 100}}
    rollout = {"daily_doses": 1e6, "to": town.day(1), "next_dose_after": 21}
    run = town.run(
        {"rollout": rollout}, disease={"initial": {"infected": 0}}, vaccination={"strata": strata}
    )
    assert run["vaccinated_share"][[13, 14]] == pytest.approx([0, 1])
    waned = run["reproduction_number"][121] / 2
    assert waned == pytest.approx(1 - np.exp(-1), rel=0.01)


def test_a_simulated_trial_returns_the_efficacies_that_were_entered(town):
    """Seeds of a first strain expose both arms alike, as they are too few to deplete anyone."""
    effects = {"infection": 0.6, "symptoms": 0.7, "icu": 0.85, "death_among_cases": 0.8}
    vaccine = {"effects": dict.fromkeys(("one", "two", "waned"), effects)}

    def arm(doses, contact_rate):
        run = town.run(
            {"rollout": {"daily_doses": doses, "to": town.day(1)}},
            disease={
                "initial": {"infected": 0},
                "ifr_adjuster": 1,
                "hospital_adjuster": 1,
                "detection_at_reference": 1 - 1e-12,
            },
            strains={"second": {"seeding": {"start": town.day(10), "daily": 1}}},
            vaccination={"vaccines": {"trial": vaccine}},
            parameters={"contact_rate": contact_rate},
        )
        names = ("infections", "notifications", "icu_occupancy", "deaths")
        return np.array([run[name].sum() for name in names])

    seeds_alone = arm(0, 0)
    risk_ratios = (arm(1e6, 1e-6) - seeds_alone) / (arm(0, 1e-6) - seeds_alone)
    assert 1 - risk_ratios == pytest.approx([0.6, 0.7, 0.85, 1 - 0.4 * 0.2], abs=1e-4)


def test_the_planner_gives_what_its_schedule_gives_as_a_scenario(town):
    changes = {"vaccination": {"strata": {"one": {"efficacy": 0.5, "delay_days": 7}}}}
    rollout = {"schedule": {town.day(30): {20: 300, 60: 100}}, "next_dose_after": 21}
    scenario = {"after": town.day(30), "rollout": rollout}
    engine = town.engine(**changes)
    values = {"contact_rate": np.array([0.025])}
    empty = scenario | {"rollout": rollout | {"schedule": {town.day(30): {}}}}
    plan = planner(engine, Scenario.model_validate(empty), values, ["infections", "doses"])
    doses = np.zeros((370, 16))
    doses[:, [4, 12]] = 300, 100
    expected = town.run(scenario, **changes)
    for name, daily in plan.simulate(doses, 0).items():
        assert np.asarray(daily) == pytest.approx(expected[name], rel=1e-9, abs=1e-9)
