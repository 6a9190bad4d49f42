"""Forecasts on the data of the time, against those that the European hub really made."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.forecast.scoring import covered, weighted_interval_score
from autumn_my.config.loading import load_study
from autumn_my.config.regions import resolve_region
from autumn_my.results.files.store import read_netcdf
from validation import Check
from validation._runs import command

_KEYS = ["location", "origin_date", "target", "horizon"]


def checks(data: Path, out: Path) -> Iterator[Check]:
    hub = pd.read_csv(data / "eurohub/scores.csv", parse_dates=["origin_date"])
    countries = sorted(hub["location"].unique())
    flags = [flag for each in countries for flag in ("--region", each)]
    run = command(data, out / "europe", "backtest", "europe", *flags)
    marks = pd.concat(
        _marked(
            read_netcdf(run.folder / _folder(each) / "backtest.nc"), hub[hub["location"] == each]
        )
        for each in countries
    )
    marks.to_csv(out / "europe-marks.csv", index=False)
    yield Check("Every scored week is forecast", str(run), bool(marks["ours"].notna().all()))
    for target, own in marks.groupby("target"):
        score, inside = _relative(own).item(), own["is_inside"].mean()
        horizons, places = (_listed(_relative(own, by)) for by in ("horizon", "location"))
        measured = f"{score:.3f}; by horizon {horizons}; {places}"
        yield Check(f"{target}: at most 0.95 of the ensemble's log WIS", measured, score <= 0.95)
        yield Check(
            f"{target}: 90% intervals hold 85-95%", f"{inside:.1%}", bool(0.85 <= inside <= 0.95)
        )
    one = command(data, out / "europe-once", "forecast", "europe", "--origin", "2021-11-13")
    yield Check("One forecast takes about ten seconds", str(one), one.took_at_most(15))


def _folder(code: str) -> str:
    return resolve_region(load_study("europe", region=code).region).slug


def _marked(backtest: xr.Dataset, hub: pd.DataFrame) -> pd.DataFrame:
    """The hub's rows, marked against the hub's own outcomes."""
    rows = {
        name: xr.DataArray(hub[key].to_numpy())
        for name, key in zip(("origin", *_KEYS[2:]), _KEYS[1:], strict=True)
    }
    quantiles = backtest["quantiles"].sel(model="ensemble").sel(rows).to_numpy()
    truth = hub["observed"].to_numpy()
    return hub[[*_KEYS, "observed", "ensemble_wis_log"]].assign(
        ours=weighted_interval_score(np.log1p(quantiles), np.log1p(truth)),
        is_inside=covered(quantiles, truth, 0.05, 0.95),
    )


def _relative(marks: pd.DataFrame, by: str = "target") -> pd.Series:
    sums = marks.groupby(by)[["ours", "ensemble_wis_log"]].sum()
    return sums["ours"] / sums["ensemble_wis_log"]


def _listed(scores: pd.Series) -> str:
    return ", ".join(f"{name} {score:.2f}" for name, score in scores.items())
