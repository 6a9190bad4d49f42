"""What `forecast` and `backtest` share: their dates, reader, notices and files."""

import datetime
from pathlib import Path

import xarray as xr

from autumn_my.analysis.forecast.smoothing import PAST
from autumn_my.analysis.forecast.weeks import EARLIER_FORECASTS, RECENT_DAYS
from autumn_my.commands.job import Job
from autumn_my.config.regions import resolve_region
from autumn_my.config.yaml.fields import as_date
from autumn_my.errors import InputError
from autumn_my.inputs.forecast_data import ForecastReader
from autumn_my.inputs.study_reader import in_words
from autumn_my.results.files import store
from autumn_my.results.files.hubverse import forecast_quantiles

_BLOCKS_READ = ("data", "forecast", "icu_capacity", "region", "targets")


def flag_date(value: str | datetime.date, flag: str) -> datetime.date:
    try:
        return as_date(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}.") from None


def forecast_reader(job: Job) -> ForecastReader:
    return ForecastReader(job.reader, PAST + 7 * EARLIER_FORECASTS, RECENT_DAYS)


def note_unused_overrides(job: Job) -> None:
    if unused := [key for key in job.overrides or {} if key.split(".")[0] not in _BLOCKS_READ]:
        job.notices.add(
            f"--set {', '.join(unused)}: a forecast fits a model of its own at each origin, and "
            "does not use the study's parameters, strains or vaccines."
        )


def stamped(result: xr.Dataset, job: Job) -> xr.Dataset:
    """The result with its provenance, once anything that weakens it has been noted."""
    origins = result.indexes["origin"]
    for target in result["target"].values:
        own = result.sel(target=target)
        absent = own["quantiles"].sel(model="ensemble").isnull().all(["horizon", "quantile"]).values
        stale = own["recent"].sel(week=0).isnull().values & ~absent
        if absent.any():
            job.notices.add(
                f"{target}: not forecast, for want of recent data: {in_words(origins[absent])}."
            )
        if stale.any():
            job.notices.add(
                f"{target}: nothing was reported in the week to the origin, so the forecast rests "
                f"on older data: {in_words(origins[stale])}."
            )
    if len(doubtful := origins[result["fit_converged"].values == 0]):
        job.notices.add(
            "The model did not fit the data well, so treat the forecast with care: "
            f"{in_words(doubtful)}."
        )
    return result.assign_attrs(job.provenance(), location=resolve_region(job.study.region).name)


def write_forecasts(result: xr.Dataset, netcdf: Path) -> None:
    """The whole result, and its quantiles beside it in forecasts.csv."""
    store.write_csv(forecast_quantiles(result), netcdf.with_name("forecasts.csv"))
    store.write_netcdf(result, netcdf)
