"""Files in format 1 must open in every later release. Their numbers need not be reproduced."""

import json
from pathlib import Path

import numpy as np
import pytest

import autumn_my
from autumn_my.analysis.posterior.draws import parameter_draws
from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.errors import InputError
from autumn_my.inference.checkpoint import Checkpoint
from autumn_my.results.files import store

STUDY = Path(__file__).parent / "version_1" / "study.yml"
FITTED = ["contact_rate", "infectious_seed", "voc_start"]


@pytest.fixture(scope="module")
def kept(unpack):
    return unpack()


@pytest.mark.parametrize(
    ("file", "variable", "dimensions"),
    [
        ("fit/posterior.nc", "posterior/voc_start", ("chain", "draw")),
        ("fit/scenarios.nc", "deaths", ("scenario", "draw", "date")),
        ("batch/scenarios.nc", "deaths_quantiles", ("scenario", "quantile", "date")),
        ("fit/prcc.nc", "input", ("draw", "parameter")),
        ("fit/plan.nc", "deaths", ("strategy", "draw")),
        ("fit/forecast.nc", "quantiles", ("origin", "model", "target", "horizon", "quantile")),
        ("backtest/backtest.nc", "observed", ("origin", "target", "horizon")),
    ],
)
def test_a_netcdf_file_opens_whole_with_its_provenance(kept, file, variable, dimensions):
    with store.opened(kept / file) as tree:
        tree.load()
    assert tree[variable].dims == dimensions
    assert (tree[variable] > 0).any()
    assert (tree.attrs["format_version"], tree.attrs["seed"]) == (1, 0)
    assert json.loads(tree.attrs["study"])["cutoff"] == "2021-03-14"
    assert json.loads(tree.attrs["versions"])["autumn-my"] == "0.1.0"


def test_the_posterior_still_suits_its_study_and_its_draws_stay_joint(kept):
    posterior = store.read_posterior(kept / "fit" / "posterior.nc")
    draws = parameter_draws(load_study(STUDY), posterior, 20, seed=0)
    stored = posterior["posterior"].to_dataset().to_dataframe()[FITTED].to_numpy()
    assert sorted(zip(*map(draws.get, FITTED), strict=True)) == sorted(map(tuple, stored))


def test_the_posterior_and_the_plan_still_project(kept):
    fit = kept / "fit"
    result = autumn_my.scenarios(
        STUDY, posterior=fit, scenario=fit / "plan.yml", draws=3, workers=1
    )
    then = store.read_netcdf(fit / "scenarios.nc")["total_deaths"].sel(scenario="baseline")
    baseline, plan = result["total_deaths"].values
    assert baseline.mean() == pytest.approx(then.mean().item(), rel=0.25)
    assert (plan < baseline).all()
    assert "has not converged" in result.attrs["warning"]


@pytest.mark.parametrize("file", ["fit/checkpoint.npz", "backtest/backtest-checkpoint.npz"])
def test_a_checkpoint_opens_whole_and_names_what_stops_it_from_resuming(kept, file):
    with np.load(kept / file) as archive:
        identity, names = json.loads(archive["header"].item())["identity"], set(archive.files)
    assert set(Checkpoint(kept / file, identity).load()) == names - {"header"} != set()
    with pytest.raises(InputError, match="seed was 0 and is now 1"):
        Checkpoint(kept / file, identity | {"seed": 1}).load()


def test_the_policy_and_the_scenario_files_open(kept):
    assert store.read_json(kept / "seirv" / "policy.json")["people_vaccinated"] > 0
    files = [STUDY.with_name(f"{name}.yml") for name in ("script", "formula", "grid")]
    now = {each.name for each in load_scenarios(load_study(STUDY), files)}
    tables = (store.read_csv(kept / name / "summary.csv") for name in ("fit", "batch"))
    assert {name for table in tables for name in table["scenario"]} == now
