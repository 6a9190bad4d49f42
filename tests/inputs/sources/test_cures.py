"""Files that could be misread, and the cures that their errors offer."""

import re

import pandas as pd
import pytest
import yaml

from autumn_my.errors import InputError

DAYS = pd.date_range("2021-03-01", periods=12)


def cures(error):
    return [yaml.safe_load(each.replace(", ...", "")) for each in re.findall("`(.*?)`", str(error))]


def refusal(inputs, name="cases"):
    with pytest.raises(InputError) as error:
        inputs.content(name)
    return str(error.value)


@pytest.mark.parametrize(("name", "revisions"), [("as_of", 2), ("as_of", 12), ("file_of", 12)])
def test_repeats_that_differ_in_a_later_date_are_vintages(inputs_of, name, revisions):
    rows = [
        (day, DAYS[later], 100 + later - at)
        for at, day in enumerate(DAYS)
        for later in range(at, min(at + revisions, 12))
    ]
    source = {"file": pd.DataFrame(rows, columns=["date", name, "cases"])}
    error = refusal(inputs_of({"cases": source}))
    assert "sum_over" not in error
    assert cures(error)[0] == {"vintage": name}
    found = inputs_of({"cases": source | cures(error)[0]}).series("cases")
    assert found.iloc[0] == 99 + revisions


@pytest.mark.parametrize(("labels", "is_offered"), [(["M", "W"], False), (["FRA", "DEU"], True)])
def test_a_column_of_regions_is_offered_only_if_it_has_the_region(inputs_of, labels, is_offered):
    source = {
        "file": pd.DataFrame({"date": DAYS.repeat(2), "x": labels * 12, "cases": [5, 9] * 12})
    }
    error = refusal(inputs_of({"cases": source}, region="Germany"))
    assert ("`region_column: x`" in error) == is_offered
    assert "vintage" not in error


def test_columns_by_age_of_another_measure_are_refused(inputs_of):
    table = pd.DataFrame({"date": DAYS, "cases_0_17": 100, "cases_18+": 200, "deaths": 5})
    error = refusal(inputs_of({"deaths_by_age": {"file": table}}), "deaths_by_age")
    assert "such as 'cases_0_17', count cases and not deaths" in error
    inputs = inputs_of({"deaths_by_age": {"file": table} | cures(error)[0]})
    assert inputs.breakdown("deaths_by_age").iloc[0].to_dict() == {"0-17": 100}


def test_columns_by_age_are_chosen_by_their_measure_and_named(inputs_of):
    columns = {"casos_0_59": 100, "casos_60+": 200, "obitos_0_59": 1, "obitos_60+": 4}
    inputs = inputs_of({"deaths_by_age": {"file": pd.DataFrame({"date": DAYS} | columns)}})
    assert inputs.breakdown("deaths_by_age").iloc[0].tolist() == [1, 4]
    assert any("ages across, from obitos_0_59, obitos_60+." in each for each in inputs.notices)


def test_columns_by_age_and_sex_are_sent_to_columns(inputs_of):
    table = pd.DataFrame({"date": DAYS, "confirmados_0_39_f": 3, "confirmados_0_39_m": 4})
    error = refusal(inputs_of({"cases_by_age": {"file": table}}), "cases_by_age")
    (cure,) = cures(error.replace("[NAME]", "[confirmados_0_39_f, confirmados_0_39_m]"))
    inputs = inputs_of({"cases_by_age": {"file": table} | cure})
    assert inputs.breakdown("cases_by_age").iloc[0].to_dict() == {"0-39": 7}


@pytest.mark.parametrize("label", ["NC", "No consta", "Pending", "Non renseigné", "keine Angabe"])
def test_unknown_ages_in_publishers_words(inputs_of, label):
    table = pd.DataFrame({"date": DAYS[0], "age": ["0-59", "60+", label], "cases": [60, 39, 1]})
    inputs = inputs_of({"cases_by_age": {"file": table}})
    assert inputs.breakdown("cases_by_age").iloc[0].tolist() == [60, 39]


@pytest.mark.parametrize(
    ("region", "wanted"), [("United Kingdom", 70), ("UK", 70), ("Great Britain", 67)]
)
def test_the_exact_name_of_a_country_outranks_another(inputs_of, region, wanted):
    names = ["United Kingdom", "Great Britain"]
    table = pd.DataFrame({"date": DAYS.repeat(2), "area": names * 12, "cases": [70, 67] * 12})
    inputs = inputs_of({"cases": {"file": table, "region_column": "area"}}, region=region)
    assert inputs.series("cases").tolist() == [wanted] * 12


def test_a_country_that_is_renamed_keeps_its_record(inputs_of):
    table = pd.DataFrame({"date": DAYS, "area": ["Turkey"] * 5 + ["Türkiye"] * 7, "cases": 9})
    inputs = inputs_of({"cases": {"file": table, "region_column": "area"}}, region="Turkey")
    assert inputs.series("cases").tolist() == [9] * 12
