"""Each refusal of a scenario, and the cure that it offers."""

import re

import pytest

from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.errors import InputError
from autumn_my.notices import Notices

EARLIER = "set an earlier `after`"
BRAND = "rollout: {coverage: 0.5, brand: x}\nvaccines: {x: {effects: {%s: {infection: 0.7}}}}"


def then(measures):
    return f"triggers: {{watch: deaths, above: 5, then: {measures}}}"


@pytest.fixture(scope="module")
def paper():
    return load_study("paper", overrides={"disease.hospital_adjuster": "one", "one": "1"})


@pytest.mark.parametrize(
    ("text", "message", "cured"),
    [
        ("contacts: {level: 0, from: 2021-01-01}", EARLIER, "+after: 2021-01-01"),
        ("treatment: {reach: 1, to: 2021-02-01}", EARLIER, "+after: 2021-01-01"),
        ("testing: {times: 2, from: 2021-01-01}", EARLIER, "+after: 2021-01-01"),
        ("new_strain: {seeding: {start: 2021-01-01}}", EARLIER, "+after: 2021-01-01"),
        (then("{schools: 0}, from: 2021-01-01"), EARLIER, "+after: 2021-01-01"),
        ("new_strain: {like: vocc}", "Did you mean 'voc'", "new_strain: {like: voc}"),
        ("new_strain: {name: voc}", "another `name`", "new_strain: {name: x}"),
        ("new_strain: {name: infected}", "Rename it", "new_strain: {name: x}"),
        ("new_strain: {days: 50%}", "number of days", "new_strain: {days: 5}"),
        (
            "rollout: {coverage: 0.5, matched_to: x}",
            "`new_strain: {name: x}`",
            "+new_strain: {name: x}",
        ),
        ("rollout: {coverage: 0.5, brand: x}", "`vaccines: {x: FILE}`", BRAND % "vaccinated"),
        (BRAND % "full", "`vaccinated: {infection: 0.7}`", BRAND % "vaccinated"),
        (
            "rollout: {coverage: 0.5, dose: 3}",
            "`dose: booster`",
            "rollout: {coverage: 0.5, dose: booster}",
        ),
        (
            "rollout: {coverage: 0.5, to: 2021-07-03, repeat_every: 29}",
            "at least 30",
            "rollout: {coverage: 0.5, to: 2021-07-03, repeat_every: 30}",
        ),
        ("rollout: {daily_doses: 0.5%}", "expected a count", "rollout: {daily_doses: 5}"),
        (
            "schools: {level: 0, over_days: 200%}",
            "whole number",
            "schools: {level: 0, over_days: 2}",
        ),
        (then("{}"), "`then: {schools: 0}`", then("{schools: 0}")),
        (then("{schools: {level: 0, over_days: 9}}"), "a level alone", then("{schools: 0}")),
        (then("{schools: {path: {2021-07-01: 0}}}"), "a level alone", then("{schools: 0}")),
        (then("{microdistancing: 3}"), "Write 30%", then("{microdistancing: 30%}")),
        (
            then("{parameters: {icu_share: {times: 2}}}"),
            "`contact_rate: {times: 0.8}`",
            then("{parameters: {contact_rate: {times: 0.8}}}"),
        ),
        (
            "seasonality: {amplitude: 20, peak: 2022-01-15}",
            "a share from 0 to 1",
            "seasonality: {amplitude: 20%, peak: voc_start}",
        ),
        (
            "disease: {overflow_death: icu_shar}",
            "'icu_share'",
            "disease: {overflow_death: icu_share}",
        ),
        ("disease: {overflow_death: voc_start}", "a share", "disease: {overflow_death: 90%}"),
        ("parameters: {voc_start: {times: 2}}", "a date", "new_strain: {}"),
        (
            "parameters: {vaccine_efficacy: {times: 2}}",
            "0.75 to 1.5",
            "parameters: {vaccine_efficacy: 1}",
        ),
        (
            "parameters: {contact_rate: 130%}",
            "{times: 1.3}",
            "parameters: {contact_rate: {times: 1.3}}",
        ),
        ("grid: {contact_rate: [80%]}", "{times: 0.8}", "grid: {contact_rate.times: [80%]}"),
        ("parameters: {incubation_days: 500%}", "5 days", "parameters: {incubation_days: 5}"),
    ],
)
def test_a_refusal_offers_a_cure_that_works(paper, write, text, message, cured):
    with pytest.raises(InputError, match=rf"a\.yml, line \d: .*{re.escape(message)}"):
        load_scenarios(paper, [write("a.yml", text)])
    cured = f"{text}\n{cured[1:]}" if cured.startswith("+") else cured
    assert len(load_scenarios(paper, [write("a.yml", cured)])) == 2


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("parameters: {vaccine_efficacy: 20%}", None),
        ("parameters: {one: 20%}", None),
        (
            "vaccines: {x: {effects: {vaccinated: {strains: {vok: {icu: 1}}}}}}",
            "Did you mean 'voc'",
        ),
        ("parameters: {contact_rate: 0%}", None),
        (
            "parameters: {contact_rate: 3%}",
            "is read as 0.03, in place of the study's typical 0.0275",
        ),
        ("parameters: {voc_transmissibility: 130%}", "{times: 1.3}"),
        ("icu_capacity: {add: 5, from: 2021-01-01}", "the study's through 2021-06-03"),
    ],
)
def test_a_doubtful_value_runs_with_a_notice(paper, write, text, notice):
    load_scenarios(paper, [write("a.yml", text)], notices := Notices())
    assert [notice in each for each in notices] == ([True] if notice else [])


@pytest.mark.parametrize(
    ("study", "overrides", "text", "message"),
    [
        ("seirv-published", {}, "after: 2021-03-01\nparameters: {vaccine_efficacy: 90}", "a share"),
        (
            "malaysia",
            {},
            (BRAND % "boosted").replace("brand", "dose: 3, brand") + "\nbooster_waning_days: 90",
            "stratum 'waned'",
        ),
        ("malaysia", {}, "vaccines: {AZD1222: BNT162b2}", "Rename this one"),
        ("malaysia", {}, (BRAND % "full").replace("brand", "dose: 2, brand"), "stratum 'waned'"),
        (
            "paper",
            dict.fromkeys(["vaccination", "vaccine_efficacy", "vaccine_infection_share"]),
            "rollout: {coverage: 0.5, dose: booster}",
            "nobody can be boosted",
        ),
    ],
)
def test_what_a_study_lacks_is_named(write, study, overrides, text, message):
    with pytest.raises(InputError, match=message):
        load_scenarios(load_study(study, overrides=overrides), [write("a.yml", text)])
