import numpy as np
import pandas as pd
import pytest

import autumn_my
from autumn_my.errors import InputError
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
