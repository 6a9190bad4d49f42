"""Presets on their publishers' older and other files, and the cure for a missing column."""

import re

import pandas as pd
import pytest

from autumn_my.config.loading import load_study
from autumn_my.errors import InputError
from autumn_my.inputs.study_reader import StudyReader

DATES = ["2021-03-01", "2021-03-02"]
DOSES = {"daily_partial": [1000, 1370], "daily_full": [100, 137]}


def table(**columns):
    return pd.DataFrame({"date": DATES, **columns})


def stacked(column, **places):
    return pd.concat(table(**{column: place}, **own) for place, own in places.items())


@pytest.fixture
def put(tmp_path):
    def save(name, rows):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        rows.to_csv(tmp_path / name, index=False)

    return save


@pytest.mark.parametrize(
    ("column", "labels", "where"),
    [
        ("code", ("IRL", "GBR"), {}),
        ("iso_code", ("IRL", "GBR"), {}),
        ("location", ("Ireland", "Northern Ireland"), {}),
        ("code", ("IRL", "GBR"), {"code": "IRL", "iso_code": None}),
        ("code", ("OWID_X", "IRL"), {"iso_code": "OWID_X"}),
    ],
)
def test_owid_by_any_edition(inputs_of, column, labels, where):
    counts = ({"new_cases": [100, 137]}, {"new_cases": [5, 6]})
    file = stacked(column, **dict(zip(labels, counts, strict=True)))
    source = {"preset": "owid", "file": file, "where": where}
    assert inputs_of({"cases": source}, region="Ireland").series("cases").tolist() == [100, 137]


def test_owids_maintained_file_outranks_the_frozen_one(inputs_of, put):
    def deaths():
        source = {"preset": "owid", "column": "total_deaths"}
        return inputs_of({"deaths": source}, region="Kosovo").series("deaths").tolist()

    put("owid/owid-covid-data.csv", table(iso_code="OWID_KOS", total_deaths=[10, 13]))
    assert deaths() == [3]
    put("owid/compact.csv", table(code="OWID_KOS", total_deaths=[10, 14]))
    assert deaths() == [4]


@pytest.mark.parametrize("keys", [{}, {"duplicates": "sum"}])
@pytest.mark.parametrize(("region", "wanted"), [("Malaysia", [1000, 1370]), ("Johor", [600, 800])])
def test_the_nation_among_its_states(inputs_of, put, keys, region, wanted):
    counts = {"Malaysia": [1000, 1370], "Johor": [600, 800], "Pulau Pinang": [400, 570]}
    rows = stacked("state", **{place: {"cases_new": own} for place, own in counts.items()})
    put("moh/covid_cases.csv", rows)
    for file in ({}, {"file": rows}):
        inputs = inputs_of({"cases": {"preset": "moh", **keys, **file}}, region=region)
        assert inputs.series("cases").tolist() == wanted


@pytest.mark.parametrize(("column", "wanted"), [("deaths_new", [3]), ("deaths_new_dod", [2, 1])])
def test_deaths_from_the_line_list_of_data_gov_my(inputs_of, put, column, wanted):
    people = {"date": [DATES[0], *DATES], "date_announced": "2021-03-05", "state": "Johor"}
    put("moh/covid_deaths_linelist.csv", pd.DataFrame(people))
    inputs = inputs_of({"deaths": {"preset": "moh", "column": column}}, region="Johor")
    assert inputs.series("deaths").tolist() == wanted


def test_the_national_population_in_the_catalogues_words(inputs_of, put):
    ages = {"age": ["overall_age", "0-39", "40+"], "population": [30_000, 20_000, 10_000]}
    rows = pd.DataFrame({"date": "2020-01-01", "ethnicity": "overall_ethnicity", **ages})
    sexes = pd.concat(rows.assign(sex=sex) for sex in ("overall_sex", "male"))
    put("dosm/population_malaysia.csv", sexes)
    assert inputs_of({"population": "dosm"}).population().sum() == pytest.approx(30e6)


@pytest.mark.parametrize("keys", [{}, {"columns": {1: "dose1_daily", 2: "dose2_daily"}}])
def test_the_doses_of_august_2021(inputs_of, keys):
    file = table(dose1_daily=[1000, 1370], dose2_daily=[100, 137])
    inputs = inputs_of({"doses": {"preset": "moh", "file": file, **keys}, "population": "un_wpp"})
    assert inputs.doses()["doses"].sum(["date", "age"]).values == pytest.approx([2370, 237, 0])
    notices = "\n".join(inputs.notices)
    assert "the brands BNT162b2, CoronaVac, AZD1222. These are left out" in notices
    assert "the doses by age are left out" in notices


def test_brands_and_children_before_there_were_boosters(inputs_of):
    file = table(**DOSES, pfizer1=700, pfizer2=50, daily_partial_child=30, daily_full_child=0)
    found = inputs_of({"doses": {"preset": "moh", "file": file}, "population": "un_wpp"}).doses()
    assert found["brand_doses"].sum("date").sel(brand="BNT162b2").values.tolist() == [1400, 100, 0]
    by_year = found["doses_by_year"].sum(["date", "dose"]).values
    assert (by_year[:12].sum(), by_year[12:18].sum()) == pytest.approx((0, 60))


def test_the_older_name_of_icu_beds_and_of_the_two_capitals(inputs_of):
    beds = {
        "W.P. Kuala Lumpur & Putrajaya": {"bed_icu_covid": 9},
        "Selangor": {"bed_icu_covid": 20},
    }
    source = {"preset": "moh", "file": stacked("state", **beds)}
    inputs = inputs_of({"icu_capacity": source}, region="Klang Valley")
    assert inputs.series("icu_capacity").tolist() == [29, 29]


def test_ages_that_an_older_file_lacks_are_left_out_unless_a_fit_needs_them(inputs_of):
    data = {"cases_by_age": {"preset": "moh", "file": table(cases_new=5)}}
    inputs = inputs_of(data)
    assert not inputs.has("cases_by_age")
    assert "left out" in next(iter(inputs.notices))
    fitted = inputs_of(data, targets={"cases_by_age": {"data": "cases_by_age"}})
    assert fitted.has("cases_by_age")
    with pytest.raises(InputError, match=r"data\.cases_by_age: .*'cases_0_4'.*under `columns`"):
        fitted.breakdown("cases_by_age")


@pytest.mark.parametrize(
    ("source", "columns", "name"),
    [
        ({}, ["date", "kes"], "kes"),
        ({}, ["tarikh", "cases"], "tarikh"),
        ({"preset": "moh", "column": "cases_new_dod"}, ["date", "cases_new"], "cases_new"),
        ({"preset": "owid"}, ["date", "new_cases"], ""),
        ({"region_column": "negeri"}, ["date", "cases"], ""),
        ({"sum_over": "daerah"}, ["date", "cases"], ""),
        ({"where": {"sex": "both"}}, ["date", "cases"], ""),
    ],
)
def test_a_missing_columns_cure_works(inputs_of, tmp_path, source, columns, name):
    file = table(cases=[100, 137]).set_axis(columns, axis=1)
    with pytest.raises(InputError, match=r"line \d+: data\.cases: .*has no column") as raised:
        inputs_of({"cases": source | {"file": file}}).series("cases")
    key, value = re.search(r"--set (\S+)=(\w+)\.$", str(raised.value)).groups()
    cured = load_study(tmp_path / "study.yml", overrides={key: value.replace("NAME", name)})
    assert StudyReader(cured, tmp_path).series("cases").tolist() == [100, 137]
