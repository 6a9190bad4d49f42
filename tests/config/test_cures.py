"""An error's cure is followed, and no message speaks Python."""

import re

import pytest

from autumn_my.config.blocks.sources import Source
from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.layouts import check_sources, layouts

LATE = {"region": "Kenya", "start": "2022-01-01", "cutoff": "2022-03-31", "end": "2022-06-30"}


def checked(name, changes):
    study = load_study(name, overrides=changes)
    check_sources(study)
    return [layouts(study, each) for each in study.data if not study.data[each].optional]


# In a cure, @ stands for what the pattern's group finds in the message.
@pytest.mark.parametrize(
    ("name", "fault", "pattern", "cure"),
    [
        ("covid", LATE | {"strains.x.death": 2}, "`seeding: (.*?)`", {"strains.x.seeding": "@"}),
        ("covid", LATE | {"strains.omicron": "2021-12-01"}, r"Start by (\S+),", {"start": "@"}),
        ("covid", LATE | {"strains.omicron": "2021-12-01"}, r"or from (\S+),", {"start": "@"}),
        ("covid", LATE | {"region": "Korea"}, "mean '(.*?)'", {"region": "@"}),
        (
            "ireland",
            {"data.cases": "null"},
            "`notifications: (.*?)`",
            {"targets.notifications": "@"},
        ),
        (
            "ireland",
            {"data.mobility.country": "Spian"},
            "mean '(.*?)'",
            {"data.mobility.country": "@"},
        ),
        ("ireland", {"data.cases.baseline": 1}, "Remove it", {"data.cases.baseline": "null"}),
        (
            "ireland",
            {"data.cases.values": "{2021-01-01: 1}"},
            "Keep one",
            {"data.cases.preset": "null"},
        ),
        (
            "ireland",
            {"icu_share": "{uniform: [0, 1], beta: [1, 1]}"},
            "say, (.*}).",
            {"icu_share": "@"},
        ),
        (
            "ireland",
            {"icu_share": "{normal: [0.2, 1]}"},
            "`min` or `max`",
            {"icu_share.min": 0, "icu_share.max": 1},
        ),
        (
            "ireland",
            {"mixing.mobility_power": "power"},
            "under `parameters`",
            {"parameters.power": 1},
        ),
        (
            "ireland",
            {"strains.wild.immune_escape": 0.2},
            "immunity_days",
            {"disease.reinfection.immunity_days": 300},
        ),
        (
            "ireland",
            {"targets.deaths.cluster_size": 3, "targets.deaths.likelihood": "normal"},
            "`likelihood: (.*?)`",
            {"targets.deaths.likelihood": "@"},
        ),
        (
            "ireland",
            {"targets.deaths.weekday_effect": True},
            "`period: (.*?)`",
            {"targets.deaths.period": "@"},
        ),
        (
            "ireland",
            {"seasonality.amplitude": 0.2},
            "the key `peak`",
            {"seasonality.peak": "2021-01-15"},
        ),
        ("ireland", {"age_groups": "[18, 60]"}, r"as in (\[.*\])", {"age_groups": "@"}),
        (
            "malaysia",
            {"optimise.age_groups": "[60, 20]"},
            r"as in (\[.*\])",
            {"optimise.age_groups": "@"},
        ),
        ("malaysia", {"costs.dose": "[1, 2, 3]"}, r"as in (\[.*\])", {"costs.dose": "@"}),
        ("malaysia", {"region": "Selangr"}, "mean '(.*?)'", {"region": "@"}),
        (
            "malaysia",
            {
                "targets.seroprevalence.likelihood": "poisson",
                "targets.seroprevalence.dispersion": "null",
            },
            "`likelihood: (.*?)`",
            {"targets.seroprevalence.likelihood": "@"},
        ),
    ],
)
def test_a_studys_cure_works(name, fault, pattern, cure):
    with pytest.raises(InputError, match=pattern) as raised:
        checked(name, fault)
    found = re.search(pattern, str(raised.value))
    cure = {key: found[1] if value == "@" else value for key, value in cure.items()}
    assert checked(name, fault | cure)


@pytest.mark.parametrize("value", ["[null]", "{a: [null]}"])
def test_no_message_about_a_source_says_none(value):
    messages = []
    for key in Source.model_fields:
        try:
            load_study(
                "seirv-published", overrides={"data.cases": f"{{file: a.csv, {key}: {value}}}"}
            )
        except InputError as error:
            messages.append(str(error))
    assert len(messages) > 20
    assert [each for each in messages if "None" in each] == []


@pytest.mark.parametrize(
    ("study", "fault", "pattern", "cure"),
    [
        ("overview", "microdistancing: 3", r"Write (\S+) or", "microdistancing: @"),
        ("overview", "grid: 3", "`(rollout.*?)`", "grid: {@}"),
        (
            "overview",
            "parameters: {contact_rate: 130%}",
            "({times.*?})",
            "parameters: {contact_rate: @}",
        ),
        (
            "malaysia",
            "triggers: {watch: icu_occupancy, above: 9, then: {}}",
            "`(then.*?)`",
            "triggers: {watch: icu_occupancy, above: 9, @}",
        ),
        (
            "malaysia",
            "rollout: {daily_doses: 9, brand: Coronavak}",
            "mean '(.*?)'",
            "rollout: {daily_doses: 9, brand: @}",
        ),
    ],
)
def test_a_scenarios_cure_works(write, study, fault, pattern, cure):
    base = load_study(study)
    with pytest.raises(InputError, match=pattern) as raised:
        load_scenarios(base, [write("own.yml", fault)])
    cured = cure.replace("@", re.search(pattern, str(raised.value))[1])
    assert load_scenarios(base, [write("own.yml", cured)])[1].name.startswith("own")


def test_an_empty_entry_of_a_list_is_called_so():
    with pytest.raises(InputError, match="a list has no empty entries"):
        load_study("overview", overrides={"age_groups": "[0, null]"})
