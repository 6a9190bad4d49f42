"""The study `paper` against the output of the authors' own model."""

import json

import pandas as pd
import pytest

import autumn_my
from autumn_my.config.loading import load_study
from autumn_my.inputs.study_reader import StudyReader


def excess(ours, reference):
    """The error as a multiple of what is allowed: 1% of (the value + 0.2% of the largest)."""
    allowed = 0.01 * (reference + 0.002 * reference.groupby("scenario").transform("max"))
    return (ours.loc[reference.index, reference.columns] - reference).abs() / (allowed + 1e-300)


@pytest.mark.parametrize("case", ["median", "severe"])
def test_paper_meets_parity_in_every_scenario_and_column(shared, data_dir, case):
    values = json.loads((shared / "reference" / f"{case}.json").read_text())
    result = autumn_my.scenarios("paper", data=data_dir, set=values, workers=1).isel(draw=0)

    daily = pd.read_csv(shared / "reference" / f"{case}.csv", parse_dates=["date"])
    daily = daily.set_index(["scenario", "date"])
    errors = excess(result[list(daily)].to_dataframe(["scenario", "date"]), daily)
    dates = daily.index.get_level_values("date")
    since_seeding = (dates - pd.Timestamp(values["voc_start"])).days
    exempt = (dates <= dates.min() + pd.Timedelta(days=2)) | since_seeding.isin([1, 2, 3])
    assert (errors[~exempt] <= 1).all(axis=None), errors[~exempt].max()

    by_age = pd.read_csv(shared / "reference" / f"{case}_by_age.csv", index_col=["scenario", "age"])
    by_age = by_age.add_suffix("_by_age")
    errors = excess(result[list(by_age)].to_dataframe(["scenario", "age"]), by_age)
    assert (errors <= 1).all(axis=None), errors.max()

    people = (
        StudyReader(load_study("paper"), data_dir).population().groupby(lambda age: min(age, 75))
    )
    infected = result["infected_share_at_cutoff_by_age"].values @ people.sum().to_numpy()
    so_far = result["infections"].sel(date=slice("2021-06-03")).sum("date")
    assert infected == pytest.approx(so_far.values + values["infectious_seed"])
