"""A later layer wins, whether it or the earlier one uses the short form or the long."""

import pytest

from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.config.yaml.parsing import parse_value

PATH = "{2022-06-01: 0.6}"
SCHEDULE = "{2022-05-01: {60: 5}}"
TRIGGER = "watch: deaths, above: 5"
# The earlier layer, a dotted key, its later value, and one file that says the same.
LAYERS = [
    (
        "schools: {level: 0.5, over_days: 28}",
        "schools",
        "0.7",
        "schools: {level: 0.7, over_days: 28}",
    ),
    ("schools: 0.5", "schools.over_days", "28", "schools: {level: 0.5, over_days: 28}"),
    ("schools: {return: 1, within_days: 9}", "schools", "0.7", "schools: 0.7"),
    ("schools: {level: 1, over_days: 9}", "schools.path", PATH, f"schools: {{path: {PATH}}}"),
    (f"schools: {{path: {PATH}}}", "schools.return", "1", "schools: {return: 1}"),
    ("schools: 1", "schools.path.2022-06-01", "0.6", f"schools: {{path: {PATH}}}"),
    ("schools: {level: 1, over_days: 9}", "schools.level", "null", "title: ''"),
    (
        "mobility: {work: {level: 0.5, over_days: 9}, home: 1}",
        *("mobility.return", "1"),
        "mobility: {work: {return: 1, over_days: 9}, other_locations: {return: 1}, home: 1}",
    ),
    (
        "mobility: {return: 1}",
        *("mobility.work", "0.5"),
        "mobility: {work: 0.5, other_locations: {return: 1}}",
    ),
    (
        "mobility: {return: 1}",
        *("mobility.work.over_days", "9"),
        "mobility: {return: 1, work: {over_days: 9}}",
    ),
    (
        "mobility: {work: 1, other_locations: 1}",
        *("mobility", "{return: 1, work: 0.5}"),
        "mobility: {work: 0.5, other_locations: {return: 1}}",
    ),
    ("mobility: {return: 1}", "mobility.work", "null", "mobility: {other_locations: {return: 1}}"),
    ("mobility: {return: 1}", "mobility.work.return", "null", "mobility: {return: 1, work: null}"),
    (
        "mobility: {work: {return: 1}, other_locations: 0.5}",
        *("mobility.return", "null"),
        "mobility: {other_locations: 0.5}",
    ),
    (
        "rollout: {daily_doses: 5, uptake: 0.8, priority: oldest_first, min_age: 18}",
        *("rollout.coverage", "0.5"),
        "rollout: {coverage: 0.5, min_age: 18}",
    ),
    ("rollout: {coverage: 0.5}", "rollout.daily_doses", "5", "rollout: {daily_doses: 5}"),
    (
        "rollout: {coverage: 0.5, min_age: 18, dose: 2}",
        *("rollout.schedule", SCHEDULE),
        f"rollout: {{schedule: {SCHEDULE}, dose: 2}}",
    ),
    (
        "rollout: {coverage: 0.5, min_age: 18}",
        *("rollout", "[{coverage: 0.2}]"),
        "rollout: {coverage: 0.2}",
    ),
    (
        "parameters: {contact_rate: 0.02}",
        *("parameters.contact_rate.times", "2"),
        "parameters: {contact_rate: {times: 2}}",
    ),
    (
        "parameters: {contact_rate: {times: 2}}",
        *("parameters.contact_rate", "0.02"),
        "parameters: {contact_rate: 0.02}",
    ),
    ("icu_capacity: 5", "icu_capacity.add", "6", "icu_capacity: {add: 6}"),
    ("icu_capacity: {2022-06-01: 5}", "icu_capacity.add", "6", "icu_capacity: {add: 6}"),
    ("icu_capacity: {add: 6}", "icu_capacity.2022-06-01", "5", "icu_capacity: {2022-06-01: 5}"),
    ("icu_capacity: {add: 6, from: 2022-06-01}", "icu_capacity", "5", "icu_capacity: 5"),
    (
        "new_strain: {seeding: {start: 2022-06-01, days: 3}}",
        *("new_strain.arrives", "2022-07-01"),
        "new_strain: {arrives: 2022-07-01, days: 3}",
    ),
    (
        "new_strain: {arrives: 2022-06-01, days: 3}",
        *("new_strain.seeding.start", "2022-07-01"),
        "new_strain: {arrives: 2022-07-01, days: 3}",
    ),
    ("new_strain: {days: 3, death: 2}", "new_strain.seeding", "null", "new_strain: {death: 2}"),
    (
        f"triggers: {{{TRIGGER}, then: {{mobility: {{work: 0.5}}}}}}",
        *("triggers.then.mobility.return", "0"),
        f"triggers: {{{TRIGGER}, then: {{mobility: {{work: {{return: 0}}, return: 0}}}}}}",
    ),
    (
        "vaccines: {new: AZD1222}",
        *("vaccines.new.effects.full.icu", "0.9"),
        "vaccines: {new: {extends: AZD1222, effects: {full: {icu: 0.9, icu_among_cases: null}}}}",
    ),
]


