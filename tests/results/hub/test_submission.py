import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
import yaml

from autumn_my import backtest, forecast
from autumn_my.errors import InputError
from autumn_my.results.hub.checking import problems
from autumn_my.results.hub.tasks import read_tasks

ORIGIN, REGIONS = "2021-10-16", ["Poland", "CZ"]
HUB = {
    "model": "lab-autumn",
    "tasks": "tasks.json",
    "round_after_days": 7,
    "locations": {"PL": "01", "Czechia": "02"},
    "targets": {"admissions": "wk inc hosp"},
}


def choices(required=None, optional=None):
    return {"required": required, "optional": optional}


def tasks(outputs=None, **columns):
    """Shaped like a hub that dates its rounds by the Saturday after the data."""
    saturdays = [str(day.date()) for day in pd.date_range("2021-10-16", periods=9, freq="7D")]
    ids = {
        "reference_date": choices(optional=saturdays[1:3]),
        "target": choices(optional=["wk inc hosp"]),
        "horizon": choices([0, 1], [-1, 2]),
        "location": choices(optional=["01", "02"]),
        "target_end_date": choices(optional=saturdays),
    }
    samples = {"type": "character", "max_length": 6, "compound_taskid_set": ["location"]}
    samples |= {"min_samples_per_task": 200, "max_samples_per_task": 200}
    outputs = outputs or {
        "quantile": {"output_type_id": {"required": [0.1, 0.5, 0.9]}, "is_required": True},
        "sample": {"output_type_id_params": samples, "value": {"type": "integer", "minimum": 0}},
    }
    task = {"task_ids": ids | columns, "output_type": outputs}
    return {
        "rounds": [
            {"round_id": "reference_date", "round_id_from_variable": True, "model_tasks": [task]}
        ]
    }


