import numpy as np
import pandas as pd
import pytest
import yaml

import autumn_my
from autumn_my.analysis.plans.best_plan import best_plan
from autumn_my.analysis.plans.campaign import RULES, setting_for
from autumn_my.analysis.plans.comparison import compare, seen_and_held_out
from autumn_my.analysis.plans.objectives import differences_from_scenarios
from autumn_my.config.loading import load_study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.errors import InputError
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader
from autumn_my.workers import SERIAL, open_workers

SUPPLY = 300_000
SMALL = {
    "optimise.draws": 2,
    "optimise.held_out_draws": 4,
    "optimise.daily_supply": SUPPLY,
    "optimise.uptake": {0: 0.5, 70: 0.9},
    "optimise.age_groups": [15, 40, 60],
    "optimise.life_expectancy": {0: 60, 40: 30, 70: 10},
    "optimise.costs": {"vaccination": 77.35, "case": 846.10},
}


@pytest.fixture(scope="module")
def planned(tmp_path_factory, made_up_posterior):
    out = tmp_path_factory.mktemp("plan")
    settings = {"posterior": made_up_posterior, "seed": 3, "workers": 1}
    result = autumn_my.optimise("overview", objective="life_years", set=SMALL, out=out, **settings)
    rerun = autumn_my.scenarios("overview", scenario=[out / "plan.yml"], draws=4, **settings)
    return out, result, rerun.sel(scenario="plan")


@pytest.fixture(scope="module")
def inputs():
    return read_model_data(StudyReader(load_study("overview")))


def optimum_for(inputs, posterior, workers=SERIAL, **settings):
    changes = SMALL | {f"optimise.{key}": value for key, value in settings.items()}
    study = load_study("overview", overrides=changes)
    engine, (seen, _) = AgeEngine(study, inputs), seen_and_held_out(study, posterior, 0)
    optimum = best_plan(study, engine, seen, workers)
    return optimum, compare(study, engine, optimum, seen, workers)


def test_the_written_schedule_keeps_to_the_supply_the_ages_and_each_bands_ceiling(planned, inputs):
    out, _, rerun = planned
    schedule = yaml.safe_load((out / "plan.yml").read_text())["rollout"]["schedule"]
    steps = pd.DataFrame(list(schedule.values()), pd.DatetimeIndex(list(schedule))).fillna(0)
    daily = steps.shift(1, "D").reindex(rerun["date"].to_numpy(), method="ffill").fillna(0)
    assert 0.999 * SUPPLY < daily.sum(axis=1).max() <= SUPPLY
    assert daily.columns.min() == 15
    people = inputs.population.groupby(lambda age: min(age, 75)).sum()[daily.columns]
    reached = daily.sum() / people / np.where(daily.columns < 70, 0.5, 0.9)
    assert reached.between(0.999, 1 + 1e-12).all()
    assert pd.read_csv(out / "plan.csv").doses.sum() == pytest.approx(daily.sum().sum())


def test_scenarios_gives_the_plans_outcomes_draw_by_draw(planned):
    _, result, rerun = planned
    plan, later = result.sel(strategy="plan"), rerun.sel(date=slice(result["week"][0], None))
    np.testing.assert_allclose(later["deaths"].sum("date"), plan["deaths"], rtol=1e-9)
    np.testing.assert_allclose(later["icu_occupancy"].max("date"), plan["peak_icu"], rtol=1e-9)
    cost = 77.35 * later["doses"].sum("date") + 846.10 * later["notifications"].sum("date")
    np.testing.assert_allclose(cost, plan["cost"], rtol=1e-9)


def test_years_lost_count_only_deaths_after_the_plan_starts(inputs):
    _, result = optimum_for(inputs, None, life_expectancy=dict.fromkeys(range(0, 80, 5), 10))
    np.testing.assert_allclose(result["life_years"], 10 * result["deaths"], rtol=1e-9)


