import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from autumn_my import scenarios
from autumn_my.config.loading import load_study
from autumn_my.errors import InputError
from autumn_my.inference.density.priors import quantile
from autumn_my.results.hub.age_labels import groups_in
from autumn_my.results.report.blocks import Cards, Points, Table, Text
from autumn_my.results.report.contents import contents

SMALL = Path(__file__).parents[1] / "small-study.yml"
FILE = "model-output/lab-autumn/2021-03-01-lab-autumn.csv"
DRAWS = 6


def made_up_fit(study, **more):
    random = np.random.default_rng(0)
    draws = {
        name: quantile(prior, random.uniform(0.45, 0.55, (1, DRAWS)))
        for name, prior in study.priors.items()
    } | {name: np.full((1, DRAWS), value) for name, value in more.items()}
    about = xr.Dataset(attrs={"study": study.model_dump_json(by_alias=True)})
    posterior = xr.Dataset({name: (("chain", "draw"), each) for name, each in draws.items()})
    return xr.DataTree.from_dict({"/": about, "posterior": posterior})


def words(folder):
    found = []
    for section in contents(folder)[1]:
        found.append(section.title)
        for block in section.blocks:
            if isinstance(block, Table):
                found += [block.title, *block.header, block.note]
            elif isinstance(block, Text | Points | Cards):
                found.append(repr(block))
    return " ".join(found)


@pytest.fixture
def towns(tmp_path):
    """Runs two towns for a hub that wants two weeks of cases."""
    required = {"origin_date": ["2021-03-01"], "scenario_id": ["A"], "horizon": [1, 2]}
    ids = {name: {"required": each} for name, each in required.items()}
    ids |= {"location": {"optional": ["01", "02"]}, "target": {"required": ["inc case"]}}
    rules = {"min_samples_per_task": 4, "max_samples_per_task": 6}
    task = {"task_ids": ids, "output_type": {"sample": {"output_type_id_params": rules}}}
    one = {"round_id": "origin_date", "round_id_from_variable": True, "model_tasks": [task]}
    (tmp_path / "tasks.json").write_text(json.dumps({"rounds": [one]}), encoding="utf-8")
    hub = {"model": "lab-autumn", "tasks": "tasks.json", "round_after_days": 1}
    hub |= {"targets": {"notifications": "inc case"}, "scenarios": {"baseline": "A"}}
    study = {"extends": str(SMALL), "places": {"North": ["01"], "South": ["02"]}, "hub": hub}
    path = tmp_path / "towns.yml"
    path.write_text(json.dumps(study | {"outputs": ["notifications", "doses"]}), encoding="utf-8")
    fits = {name: made_up_fit(load_study(path, region=name)) for name in ("North", "South")}
    usual = {"region": "all", "posterior": fits, "out": tmp_path / "out", "workers": 1}
    return lambda **options: scenarios(path, **usual | options)


def test_every_region_is_in_one_file_under_the_name_that_the_hub_knows(towns, tmp_path):
    results = towns(set={"targets.notifications.dispersion": 1e-9})
    rows = pd.read_csv(tmp_path / "out" / FILE, dtype={"location": str})
    numbers = rows.groupby("location")["output_type_id"].agg(set).to_dict()
    assert numbers == {"01": {1, 2, 3, 4, 5, 6}, "02": {7, 8, 9, 10, 11, 12}}
    week = results["North"]["notifications"].sel(date=slice("2021-03-08", "2021-03-14")).sum("date")
    sent = rows.query("location == '01' and horizon == 2")["value"].to_numpy()
    assert (abs(sent - week.values[0]) < 4 * week.values[0] ** 0.5).all()
    assert "Peak weekly reported cases" in words(tmp_path / "out")

    with pytest.raises(InputError, match="already holds"):
        towns()
    towns(posterior=None, force=True)
    assert not (tmp_path / "out" / FILE).exists()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"posterior": None}, "needs a fit's draws"),
        ({"draws": 3}, "needs 6 draws, and this run has 3"),
        ({"set": {"hub.samples": 3}}, "takes 4 to 6"),
        ({"set": {"hub.scenarios.other": "B"}}, "this run lacks other"),
        ({"set": {"hub.scenarios.baseline": "B"}}, "no scenario 'B'"),
        ({"set": {"hub.targets.infections": "x"}}, "Add it to `outputs`"),
        ({"set": {"hub.locations.North": "'03'"}}, "no location '03'"),
        ({"set": {"hub.age_groups": "0-4"}}, "no group '0-4'"),
        ({"set": {"hub.round_after_days": 0}}, "set this to 1"),
        ({"set": {"hub.tasks": "lost.json"}}, "cannot be read"),
        ({"set": {"end": "2021-03-10"}}, "End on 2021-03-14"),
    ],
)
def test_a_run_without_a_valid_file_says_why_and_fails_only_if_asked(
    towns, tmp_path, options, reason
):
    notices = json.loads(towns(region="North", **options).attrs["notices"])
    assert [each for each in notices if each.startswith("No file for the hub") and reason in each]
    assert not (tmp_path / "out/model-output").exists()
    with pytest.raises(InputError, match=reason):
        towns(region="North", hubverse=True, force=True, **options)


