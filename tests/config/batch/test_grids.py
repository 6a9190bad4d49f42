import datetime
from functools import reduce

import pytest

from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.errors import InputError
from autumn_my.notices import Notices

JUNE, JULY = datetime.date(2022, 6, 1), datetime.date(2022, 7, 1)
DATES = "[2022-06-01, 2022-07-01]"
TRIGGER = "{watch: deaths, above: 5, then: {schools: 0}}"


@pytest.fixture(scope="module")
def study():
    return load_study("malaysia", overrides={"seasonality": "{amplitude: 0.1, peak: 2022-06-01}"})


@pytest.fixture
def load(study, write):
    return lambda text, notices=None: load_scenarios(study, [write("g.yml", text)], notices)[1:]


def at(scenario, dotted):
    def step(block, key):
        return block[int(key)] if key.isdigit() else block[key]

    return reduce(step, dotted.split("."), scenario.model_dump(by_alias=True))


@pytest.mark.parametrize(
    ("file", "axis", "place", "values"),
    [
        ("", "new_strain.immune_escape: [0, 40%]", "new_strain.immune_escape", [0, 0.4]),
        ("", f"new_strain.arrives: {DATES}", "new_strain.arrives", [JUNE, JULY]),
        ("", "treatment.0.reach: [0.2, 0.6]", "treatment.0.reach", [0.2, 0.6]),
        ("treatment: {reach: 1}", "treatment.0.death: [0, 1]", "treatment.0.death", [0, 1]),
        (
            "contacts: [{level: 1}, {level: 1}]",
            "contacts.1.level: [0, 2]",
            "contacts.1.level",
            [0, 2],
        ),
        (f"triggers: [{TRIGGER}]", "triggers.above: [80%, 9]", "triggers.0.above", ["80%", 9]),
        (
            f"triggers: {TRIGGER}",
            "triggers.then.schools: [0, 1]",
            "triggers.0.then.schools.level",
            [0, 1],
        ),
        ("", f"triggers: [null, {TRIGGER}]", "triggers", None),
        ("", "contact_rate.times: [1, 130%]", "parameters.contact_rate.times", [1, 1.3]),
        ("", "testing.times: [1, 2]", "testing.times", [1, 2]),
        ("", "icu_capacity.add: [0, 600]", "icu_capacity.add", [0, 600]),
        ("", "seasonality.amplitude: [0, 0.2]", "seasonality.amplitude", [0, 0.2]),
        ("", "disease.overflow_death: [0, 90%]", "disease.overflow_death", [0, 0.9]),
        ("", "booster_waning_days: [90, 180]", "booster_waning_days", [90, 180]),
        ("", f"after: {DATES}", "after", [JUNE, JULY]),
        ("", "BNT162b2_full_infection: [0, 1]", "parameters.BNT162b2_full_infection", [0, 1]),
        ("", "death_step_15: [0, 1]", "parameters.death_step_15", [0, 1]),
        ("", "schools.over_days: [7, 9], schools: [0]", "schools.over_days", [7, 9]),
        ("", "schools: [0], schools.over_days: [7, 9]", "schools.over_days", [7, 9]),
        ("", "mobility.work: [0, 1], mobility.return: [1]", "mobility.work.level", [0, 1]),
        ("", "vaccines.new: [BNT162b2, AZD1222]", "vaccines.new.title", None),
    ],
)
def test_any_key_is_an_axis(load, file, axis, place, values):
    first, second = (at(member, place) for member in load(f"{file}\ngrid: {{{axis}}}"))
    assert first != second
    assert values in (None, [first, second])


def test_an_axis_of_return_reaches_an_inherited_return_by_location(load):
    members = load("extends: S4\ngrid: {mobility.return: [0%, 50%, 100%]}")
    for location in ("work", "other_locations"):
        assert [each.mobility.at(location).towards_highest for each in members] == [0, 0.5, 1]