def test_the_optimiser_and_scenarios_agree_on_a_plans_cost_and_dalys(tmp_path, made_up_posterior):
    changes = {key: SMALL[key] for key in SMALL if not key.endswith(("costs", "life_expectancy"))}
    settings = {"posterior": made_up_posterior, "set": changes, "workers": 1}
    result = autumn_my.optimise("overview", objective="dalys", out=tmp_path, **settings)
    rerun = autumn_my.scenarios("overview", scenario=tmp_path / "plan.yml", draws=4, **settings)
    for measure, total in {
        "cost": "cost",
        "dalys": "dalys",
        "life_years": "life_years_lost",
    }.items():
        planned = result[measure].sel(strategy=["no_rollout", "plan"])
        np.testing.assert_allclose(rerun[f"total_{total}"], planned, rtol=1e-9)
    means = result["dalys"].mean("draw").to_series()
    assert means["plan"] <= means[[*RULES]].min() < means["no_rollout"]
    assert "Assumptions: test" in result.attrs["description"]
    assert "make them agree" not in result.attrs["notices"]


def test_the_optimisers_own_prices_draw_a_notice_only_if_they_differ_from_the_studys(planned):
    assert "Remove optimise.costs" in planned[1].attrs["notices"]
    paper = load_study("paper")
    assert differences_from_scenarios(paper, setting_for(paper)) == []


@pytest.mark.parametrize("objective", ["deaths", "life_years", "peak_icu", "cost"])
def test_no_rule_beats_the_plan_on_the_draws_that_it_saw(inputs, made_up_posterior, objective):
    optimum, result = optimum_for(inputs, made_up_posterior, objective=objective)
    means = result[objective].mean("draw").to_series()
    assert optimum.settled
    assert means["plan"] <= means[[*RULES, "no_rollout"]].min()


def test_a_dear_vaccine_is_bought_only_while_it_pays_whatever_the_workers(
    inputs, made_up_posterior
):
    settings = {"objective": "cost", "costs": {"vaccination": 500, "case": 0, "death": 1e6}}
    optimum, result = optimum_for(inputs, made_up_posterior, draws=3, **settings)
    costs, doses = result["cost"].mean("draw").to_series(), result["doses"].to_series()
    assert costs["plan"] < 0.95 * costs.drop("plan").min()
    assert 0 < doses["plan"] < 0.9 * doses["pro_rata"]
    with open_workers(2) as workers:
        again, _ = optimum_for(inputs, made_up_posterior, workers, draws=3, **settings)
    np.testing.assert_array_equal(again.plan, optimum.plan)


def test_held_out_draws_differ_in_value_from_those_seen_although_chains_repeat(made_up_posterior):
    sticky = made_up_posterior.isel(draw=np.repeat(np.arange(12), 5))
    study = load_study("overview", overrides=SMALL | {"optimise.draws": 20})
    seen, held_out = seen_and_held_out(study, sticky, 0)
    assert (len(seen["contact_rate"]), len(held_out["contact_rate"])) == (20, 4)
    assert not set(seen["contact_rate"]) & set(held_out["contact_rate"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"optimise.uptake": 1.2}, "optimise.uptake"),
        ({"optimise.uptake": 0}, "nobody in these age groups is left"),
        ({"optimise.uptake": "{60: 0.9}"}, "give one for age 0"),
        ({"optimise.age_groups": [18, 60]}, "multiple of 5"),
        ({"optimise.age_groups": [60, 15]}, "must rise"),
        ({"optimise.dose": 2}, "no stratum for dose 2"),
        (
            {"optimise.objective": "cost", "optimise.costs": {"vaccination": 9, "case": 0}},
            "needs a price",
        ),
        (
            {"optimise.objective": "dalys", "costs": None, "optimise.life_expectancy": {}},
            "dalys needs years of life left",
        ),
        ({"optimise.scenario": "S9"}, "optimise.scenario"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused_with_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        autumn_my.optimise("overview", set=SMALL | changes, workers=1)
