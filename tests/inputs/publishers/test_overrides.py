"""A preset's keys, changed or removed from a study, a layer or --set."""

import pytest

from autumn_my.config.loading import load_study
from autumn_my.config.settings_diff import settings_of
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.layouts import layouts


@pytest.fixture(params=["study", "layer", "--set"])
def doses_with(request, tmp_path):
    def make(dotted, value):
        if request.param == "--set":
            study = load_study("malaysia", overrides={f"data.doses.{dotted}": value})
        else:
            first, *inner = dotted.split(".")
            for key in reversed(inner):
                value = f"{{{key}: {value}}}"
            keys = f"{'preset: moh, ' * (request.param == 'study')}{first}: {value}"
            (tmp_path / "own.yml").write_text(f"extends: malaysia\ndata:\n  doses: {{{keys}}}\n")
            study = load_study(tmp_path / "own.yml")
        return layouts(study, "doses")[0]

    return make


def source(name, written, study="malaysia"):
    return layouts(load_study(study, overrides={f"data.{name}": written}), name)[0]


def test_a_whole_key_is_removed(doses_with):
    assert doses_with("by_age", "null").by_age is None
    found = doses_with("brands", "null")
    assert (found.brands, [*found.ages]) == ({}, ["5-11", "12-17"])


def test_one_entry_is_removed(doses_with):
    assert [*doses_with("columns.3", "null").columns] == ["1", "2"]
    assert [*doses_with("brands.CoronaVac", "null").brands] == ["BNT162b2", "AZD1222"]
    assert [*doses_with("by_age.ages.18-29", "null").by_age.ages][:2] == ["30_39", "40_49"]
    with pytest.raises(InputError, match=r"ages\.5-12: .*no such entry\. Did you mean '5-11'"):
        doses_with("ages.5-12", "null")


def test_a_part_of_a_key_is_changed(doses_with):
    detail = doses_with("by_age.file", "copy.csv").by_age
    assert (detail.file[0].name, detail.sum_over, len(detail.ages)) == (
        "copy.csv",
        ("district",),
        7,
    )
    found = doses_with("columns.3", "daily_booster2").columns
    assert (found["2"], found["3"]) == (("daily_full",), ("daily_booster2",))


def test_conditions_are_changed_and_removed():
    def conditions(where):
        return source("population", f"{{preset: dosm, where: {where}}}").where

    assert conditions("{Sex: male, ethnicity: null}") == {"Sex": ("male",)}
    assert [*conditions("{}")] == ["sex", "ethnicity"]
    assert conditions("null") == {}


def test_other_columns_take_the_keys_that_described_the_presets():
    found = source("doses", "{preset: moh, columns: {1: cumul_partial, 2: cumul_full}}")
    assert (found.ages, found.brands, found.by_age, found.cumulative) == ({}, {}, None, True)
    kept = source("doses", "{preset: moh, columns: {1: daily_partial, 2: daily_full}}")
    assert (len(kept.ages), len(kept.brands), kept.cumulative) == (2, 3, False)
    assert not source("deaths_by_age", "{preset: moh, columns: {0-59: a, 60+: b}}").line_list


@pytest.mark.parametrize(
    ("name", "column", "cumulative"),
    [
        ("cases", "total_cases", True),
        ("cases", "new_cases_smoothed", False),
        ("cases", "confirmed", None),
        ("doses", "new_vaccinations", False),
        ("doses", "first", True),
        ("icu", "total_patients", False),
    ],
)
def test_a_running_total_is_told_by_its_name(name, column, cumulative):
    assert source(name, f"{{preset: owid, column: {column}}}", "ireland").cumulative is cumulative


def test_a_removal_is_among_the_settings_that_a_posterior_is_held_to():
    removed = load_study("malaysia", overrides={"data.doses.brands": "null"})
    assert settings_of(removed)["data"] != settings_of(load_study("malaysia"))["data"]


def test_columns_displace_an_inherited_column():
    study = load_study("malaysia", overrides={"data.deaths.columns": "{a: b}"})
    assert (study.data["deaths"].column, study.data["deaths"].preset) == ((), "moh")
