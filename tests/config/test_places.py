import datetime

import pandas as pd
import pytest

from autumn_my.commands.options import region_names
from autumn_my.config.loading import load_study
from autumn_my.config.roles import model_of
from autumn_my.config.settings_diff import settings_of
from autumn_my.errors import InputError
from autumn_my.inputs.public_holidays import holidays_around
from autumn_my.inputs.study_reader import StudyReader

STUDY = """
region: 01
start: 2020-12-31
cutoff: 2021-01-02
end: 2021-01-02
places:
  United States: [US]
  Alabama: [AL, 01]
  California: CA
  Georgia: [GA, 13]
data:
  cases: {file: cases.csv, region_column: place}
"""


@pytest.fixture
def study(tmp_path):
    labels = ["1", "ca", "Canada", "Georgia", "GE", "Gabon", "USA"]
    table = pd.DataFrame({"date": "2021-01-01", "place": labels, "cases": range(10, 80, 10)})
    table.to_csv(tmp_path / "cases.csv", index=False)
    (path := tmp_path / "states.yml").write_text(STUDY)
    return path


@pytest.mark.parametrize(
    ("region", "names", "cases"),
    [
        (None, ("Alabama", "AL", "01"), 10),
        ("Ca", ("California", "CA"), 20),
        ("013", ("Georgia", "GA", "13"), 40),
    ],
)
def test_a_place_is_chosen_and_read_under_its_own_names_only(study, region, names, cases):
    loaded = load_study(study, region=region)
    assert loaded.names_of_region() == names
    assert StudyReader(loaded, study.parent).reports("cases")["value"].tolist() == [cases]


def test_a_label_that_is_not_listed_is_cured_by_listing_it(study):
    with pytest.raises(InputError, match=r"'United States' or 'US'.*add it to `places.United St"):
        StudyReader(load_study(study, region="US"), study.parent).reports("cases")
    cured = load_study(study, region="US", overrides={"places.United States": "[US, USA]"})
    assert StudyReader(cured, study.parent).reports("cases")["value"].tolist() == [70]


@pytest.mark.parametrize(
    ("region", "hint"),
    [("Alabma", "Did you mean 'Alabama'"), ("Johor", "It has United States"), ("GEO", "")],
)
def test_any_other_region_is_refused(study, region, hint):
    with pytest.raises(InputError, match=f"not among the study's `places`. {hint}"):
        load_study(study, region=region)
    with pytest.raises(InputError, match=f"--region: .*`places`. {hint}"):
        region_names(study, {"region": region, "set": None})


def test_all_is_every_place_once(study):
    found = region_names(study, {"region": ["ga", "ALL"], "set": {"places.Guam": "[GU]"}})
    assert found == ["Georgia", "United States", "Alabama", "California", "Guam"]
    assert len(region_names(study, {"region": "all", "set": {"places": "null"}})) == 16
    assert len(region_names("influenza", {"region": "all", "set": None})) == 52


def test_a_country_among_places_keeps_its_other_names():
    asked = ["Czech Republic", "uk", "Deutschland", "mt"]
    found = region_names("europe", {"region": asked, "set": None})
    assert found == ["Czechia", "United Kingdom", "Germany", "Malta"]


def test_a_regions_block_goes_by_any_name_of_a_place(study):
    study.write_text(STUDY + "regions: {CA: {title: West}, 13: {title: South}}")
    titles = [load_study(study, region=each).title for each in ("California", "GA", "AL")]
    assert titles == ["West", "South", ""]
    study.write_text(STUDY + "regions: {Canada: {title: North}}")
    with pytest.raises(InputError, match=r"regions\.Canada: 'Canada' is not among"):
        load_study(study)


@pytest.mark.parametrize(
    ("value", "problem"),
    [("[al]", "'al' also names Alabama"), ("[All]", "cannot name"), ("{a: b}", "expected a list")],
)
def test_names_must_tell_places_apart(study, value, problem):
    with pytest.raises(InputError, match=problem):
        load_study(study, overrides={"places.Guam": value})


def test_a_new_place_leaves_a_fit_valid(study):
    before, after = (load_study(study, overrides=each) for each in ({}, {"places.Guam": "[GU]"}))
    assert model_of(settings_of(before)) == model_of(settings_of(after))


@pytest.mark.parametrize(
    ("region", "country", "holiday", "working_day"),
    [
        ("Georgia", "US", "2021-11-25", "2021-05-26"),  # Thanksgiving; Georgia's independence
        ("Ireland", "GB", "2021-03-17", "2021-05-31"),  # Saint Patrick; the spring bank holiday
    ],
)
def test_a_sources_country_gives_its_parts_their_holidays(
    study, region, country, holiday, working_day
):
    changes = {"places": "null", "data.contacts": f"{{preset: prem2021, country: {country}}}"}
    loaded = load_study(study, region=region, overrides=changes)
    days = holidays_around(loaded, datetime.date(2021, 6, 1))
    assert holiday in days
    assert working_day not in days
