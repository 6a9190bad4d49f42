"""One command's work on one region, and running it for several."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import xarray as xr

from autumn_my.commands.folders import refuse_to_replace
from autumn_my.commands.options import (
    Location,
    Options,
    Overrides,
    Result,
    spell_out_options,
)
from autumn_my.commands.posteriors import posterior_for, studies_for
from autumn_my.config.checks.study_notices import study_notices
from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.engines.interface import Engine
from autumn_my.engines.selection import engine_for
from autumn_my.errors import InputError, RegionsFailed
from autumn_my.inputs.data import ModelData
from autumn_my.inputs.study_reader import StudyReader
from autumn_my.notices import Notices
from autumn_my.progress import current_region, log
from autumn_my.results.files import store
from autumn_my.workers import Workers, open_workers

Posterior = Location | xr.DataTree | Mapping[str, xr.DataTree] | None

LARGEST_SEED = 2**32 - 1

only_files_wanted: ContextVar[bool] = ContextVar("only_files_wanted", default=False)
"""Set by the command line, which reads the files: sixteen regions' results can fill the memory."""


@dataclass(frozen=True)
class Job:
    """One command's work on one region. It stays on this machine; `workers` takes the load."""

    study: Study
    reader: StudyReader
    out: Path | None
    seed: int
    workers: Workers
    force: bool = False
    overrides: Overrides = None
    _made_from: dict[str, str] = field(default_factory=dict)

    @property
    def notices(self) -> Notices:
        return self.reader.notices

    def engine(self, data: ModelData) -> Engine:
        engine = engine_for(self.study, data)
        for notice in (*study_notices(self.study), *engine.notices):
            self.notices.add(notice)
        return engine

    def provenance(self) -> dict[str, Any]:
        made = store.provenance(self.study, self.seed, self.reader.checksums, self.notices)
        return made | self._made_from

    def posterior(self, given: Posterior) -> xr.DataTree | None:
        """This region's posterior, from a file, a results folder or what `calibrate` returned."""
        if given is None:
            return None
        found = posterior_for(given, self.study)
        if "posterior" not in found.children:
            raise InputError("posterior: holds no draws. Give what `calibrate` returned.")
        self._made_from["posterior_checksum"] = store.fingerprint(found)
        return found


@spell_out_options
def for_each_region(
    work: Callable[[Job], Result],
    study: Location,
    *,
    writes: Sequence[str] = (),
    posterior: Posterior = None,
    needs_model: bool = True,
    **options: Unpack[Options],
) -> Result | dict[str, Result]:
    """Call `work` once per region; several get a subfolder each and a dictionary of results.

    Every study is loaded, and the files in `writes` are checked, before any work starts.
    With a `posterior` from an earlier release, a shipped study is as that release had it.
    """
    seed, force = options["seed"], options["force"]
    if not 0 <= seed <= LARGEST_SEED:
        raise InputError(f"--seed is {seed}. Give a whole number from 0 to {LARGEST_SEED}.")
    studies, notices = zip(*studies_for(posterior, study, options), strict=True)
    for each in studies:
        if needs_model and each.is_data_alone:
            raise each.error(
                "parameters",
                "this study has data but no model, so it serves only `forecast`, `backtest` and "
                "`data`. Add `extends: covid`, or give it `parameters`.",
            )
    folders = _folders(studies, options["out"])
    for folder in folders:
        refuse_to_replace(folder, writes, force)
    with open_workers(options["workers"], options["scheduler"]) as pool:
        jobs = [
            Job(each, StudyReader(each, options["data"]), folder, seed, pool, force, options["set"])
            for each, folder in zip(studies, folders, strict=True)
        ]
        for job, notice in zip(jobs, notices, strict=True):
            if notice:
                job.notices.add(notice)
        return work(jobs[0]) if len(jobs) == 1 else _side_by_side(work, jobs, pool.count)


def _folders(studies: Sequence[Study], out: Location | None) -> list[Path | None]:
    if out is None:
        return [None] * len(studies)
    folder = Path(out).expanduser()
    if len(studies) == 1:
        return [folder]
    return [folder / resolve_region(study.region).slug for study in studies]


def _side_by_side(
    work: Callable[[Job], Result], jobs: Sequence[Job], at_once: int
) -> dict[str, Result]:
    """Regions wait on threads of their own, so they never hold a worker that their jobs need."""
    threads = ThreadPoolExecutor(at_once)
    try:
        futures = {
            resolve_region(job.study.region).name: threads.submit(
                copy_context().run, _in_region, work, job
            )
            for job in jobs
        }
        errors = {name: error for name, each in futures.items() if (error := each.exception())}
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
    results = {name: each.result() for name, each in futures.items() if name not in errors}
    for error in errors.values():
        if not isinstance(error, InputError):
            raise error
    if errors:
        raise RegionsFailed(errors, results)
    return results


def _in_region(work: Callable[[Job], Result], job: Job) -> Any:
    current_region.set(job.study.region)
    try:
        result = work(job)
    except Exception:
        log.warning("Failed. The other regions go on, and the cause follows at the end.")
        raise
    return None if only_files_wanted.get() else result
