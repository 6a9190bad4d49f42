"""`covid` on a country's own cases and deaths, with whatever else happens to be there."""

import json

import pandas as pd
import pytest
import xarray as xr

from autumn_my.analysis.costs.ledger import countable
from autumn_my.analysis.posterior.compatibility import check_compatible
from autumn_my.config.loading import load_study
from autumn_my.engines.selection import engine_for
from autumn_my.errors import InputError
from autumn_my.inputs.fit_data import read_fit_data
from autumn_my.inputs.forecast_data import ForecastReader
from autumn_my.inputs.hindcast_data import read_at_origin
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader

KINDS = {"notifications": "flow", "icu_occupancy": "stock", "deaths": "flow"}


@pytest.fixture
def reader_of(tmp_path):
    """The file's `late` column begins on 1 June."""
    dates = pd.date_range("2021-01-01", "2021-07-31")
    table = pd.DataFrame(
        {"date": dates, "cases": 900 + dates.day % 2 * 200, "deaths": dates.day % 3}
    )
    table["late"] = (50.0 + dates.day % 4).where(dates >= "2021-06-01")
    table.to_csv(file := tmp_path / "counts.csv", index=False)

    def make(**keys):
        own = {"start": "2021-01-10", "cutoff": "2021-05-15", "end": "2021-07-15"}
        own |= {"data.cases": str(file), "data.deaths": str(file)}
        for name, source in keys.pop("data", {}).items():
            own[f"data.{name}"] = {"file": str(file), "optional": True} | source
        return StudyReader(load_study("covid", overrides=own | keys, region="Estonia"), tmp_path)

    return make


LATE = {
    "tests": {"column": "late"},
    "mobility": {"columns": {"work": "late", "other_locations": "late"}, "baseline": 50},
}


@pytest.mark.parametrize("data", [{}, LATE], ids=["absent", "only after the cut-off"])
def test_what_a_country_lacks_is_left_out_with_a_notice(reader_of, data):
    reader = reader_of(data=data)
    model = read_model_data(reader)
    assert (model.mobility, model.tests_per_person, model.doses) == (None, None, None)
    seen = read_fit_data(reader, KINDS).observations
    assert [len(each.values) for each in seen.values()] == [17, 0, 17]
    left_out = {text.partition(":")[0] for text in reader.notices if "input is left out" in text}
    assert left_out == {"icu", "tests", "doses", "mobility"}
    assert "tests" not in countable(engine_for(reader.study, model))


def test_a_hindcast_adds_no_mobility_that_its_fit_lacked(reader_of):
    reader = reader_of(data=LATE)
    assert read_at_origin(reader, reader.study, KINDS).stated.mobility is None


def test_a_forecast_goes_on_without_icu_figures(reader_of):
    reader = reader_of()
    known = ForecastReader(reader, 56, 28).known_at(reader.study.cutoff)
    assert list(known.targets) == ["notifications", "deaths"]


def test_many_cases_before_the_start_draw_a_notice_unless_the_study_counts_them(reader_of):
    def notices(**keys):
        read_fit_data(reader := reader_of(**keys), KINDS)
        return [text for text in reader.notices if "before the start" in text]

    assert "earlier_cases: 30000}" in notices(start="2021-01-30")[0]
    assert not notices()
    assert not notices(start="2021-01-30", **{"disease.initial.earlier_cases": 30000})


def test_first_doses_without_second_ones_draw_a_notice(reader_of):
    for columns, is_told in (({1: "cases"}, True), ({1: "cases", 2: "deaths"}, False)):
        read_model_data(reader := reader_of(data={"doses": {"columns": columns}}))
        assert any("no second dose" in text for text in reader.notices) == is_told


def test_a_posterior_is_refused_once_a_driver_appears_or_goes(reader_of, tmp_path):
    without = reader_of(**{"data.tests": {"file": str(tmp_path / "t.csv"), "optional": True}})
    read_model_data(without)
    study = without.study
    (tmp_path / "t.csv").write_text("date,tests\n2021-02-01,50\n2021-02-02,40\n")
    read_model_data(having := StudyReader(study, tmp_path))

    def fit(reader):
        about = {"study": study.model_dump_json(by_alias=True)}
        about["checksums"] = json.dumps(reader.checksums)
        draws = xr.Dataset({name: (("chain", "draw"), [[0.5]]) for name in study.priors})
        return xr.DataTree.from_dict({"/": xr.Dataset(attrs=about), "posterior": draws})

    check_compatible(study, fit(without), without.checksums)
    with pytest.raises(InputError, match=r"without data.tests, which is now there"):
        check_compatible(study, fit(without), having.checksums)
    with pytest.raises(InputError, match=r"with data.tests, which is absent"):
        check_compatible(study, fit(having), without.checksums)