@pytest.mark.parametrize(
    "later", ["{coverage: 0.1}", "{daily_doses: 5}", "[{coverage: 0.1}]", "null"]
)
def test_a_later_file_beats_an_inherited_axis(load, write, later):
    write("base.yml", "grid: {rollout.coverage: [0.2, 0.4], schools: [0, 1]}")
    members = load(f"extends: base\nrollout: {later}", notices := Notices())
    assert [each.name for each in members] == ["g[schools=0]", "g[schools=1]"]
    assert not {0.2, 0.4} & {rollout.coverage for each in members for rollout in each.rollout}
    assert "base.yml, line 1: grid.rollout.coverage: this axis is dropped" in "".join(notices)


def test_an_inherited_axis_stays_where_it_still_acts(load, write):
    write("base.yml", "grid: {mobility.return: [0, 1]}")
    members = load("extends: base\nmobility: {work: 0.5}")
    assert [each.mobility.work.level for each in members] == [0.5, 0.5]
    assert [each.mobility.other_locations.towards_highest for each in members] == [0, 1]


@pytest.mark.parametrize(
    "key", ["icu_share: %s", "parameters.icu_share: %s", "parameters: {icu_share: %s}"]
)
def test_spellings_of_an_axis_are_one(load, write, key):
    write("base.yml", "schools: 1\ngrid: {icu_share: [0.1, 0.2]}")
    members = load(f"extends: base\ngrid: {{{key % '[0.3, 0.4]'}}}")
    assert [each.parameters["icu_share"] for each in members] == [0.3, 0.4]
    assert [each.name for each in load(f"extends: base\ngrid: {{{key % 'null'}}}")] == ["g"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grid: {icu_share: [0.1], parameters.icu_share: [0.2]}", "same axis as `icu_share`"),
        (
            "grid: {rollout.coverage: [0, 0.5], rollout.daily_doses: [1, 2]}",
            "another axis replaces",
        ),
        ("rollout: {coverage: 0.1}\ngrid: {rollout.1.coverage: [0, 0.5]}", "counted from 0"),
        ("grid: {icu_shar: [0.1]}", "Did you mean 'icu_share'"),
        ("grid: {shools: [null, 1]}", "Did you mean 'schools'"),
        ("grid: {age_groups: [[0, 18], [0, 60]]}", "one set of age groups"),
    ],
)
def test_axes_that_cannot_all_act_are_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("file", "axis", "rest"),
    [
        ("testing: {times: 3}", "testing.times", ""),
        ("testing: {from: +9 days}", "testing.times", ""),
        ("rollout: {coverage: 0.1, min_age: 60}", "rollout.0.coverage", ""),
        ("rollout: [{min_age: 60}]", "rollout.daily_doses", ""),
        ("rollout: {daily_doses: 9, uptake: 0.1}", "rollout.uptake", "rollout: {daily_doses: 9}"),
        ("treatment: [{death: 1}, {reach: 1}]", "treatment.0.reach", "treatment: {reach: 1}"),
        ("contacts: {min_age: 70}", "contacts.level", ""),
        (f"triggers: {TRIGGER}", "triggers.above", ""),
        ("icu_capacity: {add: 5, from: +9 days}", "icu_capacity.add", ""),
        ("parameters: {contact_rate: {times: 0.8}}", "contact_rate.times", ""),
        ("schools: {over_days: 7}", "schools.level", ""),
        ("mobility: {work: {over_days: 7}, home: 1}", "mobility.work.level", "mobility: {home: 1}"),
    ],
)
def test_null_for_a_key_that_its_block_needs_is_without_the_block(load, file, axis, rest):
    unset, given = load(f"{file}\ngrid: {{{axis}: [null, 0.5]}}")
    (expected,) = load(f"name: g\n{rest}")
    labels = {"name", "family", "grid_point"}
    assert unset.model_dump(exclude=labels) == expected.model_dump(exclude=labels)
    assert given.model_dump(exclude=labels) != expected.model_dump(exclude=labels)


def test_null_leaves_out_a_block_that_other_axes_fill_and_keeps_positions(load):
    members = load(f"grid: {{testing.times: [null, 2], testing.from: {DATES}}}")
    assert [each.testing and each.testing.first for each in members] == [None, None, JUNE, JULY]
    axes = "{contacts.0.level: [null, 2], contacts.1.level: [null, 3]}"
    members = load(f"contacts: [{{level: 1}}, {{level: 1}}]\ngrid: {axes}")
    assert [[entry.level for entry in each.contacts] for each in members] == [[], [3], [2], [2, 3]]
