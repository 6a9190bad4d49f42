"""`calibrate`: fit a study's parameters to its targets."""

from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import xarray as xr
from pydantic import ValidationError

from autumn_my.analysis.calibration.density import target_kinds
from autumn_my.analysis.calibration.fitting import calibrate_study
from autumn_my.analysis.calibration.seirv_exploratory import exploratory_estimates
from autumn_my.commands.folders import refuse_to_replace, require_folder_to_resume
from autumn_my.commands.job import Job, Posterior, for_each_region
from autumn_my.commands.options import (
    Location,
    Options,
    spell_out_options,
)
from autumn_my.commands.posteriors import posterior_for
from autumn_my.config.blocks.calibration import Calibration
from autumn_my.engines.interface import Engine
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.errors import InputError
from autumn_my.files import remove
from autumn_my.inputs.data import FitData
from autumn_my.inputs.fit_data import read_fit_data
from autumn_my.inputs.model_data import read_model_data
from autumn_my.progress import log
from autumn_my.results.figures import seirv_exploratory
from autumn_my.results.files import store

CHECKPOINT = "checkpoint.npz"
WRITES = (
    "posterior.nc",
    "fit.csv",
    "checks.csv",
    "age_curves.csv",
    CHECKPOINT,
    *seirv_exploratory.WRITES,
)


@spell_out_options
def calibrate(
    study: Location,
    *,
    sampler: str | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    resume: bool = False,
    start_from: Posterior = None,
    **options: Unpack[Options],
) -> xr.DataTree | dict[str, xr.DataTree]:
    """Sample a study's posterior until it has converged, or for exactly `draws` per chain.

    Returns the posterior in ArviZ's layout. Its attributes `converged` and `warning` say whether
    to trust it, and its group `fit` holds the table of `fit.csv`. With `out`, progress is saved
    there all along, and `resume` goes on from it to the draws of an uninterrupted run.
    `start_from` is an earlier posterior, at which the search for the mode begins.
    """
    require_folder_to_resume(resume, options["out"])
    flags = {"sampler": sampler, "chains": chains, "warmup": warmup, "draws": draws}
    return for_each_region(
        partial(_calibrate_region, flags=flags, resume=resume, start_from=start_from),
        study,
        writes=() if resume else WRITES,
        **options,
    )


def _calibrate_region(
    job: Job, *, flags: dict[str, Any], resume: bool, start_from: Posterior
) -> xr.DataTree:
    job, resuming = with_flags(job, flags), can_resume(job, resume)
    earlier = None if start_from is None else posterior_for(start_from, job.study)
    if earlier is not None and "posterior" not in earlier.children:
        raise InputError("start_from: holds no draws. Give what `calibrate` returned.")
    engine = job.engine(read_model_data(job.reader))
    data = read_fit_data(job.reader, target_kinds(job.study, engine))
    return fit(job, engine, data, resuming, earlier)


def fit(
    job: Job, engine: Engine, data: FitData, resume: bool, start_from: xr.DataTree | None = None
) -> xr.DataTree:
    checkpoint = job.out / CHECKPOINT if job.out else None
    result = calibrate_study(
        job.study, engine, data, job.notices, job.seed, job.workers, checkpoint, resume, start_from
    )
    if isinstance(engine, SeirvEngine) and (series := data.checks.seirv_series) is not None:
        estimates = exploratory_estimates(job.study, engine, series, job.notices)
        if estimates is not None and job.out:
            seirv_exploratory.write_exploratory(estimates, job.out)
    posterior = result.posterior
    posterior.attrs.update(job.provenance())
    if job.out:
        store.write_csv(result.fit, job.out / "fit.csv")
        for name, table in (("checks.csv", result.checks), ("age_curves.csv", result.age_curves)):
            if len(table):
                store.write_csv(table, job.out / name)
            else:
                remove(job.out / name)
        store.write_netcdf(posterior, job.out / "posterior.nc")
    return posterior


def with_flags(job: Job, flags: dict[str, Any]) -> Job:
    """A study's lengths suit its own sampler, so they lapse when another is chosen."""
    settings = job.study.calibration
    given = {name: value for name, value in flags.items() if value is not None}
    same = given.get("sampler", settings.sampler) == settings.sampler
    lengths = {"warmup", "draws", "min_draws", "max_draws"}
    kept = settings.model_dump(exclude=None if same else lengths)
    try:
        settings = Calibration.model_validate(kept | given)
    except ValidationError as error:
        first = error.errors()[0]
        cure = first["msg"].replace("Input should", "It should")
        raise InputError(f"--{first['loc'][0]} is {first['input']}. {cure}.") from None
    return replace(job, study=job.study.model_copy(update={"calibration": settings}))


def can_resume(job: Job, resume: bool) -> bool:
    """A run that was killed before its first checkpoint starts again, to the same draws."""
    if not resume or job.out is None:
        return False
    found = (job.out / CHECKPOINT).exists()
    refuse_to_replace(job.out, () if found else WRITES, job.force)
    if not found:
        log.warning(f"{job.out} holds no checkpoint, so the run starts from the beginning.")
    return found
