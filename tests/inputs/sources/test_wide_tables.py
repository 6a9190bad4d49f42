"""Tables with dates or ages across the top, and a region's rows under any of its names."""

import re

import pandas as pd
import pytest
import yaml

from autumn_my.config.blocks.sources import Source
from autumn_my.errors import InputError
from autumn_my.inputs.people.population import read_population
from autumn_my.inputs.sources.reading import Reading

JHU = """Province/State,Country/Region,Lat,Long,3/12/21,3/13/21,3/14/21
,Portugal,39.3999,-8.2245,100,237,361
,"Korea, South",35.9,127.7,5,7,10
Ontario,Canada,51.2,-85.3,50,70,100
Quebec,Canada,52.9,-73.5,40,45,47
Yukon,Canada,64.2,-135,0,0,0
Reunion,France,-21.1,55.5,1,2,4
,France,46.2,2.2,900,1000,1200
Flanders,Belgium,51,4,10,30,60
Wallonia,Belgium,50,5,5,6,8
,Belgium,50.8,4.4,15,36,68
"""
APPLE = """geo_type,region,transportation_type,alternative_name,country,2021-03-01,2021-03-02
country/region,Ireland,driving,Éire,,80.5,90
country/region,Ireland,transit,Éire,,40,
country/region,Ireland,walking,Éire,,60.5,70
country/region,Italy,driving,Italia,,10,10
"""
BANDS = [*(f"{age}-{age + 4}" for age in range(0, 100, 5)), "100+"]


@pytest.fixture
def reader_of(inputs_of, tmp_path):
    def make(name, text, region="Town", **keys):
        (tmp_path / "wide.csv").write_text(text, encoding="utf-8")
        return inputs_of({name: {"file": "wide.csv", **keys}}, region=region)

    return make


def jhu(reader_of, region, text=JHU, **keys):
    keys = {"region_column": "Country/Region", "cumulative": True} | keys
    return reader_of("cases", text, region, **keys)


@pytest.mark.parametrize(
    ("region", "keys", "daily", "notice"),
    [
        ("Portugal", {}, [137, 124], "dates across"),
        ("South Korea", {}, [2, 3], "dates across"),
        ("Canada", {}, [25, 32], "the 3 rows by Province/State are added up"),
        ("Quebec", {"region_column": "Province/State"}, [5, 2], "dates across"),
        ("France", {}, [100, 200], "only the row without a Province/State"),
        ("France", {"sum_over": "Province/State"}, [101, 202], "dates across"),
        ("Belgium", {}, [21, 32], "only the row without"),
        ("Belgium", {"sum_over": "Province/State"}, [21, 32], "is blank equal the sum"),
    ],
)
def test_dates_across(reader_of, region, keys, daily, notice):
    inputs = jhu(reader_of, region, **keys)
    days = pd.date_range("2021-03-13", periods=2)
    assert inputs.series("cases").to_dict() == dict(zip(days, daily, strict=True))
    assert notice in "\n".join(inputs.notices)


def test_a_mistyped_date_in_the_header_is_refused(reader_of):
    with pytest.raises(InputError, match="'3/33/21' is not a real date"):
        jhu(reader_of, "Portugal", JHU.replace("3/13/21", "3/33/21")).series("cases")


def test_rows_are_chosen_by_their_labels_as_columns_are(reader_of):
    keys = {"region_column": "region", "baseline": 100}
    with pytest.raises(InputError, match="name rows by their labels: driving, transit, walking"):
        reader_of("mobility", APPLE, "IRL", **keys).mobility()
    columns = {"work": "transit", "other_locations": ["driving", "walking"]}
    found = reader_of("mobility", APPLE, "IRL", columns=columns, **keys).mobility()
    assert found["work"].tolist() == pytest.approx([0.4, 0.4])
    assert found["other_locations"].tolist() == pytest.approx([0.705, 0.8])


def test_measures_are_never_added_up_unasked(reader_of):
    text = "country,measure,2021-03-01,2021-03-02\nPeru,confirmed,50,60\nPeru,deaths,1,2\n"
    assert reader_of("deaths", text, "Peru").series("deaths").tolist() == [1, 2]
    with pytest.raises(InputError, match="The rows differ in measure"):
        reader_of("cases", text, "Peru", region_column="country").series("cases")