def study_in(folder, config=None, **hub):
    dates = pd.date_range("2021-08-29", "2021-10-30")
    rows = pd.DataFrame(product(REGIONS, dates), columns=["place", "date"])
    rows["admissions"] = np.random.default_rng(0).poisson(np.where(rows["place"] == "CZ", 30, 90))
    rows.to_csv(folder / "series.csv", index=False)
    (folder / "tasks.json").write_text(json.dumps(config or tasks()), encoding="utf-8")
    study = {"region": "Poland", "start": "2021-08-28", "cutoff": ORIGIN, "end": "2021-12-31"}
    study["data"] = {"admissions": {"file": "series.csv", "region_column": "place"}}
    study["forecast"] = {"hub": HUB | hub}
    (folder / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder / "study.yml"


def test_each_round_is_one_file_with_every_region_in_the_hubs_terms(tmp_path):
    study, out = study_in(tmp_path, output=["quantile", "sample"]), tmp_path / "out"
    results = backtest(study, from_=ORIGIN, to="2021-10-23", every=7, region=REGIONS, out=out)
    files = sorted((out / "model-output/lab-autumn").iterdir())
    assert [each.name for each in files] == [f"2021-10-{day}-lab-autumn.csv" for day in (23, 30)]
    rows = pd.read_csv(files[0], dtype={"location": str})
    assert " ".join(rows) == (
        "reference_date target horizon location target_end_date output_type output_type_id value"
    )
    assert rows.groupby("horizon")["target_end_date"].unique().map(list).to_dict() == {
        0: ["2021-10-23"],
        1: ["2021-10-30"],
        2: ["2021-11-06"],
    }
    own = results["CZ"]["quantiles"].sel(model="ensemble", horizon=1, quantile=[0.1, 0.5, 0.9])[0]
    week = rows.query("location == '02' and horizon == 0").groupby("output_type")["value"]
    assert week.get_group("quantile").tolist() == own.values.ravel().tolist()
    drawn = week.get_group("sample").quantile([0.1, 0.5, 0.9])
    assert drawn.tolist() == pytest.approx(own.values.ravel(), rel=0.06)
    paths = rows.query("output_type == 'sample'").groupby("output_type_id")
    assert len(paths) == 400
    assert (paths.size() == 3).all()
    assert (paths["location"].nunique() == 1).all()


def test_without_tasks_the_file_has_the_usual_columns_and_may_be_parquet(tmp_path):
    study = study_in(tmp_path, tasks=None, round_after_days=2, format="parquet")
    forecast(study, origin=ORIGIN, out=tmp_path)
    rows = pd.read_parquet(tmp_path / "model-output/lab-autumn/2021-10-18-lab-autumn.parquet")
    assert len(rows) == 4 * 23
    assert list(map(str, rows.iloc[0, :7])) == [
        *("2021-10-18", "01", "wk inc hosp", "1", "2021-10-23", "quantile", "0.01")
    ]


def test_parquet_has_the_types_of_the_hubs_schema_and_horizons_are_numbered_its_way(tmp_path):
    study = study_in(tmp_path, tasks(horizon=choices([1, 2])), format="parquet", first_horizon=1)
    forecast(study, origin=ORIGIN, out=tmp_path)
    rows = pd.read_parquet(next(tmp_path.glob("model-output/*/*")))
    assert rows["output_type_id"].tolist()[:3] == ["0.1", "0.5", "0.9"]
    assert rows["value"].dtype == float
    assert (rows["horizon"][0], str(rows["target_end_date"][0])) == (1, "2021-10-23")


@pytest.mark.parametrize(
    "task",
    [
        {"output_type": {"pmf": {"output_type_id": {"required": ["up", "down"]}}}},
        {"target_metadata": [{"target_id": "wk inc hosp", "time_unit": "day"}]},
    ],
)
def test_a_target_of_categories_or_of_days_is_refused(tmp_path, task):
    (config := tasks())["rounds"][0]["model_tasks"][0] |= task
    with pytest.raises(InputError, match="does not take 'wk inc hosp'"):
        forecast(study_in(tmp_path, config), origin=ORIGIN, out=tmp_path)


AGES = {"age": choices(optional=["0-17", "0-130"])}


@pytest.mark.parametrize(
    ("config", "hub", "message", "cure"),
    [
        ({}, {"round_after_days": 0}, "set this to 7", {}),
        ({}, {"locations": {"PL": "PL"}}, "no location 'PL'.* 01, 02", {}),
        ({}, {"locations": {"CZ": "02"}}, "no code for Poland", {}),
        ({}, {"targets": {}}, "no target 'admissions'.* wk inc hosp", {}),
        ({}, {"targets": {"deaths": "x"}}, "targets.deaths: is not forecast", {}),
        ({}, {"output": "median"}, "takes no median", {}),
        ({}, {"output": "sample"}, "requires quantile rows", {}),
        ({}, {"output": ["quantile", "sample"], "samples": 5}, "200 to 200 samples, not 5", {}),
        ({}, {"model": "../lab"}, "team-model", {}),
        ({}, {"tasks": "series.csv"}, "is not JSON", {}),
        (AGES, {}, "also has the column age", {"columns": {"age": "0-130"}}),
        (
            {"horizon": choices([0, 1, 2, 3, 4])},
            {},
            "requires quantile rows for .*horizon '4'",
            None,
        ),
        (
            {"location": choices(["01", "02"])},
            {},
            "requires quantile rows for .*location '02'",
            None,
        ),
    ],
)
def test_what_the_hub_would_refuse_is_refused_with_a_cure(tmp_path, config, hub, message, cure):
    with pytest.raises(InputError, match=message):
        forecast(study_in(tmp_path, tasks(**config), **hub), origin=ORIGIN, out=tmp_path / "out")
    assert not (tmp_path / "out/model-output").exists()
    if cure:
        forecast(study_in(tmp_path, tasks(**config), **cure), origin=ORIGIN, out=tmp_path)
        assert (tmp_path / "model-output").exists()


def test_the_influenza_hubs_own_tasks_accept_a_whole_round_and_no_less(data_dir):
    found = read_tasks(data_dir / "flu/tasks.json")
    (rules,) = found.rounds
    tables = []
    for task in (each for each in rules.model_tasks if each.task_ids["target"].required):
        needed = {name: each.required or [None] for name, each in task.task_ids.items()}
        needed |= {"location": ["US"], "output_type": ["sample"], "output_type_id": range(300)}
        tables.append(pd.DataFrame(product(*needed.values()), columns=list(needed)))
    rows = pd.concat(tables, ignore_index=True).assign(value=0.5)
    assert list(problems(rows, rules)) == []
    assert "horizon '43'" in next(problems(rows[rows["horizon"] != 43], rules))
    assert "not 299" in next(problems(rows[rows["output_type_id"] > 0], rules))
    assert "from 0 to 1" in next(problems(rows.assign(value=2), rules))