@pytest.mark.parametrize(
    ("outputs", "message"), [("notification", "Did you mean"), ("doses", "Add one of: infections")]
)
def test_outputs_are_the_models_and_hold_a_count(towns, outputs, message):
    with pytest.raises(InputError, match=message):
        towns(region="North", set={"outputs": outputs})


def test_a_hubs_age_groups_are_runs_of_the_studys():
    labels = ["0-130", "0-4", "5-64", "65+", "5 to 17", "0-9", "10+", "adults"]
    assert [groups_in(label, (0, 5, 18, 65)) for label in labels] == [
        *(slice(0, None), slice(0, 1), slice(1, 3), slice(3, None), slice(1, 2), None, None, None)
    ]


def test_influenza_reports_its_own_outputs_and_answers_its_hub(data_dir, tmp_path):
    tasks = (data_dir / "flu/tasks.json").read_text(encoding="utf-8")
    (tmp_path / "tasks.json").write_text(re.sub(r": 300\b", ": 2", tasks), encoding="utf-8")
    changes = {"hub.tasks": str(tmp_path / "tasks.json"), "hub.samples": DRAWS}
    fit = made_up_fit(load_study("influenza", region="Alabama"), admissions_dispersion=0.01)
    options = {"region": "AL", "data": data_dir, "out": tmp_path, "workers": 1}
    dataset = scenarios("influenza", posterior=fit, hubverse=True, set=changes, **options)

    ahead = dataset.sel(date=slice("2025-08-10", None))
    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["scenario", "measure"])["median"]
    old = ahead["admissions_by_age_group"].sel(age_group="65+").sum("date")
    share = 1 - old.sel(scenario="usual") / old.sel(scenario="none")
    assert float(summary["usual", "admissions_averted_share_by_age_group 65+"]) == pytest.approx(
        share.median()
    )
    weeks = ahead["admissions"].sel(scenario="low").to_pandas().T.resample("W-SAT").sum()
    assert float(summary["low", "peak_weekly_admissions"]) == pytest.approx(weeks.max().median())
    assert pd.Timestamp(summary["low", "peak_weekly_admissions_date"]) in {*weeks.idxmax()}

    text = words(tmp_path)
    assert re.search(r"Scenario usual averts \d+% .* of admissions, and \d+% .* at age 65\+", text)
    exported = pd.read_csv(tmp_path / "scenarios_hubverse.csv")["target"].unique()
    assert tuple(exported) == load_study("influenza").outputs
    seen = " ".join([text, *dataset.data_vars, *summary.index.levels[1]])
    assert not re.findall(r"(?i)covid|malaysia|ringgit|death|\bicu|notif|\bcases|detect", seen)

    rows = pd.read_parquet(next(tmp_path.glob("model-output/*/2025-08-10-*.parquet")))
    assert {*rows["location"]} == {"01"}
    sent = rows.query("target == 'inc hosp' and scenario_id == 'B-2025-07-29'")
    by_age = sent.pivot_table("value", ["horizon", "output_type_id"], "age_group")
    assert (by_age.drop(columns="0-130").sum(axis=1) == by_age["0-130"]).all()
    errors = (by_age["0-130"].to_numpy().reshape(43, DRAWS) - weeks) / np.sqrt(
        weeks + weeks**2 / 100
    )
    assert errors.to_numpy().std() == pytest.approx(1, abs=0.2)
    first = rows.query("target == 'S0' and scenario_id == 'C-2025-07-29'")["value"]
    assert first.tolist() == pytest.approx(ahead["susceptible_share"].values[0, :, 0], abs=1e-6)