def test_weeks_across_with_a_row_for_each_age(reader_of):
    text = "Weekly cases\n\nage,2021_09,2021_10,Total\n00+,21,35,56\n0-59,14,21,35\n60+,7,14,21\n"
    found = reader_of("cases_by_age", text, period="week").breakdown("cases_by_age")
    assert found.index[0] == pd.Timestamp("2021-03-01")
    assert found.to_dict("list") == {"0-59": [2] * 7 + [3] * 7, "60+": [1] * 7 + [2] * 7}


def test_years_across(reader_of):
    text = "age,2019,2020,2021\n0-79,800,900,950\n80+,10,20,30\n"
    people = reader_of("population", text).population()
    assert (people.sum(), people[80]) == pytest.approx((920, 20))


def test_the_uns_ages_across_with_a_row_for_each_year(reader_of):
    text = "United Nations\nPopulation by five-year age group (thousands)\n\n"
    text += ",".join(["Index", '"Region, subregion, country or area *"', "Year", "Total", *BANDS])
    for country, year, people in [
        ("Portugal", 2020, 500),
        ("Portugal", 2021, 1),
        ("Peru", 2020, 2),
    ]:
        text += f"\n1,{country},{year},{21 * people}," + ",".join([str(people)] * 21)
    keys = {"region_column": "Region, subregion, country or area", "scale": 1000}
    people = reader_of("population", text, "PRT", **keys).population()
    assert people.tolist() == [500_000] * 16 + [2_500_000]


def test_ages_across_are_detected_or_named(reader_of, tmp_path):
    names = {age: f"age{age}" for age in range(0, 81, 5)}
    text = f"country,{','.join(names.values())}\nPortugal{',600' * 17}\nSpain{',1' * 17}\n"
    keys = {"region_column": "country", "scale": 1000}
    inputs = reader_of("population", text, "Portugal", **keys)
    assert inputs.population().tolist() == [600_000] * 17
    source = Source(file="wide.csv", columns=names, **keys)
    people = read_population(Reading(inputs.study, "population", source, tmp_path))
    assert people.tolist() == [600_000] * 17


def test_the_ministrys_nested_bands(reader_of):
    text = "state,idxs,pop,pop_18,pop_60,pop_12,pop_5\nMalaysia,0,9,5,1,1,1\n"
    text += "Perlis,9,1000,700,150,100,120\n"
    people = reader_of("population", text, "Perlis", region_column="state").population()
    assert (people.sum(), people[0], people.loc[60:].sum()) == pytest.approx((1000, 80, 150))


def test_of_several_sets_of_ages_the_inputs_own_is_read(reader_of):
    text = "date,cases_0_17,cases_18_59,cases_60,deaths_0_59,deaths_60+\n2021-03-01,5,6,7,1,2\n"
    found = reader_of("cases_by_age", text).breakdown("cases_by_age")
    assert found.iloc[0].to_dict() == {"0-17": 5, "18-59": 6, "60+": 7}
    with pytest.raises(InputError, match="count cases and not patients"):
        reader_of("admissions_by_age", text).breakdown("admissions_by_age")
    by_sex = text.replace("cases", "men").replace("deaths", "women")
    with pytest.raises(InputError, match="more than one set of columns by age"):
        reader_of("cases_by_age", by_sex).breakdown("cases_by_age")


@pytest.mark.parametrize("label", ["Republic of Korea", '"Korea, Rep."', "KOR", "KR", "410"])
def test_a_region_is_found_under_any_name(reader_of, label):
    text = f"date,Country,cases\n2021-03-01,{label},100\n2021-03-01,North Korea,1\n"
    inputs = reader_of("cases", text, "South Korea", region_column="Country")
    assert inputs.series("cases").tolist() == [100]


def test_no_match_lists_the_closest_labels_and_its_cure_works(reader_of):
    text = "date,area,cases\n2021-03-01,Greater Lisbon,100\n2021-03-01,Porto,1\n"
    with pytest.raises(InputError, match="Did you mean 'Greater Lisbon'") as error:
        reader_of("cases", text, "Lisbon", region_column="area").series("cases")
    cure = re.search("`(where: .*?)`", str(error.value))[1].replace("LABEL", "Greater Lisbon")
    assert reader_of("cases", text, "Lisbon", **yaml.safe_load(cure)).series("cases").sum() == 100
