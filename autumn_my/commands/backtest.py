"""Forecasts from past origins, marked against what happened."""

import datetime
from collections.abc import Mapping
from functools import partial
from importlib import metadata
from typing import Any, Unpack

import xarray as xr

from autumn_my.analysis.forecast import baselines
from autumn_my.analysis.forecast.origins import finished_origins, forecast_origins
from autumn_my.analysis.forecast.scoring import score_array, score_table
from autumn_my.analysis.forecast.weeks import HORIZONS, weeks_ahead
from autumn_my.commands.folders import can_resume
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
from autumn_my.config.settings_diff import with_new_defaults
from autumn_my.errors import InputError
from autumn_my.inference.checkpoint import Checkpoint
from autumn_my.inputs.forecast_data import ForecastReader
from autumn_my.results.files import store

CHECKPOINT = "backtest-checkpoint.npz"
WRITES = ("forecasts.csv", "scores.csv", "backtest.png", "backtest.nc")
_DECIDING = {"data", "targets", "holidays", "vintage_after_days"}


@spell_out_options
def backtest(
    study: Location,
    *,
    from_: str | datetime.date | None = None,
    to: str | datetime.date | None = None,
    every: int | None = None,
    resume: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset | dict[str, xr.Dataset]:
    """Forecast from every `every`th day, and score the ensemble, its members and the baselines.

    The result is as for `forecast`, with `observed`, and `scores` on (model, target, weeks, score).
    """
    if every is not None and every < 1:
        raise InputError(f"--every is {every}. Give the days between origins, 1 or more.")
    if resume and options["out"] is None:
        raise InputError("--resume: give the interrupted run's folder with --out.")
    first = None if from_ is None else flag_date(from_, "--from")
    last = None if to is None else flag_date(to, "--to")
    hub = HubFiles()
    results = for_each_region(
        partial(_backtest_region, first=first, last=last, every=every, resume=resume, hub=hub),
        study,
        writes=() if resume else WRITES,
        needs_model=False,
        **options,
    )
    hub.write(options["out"], options["force"] or resume)
    return results


def _backtest_region(
    job: Job,
    *,
    first: datetime.date | None,
    last: datetime.date | None,
    every: int | None,
    resume: bool,
    hub: HubFiles,
) -> xr.Dataset:
    reader, add_to_hub = forecast_reader(job), hub.adder(job)
    every = every or job.study.forecast.backtest.every
    origins = _origins(job, reader, first, last, every)
    reader.announce(origins, origins[-1] + datetime.timedelta(weeks=len(HORIZONS)))
    note_unused_overrides(job)
    checkpoint = _checkpoint(job, origins[0], every)
    resume = can_resume(job.out, CHECKPOINT, WRITES, "backtest", resume, job.force, job.notices)
    finished = finished_origins(checkpoint, job.notices) if resume else {}
    known = [reader.known_at(origin) for origin in origins]
    observed = weeks_ahead(reader.outcomes(), origins)
    try:
        result = forecast_origins(known, job.workers, checkpoint, finished)
    except KeyboardInterrupt as interruption:
        interruption.add_note(f"To go on, add --resume --out {job.out}")
        raise
    result["observed"] = ("origin", "target", "horizon"), observed
    scores = score_table(result)
    result["scores"] = score_array(scores)
    result = stamped(result, job)
    add_to_hub(result)
    if job.out is not None:
        from autumn_my.results.figures.fan import backtest_chart
        from autumn_my.results.figures.style import save_figure

        store.write_csv(scores, job.out / "scores.csv")
        write_forecasts(result, job.out / "backtest.nc")
        save_figure(backtest_chart(result), job.out / "backtest.png")
    return result


def _origins(
    job: Job,
    reader: ForecastReader,
    first: datetime.date | None,
    last: datetime.date | None,
    every: int,
) -> list[datetime.date]:
    """A study's own last origin gives way to a later --from."""
    usual = job.study.forecast.backtest
    settled = max(job.study.start, reader.first) + datetime.timedelta(weeks=baselines.WEEKS)
    start = first or usual.first or settled
    reader.check_origin(start, "--from")
    markable = max(reader.last - datetime.timedelta(weeks=len(HORIZONS)), start)
    end = last or (usual.last if usual.last and usual.last >= start else markable)
    if end < start:
        raise InputError(f"--to: {end} is before the first origin, {start}. Set --from too.")
    origins = [start + datetime.timedelta(days) for days in range(0, (end - start).days + 1, every)]
    reader.check_origin(origins[-1], "--to")
    return origins


def _checkpoint(job: Job, first: datetime.date, every: int) -> Checkpoint:
    """The last origin is not part of the identity, so a backtest can be extended."""
    read = {"region", "start", "icu_capacity", "data", "targets"}
    identity = {
        "study": job.study.model_dump(mode="json", include=read),
        "forecast": job.study.forecast.model_dump(mode="json", include=_DECIDING),
        "from": str(first),
        "every": every,
        "seed": job.seed,
        "version": metadata.version("autumn-my"),
        "checksums": dict(job.reader.checksums),
    }

    def updated(stored: Mapping[str, Any]) -> dict[str, Any]:
        study = with_new_defaults(stored.get("study", {}), job.study, by_alias=False)
        chosen = with_new_defaults(stored.get("forecast", {}), job.study.forecast, by_alias=False)
        return {
            **stored,
            "study": {key: study[key] for key in study if key in read},
            "forecast": {key: chosen[key] for key in _DECIDING},
        }

    checkpoint = Checkpoint(job.out and job.out / CHECKPOINT, identity, updated)
    checkpoint.discard_partial_files()
    return checkpoint
