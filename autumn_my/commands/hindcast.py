"""Projections from past origins, marked against what happened."""

import datetime
from collections.abc import Mapping
from functools import partial
from importlib import metadata
from pathlib import Path
from shlex import quote
from typing import Any, Unpack

import xarray as xr

from autumn_my.analysis.calibration.density import target_kinds
from autumn_my.analysis.forecast.scoring import score_array
from autumn_my.analysis.hindcast.fitting import DRAWS
from autumn_my.analysis.hindcast.marking import hindcast_scores, marked, recent_weeks
from autumn_my.analysis.hindcast.origins import hindcast_origins
from autumn_my.analysis.hindcast.studies import scored_targets, study_at
from autumn_my.commands.folders import can_resume, require_folder_to_resume
from autumn_my.commands.forecast_steps import flag_date
from autumn_my.commands.hindcast_origins import choose_origins
from autumn_my.commands.job import Job, for_each_region
from autumn_my.commands.options import Location, Options, region_names, spell_out_options
from autumn_my.commands.report import REPORT, report
from autumn_my.config import limits, roles
from autumn_my.config.blocks.hindcast import MOST_WEEKS, Hindcast
from autumn_my.config.regions import resolve_region
from autumn_my.config.settings_diff import settings_of, stored_settings
from autumn_my.errors import InputError, RegionsFailed
from autumn_my.inference.checkpoint import Checkpoint
from autumn_my.inputs.hindcast_data import announce, read_at_origin, read_daily
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import in_words
from autumn_my.progress import log
from autumn_my.results.figures.hindcast import hindcast_chart
from autumn_my.results.figures.style import save_figure
from autumn_my.results.files import store
from autumn_my.results.files.hubverse import forecast_quantiles

CHECKPOINT = "hindcast-checkpoint.npz"
WRITES = ("hindcasts.csv", "hindcast_scores.csv", "hindcast.png", "hindcast.nc")
_NOT_IN_A_HINDCAST = {*roles.REPORTING, *roles.ADDITIONS, *roles.ASIDE} - {"calibration"}


@spell_out_options
def hindcast(
    study: Location,
    *,
    from_: str | datetime.date | None = None,
    to: str | datetime.date | None = None,
    every: int | None = None,
    weeks: int | None = None,
    draws: int | None = None,
    resume: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset | dict[str, xr.Dataset]:
    """Fit the study at past origins, project it with the real mobility and doses, and score it.

    The result has `quantiles` of the projection and of the flat baseline, `observed`,
    `fit_converged`, and `scores` on (model, scored, weeks, score).
    """
    require_folder_to_resume(resume, options["out"])
    if every is not None and every < 1:
        raise InputError(f"--every is {every}. Give the days between origins, 1 or more.")
    if weeks is not None and not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"--weeks is {weeks}. Give from 1 to {MOST_WEEKS}.")
    if draws is not None and not 2 <= draws <= limits.DRAWS:
        raise InputError(f"--draws is {draws}. Give from 2 to {limits.DRAWS:,}.")
    flags = {
        "first": None if from_ is None else flag_date(from_, "--from"),
        "last": None if to is None else flag_date(to, "--to"),
        "every": every,
    }
    work = partial(_hindcast_region, flags=flags, weeks=weeks, draws=draws or DRAWS, resume=resume)
    out, is_several = options["out"], len(region_names(study, options)) > 1
    folder = Path(out).expanduser() if out is not None and is_several else None
    try:
        results = for_each_region(work, study, writes=() if resume else WRITES, **options)
    except RegionsFailed as failure:
        if folder is not None and failure.results:
            _write_report(folder, options["force"] or resume)
        raise
    if folder is not None:
        _write_report(folder, options["force"] or resume)
    return results


def _hindcast_region(
    job: Job, *, flags: dict[str, Any], weeks: int | None, draws: int, resume: bool
) -> xr.Dataset:
    study, reader, weeks = job.study, job.reader, weeks or job.study.hindcast.weeks
    absent = [
        key for key, each in study.targets.items() if each.optional and not reader.has(each.data)
    ]
    targets = scored_targets(study, absent)
    kinds = target_kinds(study, job.engine(read_model_data(reader.cut(None, quiet=True))))
    outcomes = read_daily(reader, targets)
    asked = Hindcast().model_copy(update=flags | {"weeks": weeks})
    origins = choose_origins(reader, {key: kinds[key] for key in targets.values()}, outcomes, asked)
    studies = [study_at(study, origin, weeks) for origin in origins]
    announce(reader, origins, studies[-1].end, kinds, targets.values())
    checkpoint = _checkpoint(job, origins[0], asked.every or study.hindcast.every, weeks, draws)
    resume = can_resume(job.out, CHECKPOINT, WRITES, "hindcast", resume, job.force, job.notices)
    known = [read_at_origin(reader, then, kinds) for then in studies]
    recent = [recent_weeks(read_daily(reader, targets, origin), origin) for origin in origins]
    projected = hindcast_origins(known, targets, job.seed, draws, job.workers, checkpoint, resume)
    result = marked(projected, recent, outcomes)
    scores = hindcast_scores(result)
    result["scores"] = score_array(scores.rename(columns={"target": "scored"}))
    _note_weaknesses(job, result)
    result.attrs = job.provenance() | {"location": resolve_region(study.region).name}
    if job.out is not None:
        store.write_csv(forecast_quantiles(result, "projection"), job.out / "hindcasts.csv")
        store.write_csv(scores, job.out / "hindcast_scores.csv")
        store.write_netcdf(result, job.out / "hindcast.nc")
        save_figure(hindcast_chart(result), job.out / "hindcast.png")
        _write_report(job.out, job.force or resume)
    return result


def _write_report(folder: Path, may_replace: bool) -> None:
    """The page covers the whole folder, so one that is there may be another command's."""
    if may_replace or not (folder / REPORT).exists():
        report(folder, force=True)
    else:
        log.warning(
            f"{folder / REPORT} is left as it was. To add the hindcast to it, run: "
            f"autumn-my report {quote(str(folder))} --force"
        )


def _note_weaknesses(job: Job, result: xr.Dataset) -> None:
    origins = result.indexes["origin"]
    for target in result["target"].values:
        quantiles = result["quantiles"].sel(target=target)
        absent = quantiles.isnull().all(["horizon", "quantile"]).any("model").values
        if absent.any():
            job.notices.add(
                f"{target}: not scored, for want of earlier data: {in_words(origins[absent])}."
            )
    for origin, doubt in zip(origins, result["fit_doubt"].values, strict=True):
        if doubt:
            job.notices.add(f"The fit at {origin.date()} is scored, but is in doubt: {doubt}.")


def _checkpoint(
    job: Job, first: datetime.date, every: int | None, weeks: int, draws: int
) -> Checkpoint:
    """The last origin is not part of the identity, so a hindcast can be extended."""

    def deciding(stored: Mapping[str, Any]) -> dict[str, Any]:
        settings = stored_settings(stored.get("study", {}), job.study)
        kept = {key: item for key, item in settings.items() if key not in _NOT_IN_A_HINDCAST}
        return {**stored, "study": kept | roles.beds_of(settings)}

    identity = {
        "study": settings_of(job.study),
        "from": str(first),
        "every": every,
        "weeks": weeks,
        "draws": draws,
        "seed": job.seed,
        "data files": dict(job.reader.checksums),
        "versions": {name: metadata.version(name) for name in ("autumn-my", "jax", "numpyro")},
    }
    checkpoint = Checkpoint(job.out and job.out / CHECKPOINT, deciding(identity), deciding)
    checkpoint.discard_partial_files()
    return checkpoint
