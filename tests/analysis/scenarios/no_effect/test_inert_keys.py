"""Keys that cannot act are named, with why, and keys that act are not."""

import json

import numpy as np
import pytest

import autumn_my
from autumn_my.analysis.scenarios.batch import project_scenarios
from autumn_my.analysis.scenarios.no_effect.inert_keys import inert_key_notices
from autumn_my.analysis.scenarios.window import comparison_window
from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.engines.selection import engine_for
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader
from autumn_my.workers import SERIAL

STUDY = """
region: Testville
start: 2021-01-01
cutoff: 2021-02-01
end: 2021-04-01
icu_capacity: 50
data:
  population:
    values: {0: 1e5, 5: 1e5, 10: 1e5, 15: 1e5, 20: 1e5, 25: 1e5, 30: 1e5, 35: 1e5, 40: 1e5,
      45: 1e5, 50: 1e5, 55: 1e5, 60: 1e5, 65: 1e5, 70: 1e5, 75: 5e4, 80: 5e4}
  contacts: {preset: prem2021, country: Ireland}
strains:
  wild: {seeding: {days: 5, daily: imports}}
vaccination:
  strata:
    one: {dose: 1, efficacy: efficacy}
walks:
  transmission: {every: 10, sd: walk_sd, to: 2021-01-21}
parameters: {contact_rate: 0.02, incubation_days: 5, active_days: 6, ifr_adjuster: 1, imports: 2,
  asymptomatic_infectiousness: 0.5, symptomatic_adjuster: 1, icu_share: 0.2, efficacy: 0.6,
  detection_at_reference: 0.3, infectious_seed: 500, walk_sd: 0.1, transmission_step_01: 1}
"""
TRIGGER = "triggers: {watch: infections, above: %s, then: {schools: 0}}"
# Each also halves the schools' attendance, so that the scenario as a whole acts.
INERT = [
    ("rollout: {schedule: {2021-05-01: {60: 9}}}", "rollout", "dated after the study's end"),
    (
        "rollout: {schedule: {2021-02-01: {60: 9}, 2021-05-01: {60: 99}}}",
        *("rollout.schedule.2021-05-01", "the study ends on 2021-04-01"),
    ),
    ("rollout: [{coverage: 0.5}, {daily_doses: 9, min_age: 90}]", "rollout.1", "older than 89"),
    (
        "rollout: {coverage: 0.5, to: 2021-03-01, repeat_every: 90}",
        "rollout.repeat_every",
        "no later round",
    ),
    ("parameters: {imports: 20}", "parameters.imports", "seeding of wild has ended"),
    ("parameters: {walk_sd: 0}", "parameters.walk_sd", "keeps the steps"),
    ("parameters: {icu_share: 0.2}", "parameters.icu_share", "the present value"),
    ("parameters: {efficacy: 0.9}", "parameters.efficacy", "nobody is vaccinated"),
    ("icu_capacity: {add: 600}", "icu_capacity", "without `disease.overflow_death`"),
    (
        "mobility: {work: {path: {2021-03-01: 0.5}, over_days: 9}}",
        *("mobility.work.over_days", "its own dates"),
    ),
    ("mobility: {return: 1, work: 0, other_locations: 0}", "mobility.return", "their own change"),
    (TRIGGER % "1e6", "triggers", "fired in no draw"),
    ("grid: {rollout.coverage: [0, 0.5], imports: [3, 4]}", "parameters.imports", "has ended"),
    (
        "booster_waning_days: 20\nrollout: [{coverage: 0.5}, "
        "{dose: booster, coverage: 0.5, least_interval: 5}]",
        *("booster_waning_days", "wanes into the same protection"),
    ),
    ("booster_waning_days: 20\nrollout: {coverage: 0.5}", "booster_waning_days", "nobody has a b"),
    (
        "icu_capacity: {2021-03-20: 60}\n"
        "triggers: {watch: icu_occupancy, above: 0.001%, then: {mobility: {work: 0.9}}}",
        *("icu_capacity", "the triggers that follow them hold on the same days"),
    ),
]
ACTING = [
    "rollout: {coverage: 0.5, min_age: 0, dose: 1, from: 2021-02-01, to: 2021-04-01}",
    "rollout: {coverage: 0.5, max_age: 88}\nparameters: {efficacy: 0.600001}",
    "icu_capacity: 1\ntriggers: {watch: icu_occupancy, above: 80%, then: {schools: 0}}",
    "grid: {mobility.work: [0.5, 1]}",
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    (path := tmp_path_factory.mktemp("town") / "town.yml").write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def notices(study):
    texts = {f"inert{i}": row[0] for i, row in enumerate(INERT)}
    texts |= {f"acting{i}": text for i, text in enumerate(ACTING)}
    for name, text in texts.items():
        study.with_name(f"{name}.yml").write_text(f"{text}\nschools: 0.5")
    results = autumn_my.scenarios(study, scenario=[study.with_name(f"{n}.yml") for n in texts])
    return json.loads(results.attrs["notices"])


@pytest.mark.parametrize("place", range(len(INERT)))
def test_a_key_that_cannot_act_is_named_once_with_its_reason(notices, place):
    _, key, reason = INERT[place]
    (notice,) = (each for each in notices if f"inert{place}.yml" in each)
    assert f"line 1: {key}: changes nothing: " in notice
    assert reason in notice


def test_keys_that_act_or_repeat_a_default_get_no_notice(notices):
    assert [each for each in notices if "acting" in each and ".yml" in each] == []


def test_a_trigger_that_fires_in_one_draw_of_many_acts(study):
    loaded = load_study(study)
    engine = engine_for(loaded, read_model_data(StudyReader(loaded)))
    values = {name: np.full(20, value) for name, value in loaded.fixed.items()}
    values |= {"transmission_step_02": np.zeros(20), "contact_rate": np.full(20, 0.005)}
    values["contact_rate"][17] = 0.03
    (path := study.with_name("seldom.yml")).write_text(TRIGGER % 5000)
    batch = load_scenarios(loaded, [path])
    window = comparison_window(loaded, None, batch)
    results = project_scenarios(engine, values, batch, SERIAL, window)
    fired = results["measures_active"].sel(scenario="seldom").any("date")
    assert np.flatnonzero(fired).tolist() == [17]
    assert inert_key_notices(loaded, engine, values, batch, results, SERIAL) == []


def test_the_one_population_model_is_tried_too(pytestconfig, tmp_path):
    (path := tmp_path / "a.yml").write_text("parameters: {vaccine_efficacy: 0.9}")
    results = autumn_my.scenarios(pytestconfig.rootpath / "tests/small-study.yml", scenario=path)
    notices = "\n".join(json.loads(results.attrs["notices"]))
    assert "parameters.vaccine_efficacy: changes nothing: nobody is vaccinated." in notices
    assert "a: the epidemic comes out as the baseline's." in notices
