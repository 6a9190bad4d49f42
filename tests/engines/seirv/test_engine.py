"""The SEIRV model's engine, exploratory estimates and cheapest roll-out."""

import datetime
import json
import pickle

import jax
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import autumn_my
from autumn_my.analysis.calibration.seirv_exploratory import explore
from autumn_my.analysis.plans.seirv_trapezoid import cheapest_rollout
from autumn_my.analysis.posterior.draws import parameter_draws
from autumn_my.config.loading import load_study
from autumn_my.config.scenario import Scenario
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.errors import InputError
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader
from autumn_my.results.figures.seirv_exploratory import WRITES, write_exploratory
from autumn_my.results.figures.seirv_policy import policy_summary

PEOPLE = 32_657_100
DAY_60 = datetime.date(2021, 4, 25)


def offline(**overrides):
    """The published national estimates, with no recorded roll-out."""
    study = load_study("seirv-published", overrides={"data.fully_vaccinated": None, **overrides})
    engine = SeirvEngine(study, read_model_data(StudyReader(study)))
    return study, engine, parameter_draws(study, None, None, 0)


def project(*scenarios, **extra):
    _, engine, values = offline()
    scenarios = [Scenario.model_validate({"after": DAY_60, **each}) for each in scenarios]
    return list(pickle.loads(pickle.dumps(engine)).project(values | extra, scenarios))


@pytest.fixture(scope="module")
def national(data_dir, tmp_path_factory):
    out = tmp_path_factory.mktemp("policy")
    autumn_my.optimise("seirv-published", data=data_dir, out=out, workers=1)
    assert (out / "policy.png").stat().st_size > 10_000
    return json.loads((out / "policy.json").read_text())


def test_the_national_optimum_is_the_published_one(national):
    assert national["theta"] == pytest.approx(11.85390, abs=0.01)
    assert national["waning"] == "inflow"
    assert national["compared_with"]["actual"]["extra_cost"] > 0


@pytest.mark.parametrize(
    ("start", "people", "cost"),
    [(85.5, 18.71e6, 2.34e9), (115.5, 20.02e6, 2.58e9), (145.5, 21.54e6, 2.86e9)],
)
def test_people_and_cost_are_as_published_for_each_plateau(national, start, people, cost):
    (row,) = (row for row in national["sweep"] if row["plateau_start"] == start)
    assert row["people_vaccinated"] == pytest.approx(people, rel=0.01)
    assert row["cost"] == pytest.approx(cost, rel=0.01)


def test_the_cost_of_a_delay_is_the_slope_of_the_least_cost(national):
    before, middle, after = national["sweep"][2:5]
    assert middle["cost_of_delay"] == pytest.approx((after["cost"] - before["cost"]) / 20, rel=0.01)


@pytest.mark.parametrize(("region", "theta"), [("Selangor", 10.32175), ("Johor", 9.428116)])
def test_each_states_optimum_is_the_published_one(data_dir, region, theta):
    policy = autumn_my.optimise("seirv-published", data=data_dir, region=region, workers=1)
    assert policy.attrs["theta"] == pytest.approx(theta, abs=0.01)


def test_a_region_without_published_estimates_does_not_borrow_anothers():
    with pytest.raises(InputError, match="a0"):
        load_study("seirv-published", region="Perlis")


def test_the_optimum_over_draws_is_that_of_a_search_without_derivatives():
    study, engine, values = offline(**{"seirv.waning": "return", "seirv.trapezoid.sweep": []})
    values = {name: np.repeat(value, 2) for name, value in values.items()}
    values["a0"] += [-0.1, 0.1]
    policy = cheapest_rollout(study, engine, values)
    shape = np.interp(np.arange(250) + 0.5, [21.5, 115.5, 175.5, 245.5], [0, 1, 1, 0])

    def cost(theta):
        engine.record = np.exp(theta) * shape
        (found,) = engine.project(values, [Scenario()])
        return 77.35 * engine.record.sum() + 846.10 * found["notifications"].sum(1).mean()

    wanted = minimize_scalar(cost, bounds=(11, 12.3), method="bounded")
    assert policy_summary(policy)["theta"] == pytest.approx(wanted.x, abs=1e-3)
    assert policy_summary(policy)["cost"] == pytest.approx(wanted.fun, rel=1e-4)


@pytest.mark.parametrize(("price", "people"), [(0, PEOPLE), (1e6, 0)])
def test_a_plan_vaccinates_no_more_people_than_exist_and_no_fewer_than_none(price, people):
    policy = cheapest_rollout(*offline(**{"seirv.costs.person_vaccinated": price}))
    assert policy_summary(policy)["people_vaccinated"] == pytest.approx(people)


