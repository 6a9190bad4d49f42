"""Seasons, short stages and campaigns, against SciPy and sums worked by hand."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from autumn_my import optimise
from autumn_my.config.blocks.disease import AGES
from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age.doses.past_doses import within_seasons
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.onward import drawn_paths, with_unseen
from autumn_my.errors import InputError
from autumn_my.inputs.fit_data import read_observations
from autumn_my.inputs.study_reader import StudyReader
from autumn_my.model.parameters import Seasons

EVERY = 150
STEPS = {"transmissibility": [1, -1], "immunity": [-1, 2], "severity": [0, 1], "timing": [1, -2]}
SD = {"transmissibility": 0.1, "immunity": 0.3, "severity": 0.5, "timing": 20}
CURVE = [2, -1, 0.5]


def seasonal(town, **changes):
    steps = {
        f"season_{trait}_step_{k:02d}": step
        for trait, own in (STEPS | {"curve": CURVE}).items()
        for k, step in enumerate(own, start=1)
    }
    return {
        "cutoff": town.day(2 * EVERY),
        "seasons": {"every": EVERY, "sd": SD, "curve": {"every": 50, "sd": 0.05}},
        "seasonality": {"amplitude": 0.2, "peak": town.day(40)},
        "disease": {
            "incubation_days": 1.5,
            "active_days": 2.5,
            "hospital_adjuster": 1,
            "hospitalised": [0.01] * 16,
            "symptomatic": [0.5] * 16,
            "isolated_infectiousness": 1,
            "icu_share": 0,
            "stays": {"before_ward": 0.333 * 2.5, "ward": 0.667 * 2.5},
            "initial": {"infected": 100, "immune_share": 0.3},
        },
        "strains": {"first": {"seeding": {"days": 1000, "daily": 0.5}}},
        "parameters": {"contact_rate": 0.06, **steps},
    } | changes


def test_seasons_with_stages_under_a_day_match_scipy(town):
    stays = np.array([0.75, 0.75, 0.333 * 2.5, 0.667 * 2.5])

    def odds(share, log_factor):
        return 1 / (1 + (1 - share) / share * np.exp(-log_factor))

    def change(time, state, own, begun):
        levels = 0.05 * np.cumsum([0, *(CURVE - np.mean(CURVE))])
        shared = np.interp(time - begun, [0, 50, 100, 150], levels) - levels[1:].mean()
        wave = 1 + 0.2 * np.cos(2 * np.pi * (time - 40 - own["timing"]) / 365.25)
        rate = 0.6 * wave * np.exp(own["transmissibility"] + shared)
        infections, leaving = (
            rate * state[0] * state[2:5].sum() / state[:6].sum(),
            state[1:5] / stays,
        )
        stages = np.append(infections + 8, leaving[:3]) - leaving
        bound = 0.5 * odds(0.01, own["severity"]) * leaving[0]
        onward = state[8:] / stays[1:3]
        return [
            -infections,
            *stages,
            leaving[3],
            infections,
            onward[1],
            *[bound, onward[0]] - onward,
        ]

    state, wanted, admitted = (
        np.array([1e6 - 100, *(100 * stays / stays.sum()), 0, 0, 0, 0, 0]),
        [],
        [],
    )
    state[8:] = 0.005 * state[2:4]
    for season, (begun, ended) in enumerate([(0, 150), (150, 300), (300, 400)]):
        own = {trait: SD[trait] * [*STEPS[trait], 0][season] for trait in SD}
        immune = odds(0.3, own["immunity"])
        state[[0, 5]] = state[[0, 5]].sum() * np.array([1 - immune, immune])
        days = np.arange(begun, ended + 1)
        solved = solve_ivp(
            change, days[[0, -1]], state, t_eval=days, args=(own, begun), rtol=1e-9, atol=1e-9
        ).y
        wanted += np.diff(solved[6]).tolist()
        admitted += np.diff(solved[7]).tolist()
        state = solved[:, -1].copy()

    run = town.run(**seasonal(town))
    assert run["infections"] == pytest.approx(wanted, rel=3e-3)
    assert run["admissions"] == pytest.approx(admitted, rel=5e-3)


def test_a_campaign_reaches_its_share_of_each_age_and_lapses_with_its_season(town):
    study = town.engine(**seasonal(town, cutoff=town.day(2 * EVERY))).study
    days = pd.date_range(town.day(1), town.day(400))
    campaign = pd.DataFrame(0.0, days, AGES)
    campaign.iloc[300:350] = 0.01 * 1e6 / 16
    engine = AgeEngine(study, replace(town.data(), campaign=campaign))
    lower = [{"campaign": 0.6, "max_age": 61}, {"campaign": 1, "min_age": 62}]
    early = {"after": town.day(100), "rollout": [{"coverage": 0.4, "to": town.day(120)}]}
    scenarios = [{"rollout": [{"campaign": 1}]}, {"rollout": lower}, early]
    values = {name: np.array([value]) for name, value in study.fixed.items()}
    usual, low, earlier = engine.project(values, [*map(Scenario.model_validate, scenarios)])
    assert usual["doses"].sum() == pytest.approx(500_000)
    assert low["doses"].sum() == pytest.approx(500_000 * (0.6 * 12.4 + 3.6) / 16)
    assert earlier["vaccinated_share"][0, [149, 170]] == pytest.approx([0.4, 0], abs=0.01)


@pytest.mark.parametrize(("shift", "days"), [(-3, [0, 0, 10, 15]), (4, [4, 6, 14])])
def test_shifted_doses_stay_in_their_season(shift, days):
    doses = np.isin(np.arange(20), [0, 2, 10, 18]) * 1.0
    shifted, first = within_seasons(doses, 0, shift, 10)
    assert (first + np.repeat(np.arange(len(shifted)), shifted.astype(int))).tolist() == days


def test_a_campaign_is_not_added_to_the_recorded_one_and_no_plan_is_made_for_no_deaths(
    data_dir, tmp_path
):
    path = tmp_path / "lower.yml"
    path.write_text("after: 2024-08-10\nrollout: {campaign: 0.65}\n", encoding="utf-8")
    with pytest.raises(InputError, match="on top of the recorded doses"):
        load_scenarios(load_study("influenza"), [path])
    path.write_text(path.read_text("utf-8") + "past_doses: {keep: []}\n", encoding="utf-8")
    assert len(load_scenarios(load_study("influenza"), [path])) == 2
    with pytest.raises(InputError, match="deaths needs deaths"):
        optimise("influenza", data=data_dir)


@pytest.mark.parametrize("seen", [0.0, 3.0])
def test_an_unseen_season_is_as_uncertain_as_the_fitted_ones_were_different(town, seen):
    study = town.engine(**seasonal(town)).study
    steps = np.tile([seen, -seen, 0], (3000, 4, 1))
    found = with_unseen(study, Seasons(EVERY, SD, steps, None), drawn_paths(study, 3000, 0)).steps
    assert (found[..., :2] == steps[..., :2]).all()
    predictive = stats.t(6 + 2, scale=np.sqrt((6 + 2 * seen**2) / (6 + 2)))
    assert stats.kstest(found[..., 2].ravel(), predictive.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seasonality": None}, "moves the peak of `seasonality`"),
        ({"seasons": {"left_out": datetime.date(2030, 1, 1)}}, "is not in a past season"),
        ({"seasons": {"every": 400, "left_out": datetime.date(2021, 2, 1)}}, "leaves no season"),
    ],
)
def test_seasons_that_cannot_act_are_refused(town, changes, message):
    with pytest.raises(InputError, match=message):
        town.engine(**seasonal(town, **changes, parameters={"contact_rate": 0.06}))


def test_a_season_that_is_left_out_reaches_no_fit(data_dir):
    study = load_study("influenza", overrides={"seasons.left_out": "2025-01-01"})
    seen = read_observations(StudyReader(study, data_dir), dict.fromkeys(study.targets, "flow"))
    assert seen["admissions"].dates.max() <= pd.Timestamp("2024-08-10")
    assert not len(seen["admissions_by_age"].values)
    assert "season_timing_step_03" not in study.priors
