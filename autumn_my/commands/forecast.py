"""Four weeks of a study's series, from the data up to an origin."""

import datetime
from functools import partial
from typing import Unpack

import xarray as xr

from autumn_my.analysis.forecast.origins import forecast_origins
from autumn_my.commands.forecast_steps import (
    flag_date,
    forecast_reader,
    note_unused_overrides,
    stamped,
    write_forecasts,
)
from autumn_my.commands.hub_files import HubFiles
from autumn_my.commands.job import Job, for_each_region
from autumn_my.commands.options import (
    Location,
    Options,
    spell_out_options,
)
from autumn_my.results.files import store
from autumn_my.results.files.forecast_tables import summary_table

WRITES = ("forecasts.csv", "forecast_summary.csv", "forecast.png", "forecast.nc")


@spell_out_options
def forecast(
    study: Location,
    *,
    origin: str | datetime.date,
    **options: Unpack[Options],
) -> xr.Dataset | dict[str, xr.Dataset]:
    """Forecast the four weeks after `origin`, the last day of data that is used.

    `quantiles` is on (origin, model, target, horizon, quantile); the forecast is the `ensemble`.
    """
    hub = HubFiles()
    results = for_each_region(
        partial(_forecast_region, origin=flag_date(origin, "--origin"), hub=hub),
        study,
        writes=WRITES,
        needs_model=False,
        **options,
    )
    hub.write(options["out"], options["force"])
    return results


def _forecast_region(job: Job, *, origin: datetime.date, hub: HubFiles) -> xr.Dataset:
    reader, add_to_hub = forecast_reader(job), hub.adder(job)
    reader.check_origin(origin, "--origin")
    reader.announce([origin], origin)
    note_unused_overrides(job)
    known = [reader.known_at(origin)]
    result = stamped(forecast_origins(known, job.workers), job)
    add_to_hub(result)
    if job.out is not None:
        from autumn_my.results.figures.fan import fan_chart
        from autumn_my.results.figures.style import save_figure

        store.write_csv(summary_table(result), job.out / "forecast_summary.csv")
        write_forecasts(result, job.out / "forecast.nc")
        save_figure(fan_chart(result), job.out / "forecast.png")
    return result
