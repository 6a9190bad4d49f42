"""Tables with a row for each person."""

import re

import pandas as pd
import pytest
import yaml

from autumn_my.errors import InputError

DAILY = [2 + day % 4 for day in range(28)]
PEOPLE = pd.DataFrame(
    [
        (day, ["north", "south"][person % 2])
        for day, count in zip(pd.date_range("2021-03-01", periods=28), DAILY, strict=True)
        for person in range(count)
    ],
    columns=["date", "district"],
)


@pytest.mark.parametrize(
    "source",
    [
        {"file": PEOPLE, "line_list": True},
        {"file": PEOPLE, "line_list": True, "sum_over": "district"},
        {"file": PEOPLE, "duplicates": "sum"},
        {"file": PEOPLE.assign(age=30, id=range(98))},
        {"file": PEOPLE.assign(cases=1)},
        {"file": PEOPLE.assign(cases=1), "sum_over": "district"},
    ],
)
def test_every_person_is_counted(inputs_of, source):
    inputs = inputs_of({"cases": source})
    assert inputs.series("cases").tolist() == DAILY
    assert sum(DAILY) == 98
    assert any("one person" in notice for notice in inputs.notices) != ("line_list" in source)


def test_marks_of_1_and_0_are_added_up_and_a_day_without_a_row_had_none(inputs_of):
    people = PEOPLE[PEOPLE["date"] != "2021-03-02"]
    source = {"file": people.assign(deaths=(people["district"] == "south") * 1)}
    assert inputs_of({"deaths": source}).series("deaths").tolist()[:4] == [1, 0, 2, 2]


def test_a_file_that_may_hold_counts_is_asked_about_and_the_first_cure_works(inputs_of):
    source = {"file": PEOPLE.assign(contacts=4)}
    with pytest.raises(InputError, match=r"its dates repeat.*`column`: contacts") as error:
        inputs_of({"cases": source}).series("cases")
    cure = yaml.safe_load(re.findall("`(.*?)`", str(error.value))[0])
    assert inputs_of({"cases": source | cure}).series("cases").sum() == 98


def test_people_of_distinct_ages_are_no_bands(inputs_of):
    source = {"file": PEOPLE[:5].assign(age=[3, 71, 8, 44, 90], cases=1)}
    found = inputs_of({"cases_by_age": source}).breakdown("cases_by_age").sum()
    assert found[found > 0].index.tolist() == ["3-3", "8-8", "44-44", "71-71", "80+"]


def test_copies_of_a_row_are_not_people(inputs_of):
    table = pd.DataFrame({"date": ["2021-03-01", "2021-03-02", "2021-03-02"], "cases": [0, 1, 1]})
    assert inputs_of({"cases": {"file": table}}).series("cases").tolist() == [0, 1]


def told(inputs):
    return "\n".join(inputs.notices)


def cures(error):
    return [yaml.safe_load(each) for each in re.findall("`(.*?)`", str(error.value))]


@pytest.mark.parametrize("columns", [["date", "district"], ["district", "date"]])
@pytest.mark.parametrize("keys", [{"line_list": True}, {}])
def test_people_without_a_date_are_counted_in_a_notice(inputs_of, columns, keys):
    blanks = pd.DataFrame({"district": ["north", "south", None]})
    inputs = inputs_of({"cases": {"file": pd.concat([blanks, PEOPLE])[columns]} | keys})
    assert inputs.series("cases").tolist() == DAILY
    assert "2 of 100 people (2.0%) have no date" in told(inputs)


@pytest.mark.parametrize(("yes", "no"), [(1, 0), ("Yes", "No"), (True, False), (1, None)])
@pytest.mark.parametrize("name", ["deaths", "died"])
def test_a_flag_chooses_the_people_who_count(inputs_of, name, yes, no):
    people = PEOPLE.assign(age=70, **{name: PEOPLE["district"].map({"south": yes, "north": no})})
    source = {"file": people, "line_list": True} | ({"column": name} if name == "died" else {})
    inputs = inputs_of({"deaths": source, "deaths_by_age": source})
    wanted = [count // 2 for count in DAILY]
    assert inputs.series("deaths").tolist() == wanted
    assert inputs.breakdown("deaths_by_age").sum(axis=1).tolist() == wanted
    assert "only the 42 of 98 people" in told(inputs)


def test_counts_are_no_line_list_and_both_cures_work(inputs_of):
    source = {"file": PEOPLE.assign(cases=[3, 1] * 49), "line_list": True}
    with pytest.raises(InputError, match="row 2: cases is '3'") as error:
        inputs_of({"cases": source}).series("cases")
    no_list, added, chosen = cures(error)
    assert inputs_of({"cases": source | no_list | added}).series("cases").sum() == 4 * 49
    assert inputs_of({"cases": source | chosen}).series("cases").sum() == 49


def test_small_counts_with_a_row_for_each_state_are_not_people(inputs_of):
    table = PEOPLE.drop_duplicates().assign(deaths=[0, 1, 0, 0, 1, 1, 0] * 8)
    with pytest.raises(InputError, match="The rows differ in district") as error:
        inputs_of({"deaths": {"file": table}}).series("deaths")
    assert inputs_of({"deaths": {"file": table} | cures(error)[0]}).series("deaths").sum() == 24


def test_people_in_a_province_named_as_the_country_count(inputs_of):
    people = PEOPLE.replace("north", "Guatemala")
    source = {"file": people, "line_list": True, "sum_over": "district"}
    assert inputs_of({"cases": source}, region="Guatemala").series("cases").tolist() == DAILY


def test_a_state_with_nobody_in_the_nations_list_had_none(inputs_of):
    states = [
        "Johor",
        "Kedah",
        "Melaka",
        "Pahang",
        "Perak",
        "Selangor",
        "Sabah",
        "Penang",
        "Labuan",
    ]

    def read(labels):
        people = PEOPLE.assign(state=(labels * 98)[:98], age=70)
        source = {"file": people, "line_list": True, "region_column": "state"}
        inputs = inputs_of({"deaths": source, "deaths_by_age": source}, region="Perlis")
        return inputs.series("deaths").tolist(), inputs.breakdown("deaths_by_age").sum(axis=None)

    assert read(states) == ([0] * 28, 0)
    for labels in (states[:2], [*states, "Prls"]):
        with pytest.raises(InputError, match="has no rows with state 'Perlis'"):
            read(labels)


def test_people_dated_by_week_are_spread_over_it(inputs_of):
    people = pd.DataFrame({"week": ["2021-W09"] * 14 + ["2021-W11"] * 7, "age": "0-59"})
    source = {"file": people, "line_list": True}
    inputs = inputs_of({"cases": source, "cases_by_age": source})
    wanted = pd.Series([2.0] * 7 + [0.0] * 7 + [1.0] * 7, pd.date_range("2021-03-01", periods=21))
    assert inputs.series("cases").to_dict() == wanted.to_dict()
    assert inputs.breakdown("cases_by_age")["0-59"].to_dict() == wanted.to_dict()
