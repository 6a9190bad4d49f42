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


def test_people_dated_by_week_are_spread_over_it(inputs_of):
    people = pd.DataFrame({"week": ["2021-W09"] * 14 + ["2021-W11"] * 7, "age": "0-59"})
    source = {"file": people, "line_list": True}
    inputs = inputs_of({"cases": source, "cases_by_age": source})
    wanted = pd.Series([2.0] * 7 + [0.0] * 7 + [1.0] * 7, pd.date_range("2021-03-01", periods=21))
    assert inputs.series("cases").to_dict() == wanted.to_dict()
    assert inputs.breakdown("cases_by_age")["0-59"].to_dict() == wanted.to_dict()