@pytest.fixture(scope="module")
def malaysia():
    return load_study("malaysia")


def meaning(scenario):
    """What it says, with each location's change written out."""
    said = scenario.model_dump(exclude={"name", "family", "grid_point"})
    owners = zip(
        (said, *(t["then"] for t in said["triggers"])),
        (scenario, *(t.then for t in scenario.triggers)),
        strict=True,
    )
    for dumped, block in owners:
        dumped["mobility"] = [block.mobility.at(at) for at in ("home", "work", "other_locations")]
    return said


def nested(dotted, value):
    first, _, rest = dotted.partition(".")
    return f"{first}: {{{nested(rest, value)}}}" if rest else f"{first}: {value}"


@pytest.mark.parametrize("by", ["extends", "own axis", "axis of a later file"])
@pytest.mark.parametrize(("earlier", "key", "value", "same"), LAYERS)
def test_the_later_layer_of_a_scenario_wins(malaysia, write, earlier, key, value, same, by):
    write("base.yml", earlier)
    axis = f"grid: {{{key}: [{value}]}}"
    text = {
        "extends": f"extends: base\n{nested(key, value)}",
        "own axis": f"{earlier}\n{axis}",
        "axis of a later file": f"extends: base\n{axis}",
    }[by]
    _, layered, whole = load_scenarios(malaysia, [write("a.yml", text), write("b.yml", same)])
    assert meaning(layered) == meaning(whole)


def test_within_one_layer_a_location_outranks_return(malaysia, write):
    _, scenario = load_scenarios(malaysia, [write("a.yml", "mobility: {return: 1, work: null}")])
    assert scenario.mobility.at("work") is None
    assert scenario.mobility.at("other_locations").towards_highest == 1


@pytest.mark.parametrize("by", ["extends", "regions", "set"])
@pytest.mark.parametrize(
    ("key", "value", "gone"),
    [
        ("vaccination.vaccines.AZD1222.effects.full.icu", "0.9", "icu_among_cases"),
        (
            "vaccination.vaccines.BNT162b2.effects.full.strains.omicron.death",
            "0.9",
            "death_among_cases",
        ),
        ("vaccination.strata.boosted.after_days", "90", "dose"),
        ("parameters.active_days.uniform", "[4, 8]", "normal"),
    ],
)
def test_the_later_layer_of_a_study_replaces_a_rival(malaysia, write, key, value, gone, by):
    line = {"extends": nested(key, value), "regions": nested(f"regions.Malaysia.{key}", value)}
    path = write("my.yml", f"extends: malaysia\n{line.get(by, '')}")
    study = load_study(path, overrides={key: value} if by == "set" else {})
    *parents, last = key.split(".")
    before, block = (each.model_dump(mode="json") for each in (malaysia, study))
    for parent in parents:
        before, block = before[parent], block[parent]
    assert before[gone] is not None
    assert (block[last], block[gone]) == (parse_value(value, "").plain(), None)


def test_a_dose_replaces_waning(write):
    write("base.yml", "extends: paper\nvaccination: {strata: {later: {after_days: 90}}}")
    study = load_study(write("my.yml", "extends: base\nvaccination: {strata: {later: {dose: 2}}}"))
    assert study.vaccination.strata["later"].model_fields_set == {"dose"}


def test_a_scenario_finds_a_vaccine_beside_it(malaysia, write):
    write("near/own.yml", "extends: AZD1222\neffects: {full: {infection: 50%}}\n")
    _, scenario = load_scenarios(malaysia, [write("near/a.yml", "vaccines: {new: own}")])
    effects = scenario.vaccines["new"].effects
    assert effects["full"].infection == 0.5
    assert effects["waned"] == malaysia.vaccination.vaccines["AZD1222"].effects["waned"]
