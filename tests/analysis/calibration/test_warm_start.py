from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import autumn_my
from autumn_my.analysis.calibration.warm_start import position_from
from autumn_my.config.loading import load_study
from autumn_my.inference.mode import search

STUDY = Path(__file__).parents[2] / "small-study.yml"


def test_a_walk_keeps_its_path_on_new_knots_and_a_date_its_day():
    def study(start, **walk):
        return load_study("overview", overrides={"start": start, "walks.transmission": walk})

    then = study("2020-08-31", every=100, sd=0.2, to="2021-03-19")
    now = study("2020-10-20", every=50, sd=0.1, to="2021-05-08")
    draws = {"transmission_step_01": 1.0, "transmission_step_02": -2.0, "voc_start": 100.0}
    posterior = xr.Dataset({name: ("draw", [value]) for name, value in draws.items()})
    posterior["voc_start"].attrs["origin"] = "2020-08-31"
    root = xr.Dataset(attrs={"study": then.model_dump_json(by_alias=True)})
    earlier = xr.DataTree.from_dict({"/": root, "posterior": posterior})
    names = (*now.walk_steps("transmission"), "voc_start", "new")
    problem = SimpleNamespace(names=names, unconstrain=lambda values: values)
    assert position_from(earlier, now, problem) == pytest.approx([1, -2, -2, 0, 50, 0])


def test_an_earlier_fit_leads_to_the_same_posterior_in_fewer_rounds(monkeypatch, tmp_path):
    rounds, advance = [], search._advance
    monkeypatch.setattr(search, "_advance", lambda *given: rounds.append(1) or advance(*given))

    def fit(**options):
        rounds.clear()
        return autumn_my.calibrate(STUDY, workers=1, **options), len(rounds)

    fit(set={"cutoff": "2021-02-21"}, out=tmp_path / "last-week")
    cold, slowly = fit()
    warm, quickly = fit(start_from=tmp_path / "last-week", out=tmp_path / "today")
    assert quickly < slowly
    for name, draws in cold["posterior"].data_vars.items():
        assert np.abs(warm["posterior"][name] - draws).max() < 0.2 * draws.std()
    with pytest.raises(autumn_my.InputError, match="--start-from"):
        fit(out=tmp_path / "today", resume=True)
