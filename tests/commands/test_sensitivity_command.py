import numpy as np
import pandas as pd
import pytest

import autumn_my
from autumn_my.config.loading import load_study
from autumn_my.errors import InputError
from autumn_my.inference.density.priors import median
from autumn_my.results.files import store

FIXED = {"vaccine_infection_share": 0.7, "sensitivity.mobility_returns": [0.25]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, made_up_posterior):
    out = tmp_path_factory.mktemp("sensitivity")
    posterior = made_up_posterior.copy()
    posterior.attrs |= {"converged": 0, "warning": "Not converged, at $5 a $draw."}
    for method in ("prcc", "sobol"):
        autumn_my.sensitivity(
            "overview", posterior=posterior, method=method, draws=24, set=FIXED, out=out, workers=1
        )
    return out


def test_each_method_writes_its_own_table_sample_and_figure(folder):
    names = "prcc.csv prcc.nc sobol.csv sobol.nc sobol.png tornado.png"
    assert sorted(path.name for path in folder.iterdir()) == names.split()
    assert pd.read_csv(folder / "prcc.csv").query("parameter == 'coverage'").prcc.item() < -0.3


def test_the_posteriors_warning_goes_with_the_result(folder):
    assert store.read_netcdf(folder / "prcc.nc").attrs["warning"].startswith("Not converged")


def test_a_parameter_fixed_by_set_is_not_varied(folder):
    listed = set(pd.read_csv(folder / "sobol.csv").parameter)
    assert listed == {"coverage", "vaccine_efficacy", "fitted_parameters"}


def test_an_outcome_is_what_scenarios_gives_at_the_same_values(folder, tmp_path):
    sample = store.read_netcdf(folder / "prcc.nc").isel(draw=3)
    values = sample["input"].to_series().to_dict()
    scenario = tmp_path / "one.yml"
    scenario.write_text(
        f"mobility: {{return: 25%}}\nrollout: {{coverage: {values.pop('coverage')}}}"
    )
    runs = autumn_my.scenarios("overview", scenario=[scenario], set=values, workers=1)
    horizon = pd.Timestamp(runs.attrs["cutoff"]) + pd.DateOffset(months=2)
    baseline, changed = runs["incidence"].sel(date=horizon, draw=0).to_numpy()
    np.testing.assert_allclose(sample["outcome"], changed - baseline, rtol=1e-8)


def test_results_are_not_replaced_without_force(folder, made_up_posterior):
    with pytest.raises(InputError, match=r"already holds prcc\.csv"):
        autumn_my.sensitivity("overview", posterior=made_up_posterior, out=folder)


def test_a_study_with_priors_needs_a_posterior():
    with pytest.raises(InputError, match="needs --posterior"):
        autumn_my.sensitivity("overview")


def test_a_scenarios_keys_are_varied_and_those_it_shares_in_its_comparator_too(tmp_path):
    fixed = {name: float(median(prior)) for name, prior in load_study("overview").priors.items()}
    strain = "new_strain: {arrives: %s, transmissibility: 1.5, immune_escape: %r, daily: 20}\n"
    campaign = "rollout: {daily_doses: 300000, min_age: %d, uptake: %r}\ncompare_with: alone\n"

    def write(day, escape, age, uptake):
        (tmp_path / "alone.yml").write_text(strain % (day, escape))
        (tmp_path / "both.yml").write_text("extends: alone\n" + campaign % (age, uptake))

    write("2021-08-01", 0.0, 20, 0.5)
    vary = {
        "new_strain.arrives": {"uniform": ["2021-07-10", "2021-07-30"]},
        "new_strain.immune_escape": {"uniform": [0.1, 0.9]},
        "rollout.min_age": {"uniform": [10.6, 12.4]},
        "rollout.uptake": {"uniform": [0.1, 0.9]},
    }
    block = {"scenario": str(tmp_path / "both.yml"), "outcome": "deaths", "measure": "total"}
    block |= {"horizon": "2022-05-31", "mobility_returns": [], "vary": vary, "draws": 16}
    asked = fixed | {"sensitivity.vary": None, "sensitivity": block}
    table = autumn_my.sensitivity("overview", set=asked, out=tmp_path / "out", workers=1)
    assert table.attrs["description"].endswith("both minus alone")
    assert table.set_index("parameter").prcc["rollout.uptake"] < -0.8

    sample = store.read_netcdf(tmp_path / "out" / "prcc.nc").isel(draw=5)
    day, escape, age, uptake = sample["input"].sel(parameter=list(vary)).values.tolist()
    write(np.datetime64("2020-08-31") + round(day), escape, round(age), uptake)
    runs = autumn_my.scenarios("overview", scenario=tmp_path / "both.yml", set=fixed, workers=1)
    deaths = runs["total_deaths"].isel(draw=0).to_series()
    assert sample["outcome"].item() == pytest.approx(deaths["both"] - deaths["alone"], rel=1e-9)


@pytest.mark.parametrize(
    ("key", "prior", "fault"),
    [
        ("rollout.min_age", {"normal": [20, 30]}, "narrow it"),
        ("testing.time", {"uniform": [1, 2]}, "times"),
        ("rollout.coverage", {"uniform": [0, 0.5]}, "coverage: null"),
    ],
)
def test_a_key_that_cannot_be_varied_so_is_refused(made_up_posterior, key, prior, fault):
    with pytest.raises(InputError, match=fault):
        autumn_my.sensitivity(
            "overview", posterior=made_up_posterior, set={f"sensitivity.vary.{key}": prior}
        )
