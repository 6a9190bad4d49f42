"""The files in cases/, each of which once gave a wrong number in silence, as a user runs them."""

from pathlib import Path

import numpy as np
import pytest
from invented.files import write_yaml
from invented.running import quick_compilation
from pytest import approx

import autumn_my
from autumn_my.errors import InputError

CASES = Path(__file__).parent / "cases"
TOWN_ROLLOUTS = (
    *("spring-listed-first", "summer-listed-first", "two-suppliers", "second-after-coverage"),
    "uptake-after-coverage",
)


def run(study, *scenarios, data=None, **values):
    study = CASES / study if study.endswith(".yml") else study
    files = [CASES / f"{each}.yml" if isinstance(each, str) else each for each in scenarios]
    with quick_compilation():
        result = autumn_my.scenarios(
            study, scenario=files or ["baseline"], set=values, data=data, workers=1
        )
    return result.isel(draw=0)


def total(result, name, scenario):
    return float(result[name].sel(scenario=scenario).sum())


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    double = {"rollout": {"daily_doses": 20_000, "min_age": 20}}
    one_supplier = write_yaml(tmp_path_factory.mktemp("cases") / "one-supplier.yml", double)
    return run("town.yml", "halve-admissions", *TOWN_ROLLOUTS, one_supplier)


def test_halving_admissions_leaves_fatality_alone(town):
    averted = total(town, "deaths", "baseline") - total(town, "deaths", "halve-admissions")
    assert averted == approx(40, abs=5)
    daily = town["deaths"].sel(scenario="halve-admissions", date=slice("2021-04-25", "2021-04-26"))
    assert float(daily[1] / daily[0]) == approx(1, abs=0.05)


def test_the_order_of_two_rollouts(town):
    spring = total(town, "total_deaths", "spring-listed-first")
    assert total(town, "total_deaths", "summer-listed-first") == approx(spring, rel=1e-12)
    assert spring == approx(3138, rel=0.01)


def test_two_suppliers(town):
    two = total(town, "total_deaths", "two-suppliers")
    assert two == approx(total(town, "total_deaths", "one-supplier"), rel=1e-12)
    assert two == approx(2524, rel=0.01)


def test_second_doses_after_a_coverage(town):
    result = town.sel(scenario="second-after-coverage")
    assert float(result["doses"].sel(date=slice("2021-03-22", None)).sum()) == approx(820_000)
    assert float(result["unused_doses"].max()) == approx(0, abs=1e-3)


def test_uptake_after_a_coverage(town):
    share = town["vaccinated_share"].sel(scenario="uptake-after-coverage")
    assert float(share[-1]) == approx(0.6, abs=0.001)


def test_ages_that_split_a_band():
    empty = run(
        "town.yml", "coverage-apart", "adults-then-teens", contact_rate=0, infectious_seed=0
    )
    assert total(empty, "doses", "coverage-apart") == approx(1_224_000)
    assert total(empty, "doses", "adults-then-teens") == approx(1_156_000)


def test_oldest_first_moves_on_from_the_unreached():
    result = run("town.yml", "oldest-with-unreached", unreached=0.2)
    assert total(result, "doses", "oldest-with-unreached") == approx(800_000)


def test_high_fatality_with_few_people_lacking_symptoms():
    severe = {"disease.fatality": [0.5] * 17, "disease.symptomatic": [0.95] * 16}
    result = run("town.yml", contact_rate=0.05, **severe).sel(scenario="baseline")
    assert float(result["infections"][-1]) < 1e-3
    assert float(result["deaths"].sum() / (result["infections"].sum() + 500)) == approx(
        0.5, rel=1e-3
    )


def test_doses_from_months_before_the_start():
    """Giving them all on the first day, with no delay, would make it 17,300."""
    infections = total(run("study-old-doses.yml"), "total_infections", "baseline")
    assert infections == approx(16_304, rel=0.001)


def test_a_strain_that_is_seeded_before_the_start():
    with pytest.raises(InputError, match=r"(?s)(?=.*2020-12-01)(?=.*2021-01-01)"):
        run("study-early-seeding.yml")


def test_a_walk_stops_at_its_end_and_keeps_its_past():
    numbers = run("study-walk.yml", "calm-walk")["reproduction_number"]
    since = numbers.sel(date=slice("2021-02-01", "2021-03-31")).values
    assert since == approx(np.full_like(since, 2.31), abs=0.005)


@pytest.fixture(scope="module")
def overview():
    return run("overview", "grid-over-S4", "late-return")


def test_a_grid_over_the_short_form(overview):
    deaths = overview["total_deaths"].where(overview["family"] == "grid-over-S4", drop=True)
    assert deaths.values == approx([15_564, 17_943, 21_017], rel=0.01)


def test_a_late_return_heads_for_the_recorded_high(overview):
    numbers = overview["reproduction_number"]
    rise = numbers.sel(scenario="late-return") / numbers.sel(scenario="baseline")
    assert float(rise.sel(date="2021-12-31")) == approx(1)
    assert float(rise.sel(date="2022-01-01")) > 1.05


def test_a_percentage_of_a_rate():
    with pytest.raises(InputError, match="times"):
        run("overview", "percent-of-a-rate")


def test_outreach_brings_no_doses_of_its_own(data_dir):
    result = run("malaysia", "outreach", data=data_dir, comparison="null")
    # The doses offered up to the cut-off, 30 April, have all taken effect 14 days later.
    assert float(result["doses"].sel(date=slice("2022-05-15", None)).max()) == 0
    assert total(result, "doses", "outreach") == approx(total(result, "doses", "baseline"))