@pytest.mark.parametrize(
    ("overrides", "complaint"),
    [
        ({"seirv.costs": None}, "nothing to minimise"),
        ({"seirv.trapezoid.end": 300}, "after the study's last"),
        ({"seirv.trapezoid.plateau_start": 200}, "must lie between"),
        ({"incubation_days": 0.1}, "cannot be solved"),
        ({"vaccine_efficacy": 1.2}, "share from 0 to 1"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(overrides, complaint):
    with pytest.raises(InputError, match=complaint):
        cheapest_rollout(*offline(**overrides))


def test_scenarios_equal_the_baseline_until_they_begin():
    baseline, *changed = project(
        {}, {"rollout": {"daily_doses": 1e5}}, {"parameters": {"infectious_days": 6}}
    )
    for found in changed:
        np.testing.assert_array_equal(found["infections"][:, :60], baseline["infections"][:, :60])
        assert (found["infections"][:, 60:] < baseline["infections"][:, 60:]).all()


def test_a_rollout_stops_at_its_uptake_and_reports_what_is_left():
    (found,) = project({"rollout": {"daily_doses": 1e6, "uptake": 0.8}})
    assert found["vaccinated_share"][0, -1] == pytest.approx(0.8)
    assert found["unused_doses"][0, -1] == pytest.approx(190e6 - 0.8 * PEOPLE)


def test_a_coverage_is_reached_by_the_end():
    scenario = {"rollout": {"coverage": 0.5}}
    assert project(scenario)[0]["vaccinated_share"][0, -1] == pytest.approx(0.5)


def test_the_recorded_rollout_can_be_moved_or_removed():
    _, engine, values = offline()
    engine.record = np.arange(250.0)
    changes = [{"shift_days": -30}, {"shift_days": 10}, {"keep": [1]}]
    earlier, later, none = engine.project(values, [Scenario(past_doses=each) for each in changes])
    np.testing.assert_allclose(earlier["doses"][0], [sum(range(31)), *range(31, 250), *[0] * 30])
    np.testing.assert_allclose(later["doses"][0], [*[0] * 10, *range(240)])
    assert not none["doses"].any()


@pytest.mark.parametrize(
    "scenario",
    [
        {"mobility": {"return": 0.5}},
        {"rollout": {"coverage": 0.5, "min_age": 18}},
        {"past_doses": {"brand": "CoronaVac"}},
        {"parameters": {"initial_exposed": 5}},
    ],
)
def test_a_scenario_that_the_model_cannot_express_is_refused(scenario):
    with pytest.raises(InputError, match=r"SEIRV model has no|not a parameter"):
        project(scenario)


def test_the_fitted_history_is_the_baseline_and_its_gradient_matches_differences():
    _, engine, values = offline()
    history = engine.history(("notifications",), 100)
    total = jax.jit(jax.value_and_grad(lambda at: history(at)["notifications"].sum()))
    at = {name: value[0] for name, value in values.items()}
    found, gradient = total(at)
    assert found == pytest.approx(project({})[0]["notifications"][0, :100].sum())
    for name, value in at.items():
        higher, lower = (total(at | {name: value * (1 + step)})[0] for step in (1e-5, -1e-5))
        assert gradient[name] == pytest.approx(float(higher - lower) / (2e-5 * value), rel=1e-4), (
            name
        )


def test_exploratory_estimates_recover_steady_exponential_growth(tmp_path):
    dates = pd.date_range("2021-01-01", periods=120)
    cases = 100 * np.exp(0.01 * np.arange(120))
    active = cases / 0.11
    daily = pd.DataFrame(
        {
            "cases": cases,
            "active": active,
            "recoveries": 0.1 * active * np.exp(-0.01),
            "protected": 0.0,
        },
        dates,
    )
    daily.loc[dates[40], "cases"] = np.nan
    found = explore(daily, dates[:100], 1e12, 2)
    assert found.attrs["infectious_days"] == pytest.approx(10)
    assert found.attrs["initial_exposed"] == pytest.approx(500)
    assert found.attrs["initial_infectious"] == pytest.approx(active[0], rel=0.02)
    assert found.attrs["a0"] == pytest.approx(np.log(0.11) + 0.05, abs=1e-3)
    assert found.attrs["a1"] == pytest.approx(0, abs=1e-6)
    write_exploratory(found, tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(WRITES)
