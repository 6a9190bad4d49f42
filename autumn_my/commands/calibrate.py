"""`calibrate`: fit a study's parameters to its targets."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr
from pydantic import ValidationError

from autumn_my.analysis.calibration.fitting import calibrate_study
from autumn_my.analysis.calibration.seirv_exploratory import exploratory_estimates
from autumn_my.commands.common import Job, Location, Overrides, Regions, for_each_region
from autumn_my.commands.folders import refuse_to_replace, require_folder_to_resume
from autumn_my.config.blocks.calibration import Calibration
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.engines.selection import engine_for
from autumn_my.errors import InputError
from autumn_my.progress import log
from autumn_my.results.figures import seirv_exploratory
from autumn_my.results.files import store

CHECKPOINT = "checkpoint.npz"
WRITES = ("posterior.nc", "fit.csv", "checks.csv", CHECKPOINT, *seirv_exploratory.WRITES)


def calibrate(
    study: Location,
    *,
    sampler: str | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    resume: bool = False,
    data: Location | None = None,
    out: Location | None = None,
    seed: int = 0,
    region: Regions = None,
    set: Overrides = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> xr.DataTree | dict[str, xr.DataTree]:
    """Sample a study's posterior until it has converged, or for exactly `draws` per chain.

    Returns the posterior in ArviZ's layout. Its attributes `converged` and `warning` say whether
    to trust it, and its group `fit` holds the table of `fit.csv`. With `out`, progress is saved
    there all along, and `resume` goes on from it to the draws of an uninterrupted run.
    """
    require_folder_to_resume(resume, out)
    work = partial(
        calibrate_region, sampler=sampler, chains=chains, warmup=warmup, draws=draws, resume=resume
    )
    return for_each_region(
        work,
        study,
        writes=() if resume else WRITES,
        data=data,
        out=out,
        seed=seed,
        region=region,
        set=set,
        workers=workers,
        scheduler=scheduler,
        force=force,
    )


def calibrate_region(
    job: Job,
    *,
    sampler: str | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    resume: bool = False,
) -> xr.DataTree:
    flags = {"sampler": sampler, "chains": chains, "warmup": warmup, "draws": draws}
    settings = _with_flags(job.study.calibration, flags)
    job = replace(job, study=job.study.model_copy(update={"calibration": settings}))
    checkpoint = job.out / CHECKPOINT if job.out else None
    resuming = resume and checkpoint is not None and _can_resume(checkpoint, job.force)

    engine = engine_for(job.study, job.inputs)
    result = calibrate_study(
        job.study, job.inputs, engine, job.seed, job.workers, checkpoint, resuming
    )
    if isinstance(engine, SeirvEngine):
        estimates = exploratory_estimates(engine, job.inputs)
        if estimates is not None and job.out:
            seirv_exploratory.write_exploratory(estimates, job.out)
    posterior = result.posterior
    posterior.attrs.update(job.provenance())
    if job.out:
        store.write_csv(result.fit, job.out / "fit.csv")
        if len(result.checks):
            store.write_csv(result.checks, job.out / "checks.csv")
        else:
            (job.out / "checks.csv").unlink(missing_ok=True)
        store.write_netcdf(posterior, job.out / "posterior.nc")
    return posterior


def _with_flags(settings: Calibration, flags: dict[str, Any]) -> Calibration:
    """A study's lengths suit its own sampler, so they lapse when another is chosen."""
    given = {name: value for name, value in flags.items() if value is not None}
    same = given.get("sampler", settings.sampler) == settings.sampler
    lengths = {"warmup", "draws", "min_draws", "max_draws"}
    kept = settings.model_dump(exclude=None if same else lengths)
    try:
        return Calibration.model_validate(kept | given)
    except ValidationError as error:
        first = error.errors()[0]
        cure = first["msg"].replace("Input should", "It should")
        raise InputError(f"--{first['loc'][0]} is {first['input']}. {cure}.") from None


def _can_resume(checkpoint: Path, force: bool) -> bool:
    """A run that was killed before its first checkpoint starts again, to the same draws."""
    found = checkpoint.exists()
    refuse_to_replace(checkpoint.parent, () if found else WRITES, force)
    if not found:
        log.warning(
            f"{checkpoint.parent} holds no checkpoint, so the run starts from the beginning."
        )
    return found
