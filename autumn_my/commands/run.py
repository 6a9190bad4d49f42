"""`run`: calibrate, scenarios, sensitivity and report, in one folder."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from autumn_my.analysis.calibration.density import target_kinds
from autumn_my.analysis.scenarios.reported import check_outputs
from autumn_my.analysis.scenarios.summary import summarise
from autumn_my.analysis.sensitivity.question import obstacle, question_for
from autumn_my.commands import calibrate, scenarios, sensitivity
from autumn_my.commands.folders import refuse_to_replace, require_folder_to_resume
from autumn_my.commands.hub_round import HubRound
from autumn_my.commands.job import Job, for_each_region
from autumn_my.commands.options import (
    Location,
    Options,
    region_names,
    spell_out_options,
)
from autumn_my.commands.report import REPORT, report
from autumn_my.errors import RegionsFailed
from autumn_my.inputs.fit_data import read_fit_data
from autumn_my.inputs.model_data import read_icu_capacity, read_model_data
from autumn_my.progress import log


@spell_out_options
def run(
    study: Location = "overview",
    *,
    sampler: str | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    resume: bool = False,
    scenario: Location | Sequence[Location] | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Run each stage that the study has, and return `posterior`, `summary` and `sensitivity`.

    With `out`, the files and the report go there. `resume` goes on from the calibration's
    checkpoint, and then makes the later stages afresh. Several regions give a dictionary each.
    """
    require_folder_to_resume(resume, options["out"])
    flags = {"sampler": sampler, "chains": chains, "warmup": warmup, "draws": draws}
    out, is_several = options["out"], len(region_names(study, options)) > 1
    folder = Path(out).expanduser() if out is not None and is_several else None
    refuse_to_replace(folder, [REPORT], options["force"] or resume)
    hub = HubRound(out, options["force"] or resume)
    try:
        with hub.gathering():
            results = for_each_region(
                partial(_run_region, flags=flags, resume=resume, scenario=scenario, hub=hub),
                study,
                writes=() if resume else (*calibrate.WRITES, *scenarios.WRITES, REPORT),
                **options,
            )
    except RegionsFailed as failure:
        if folder is not None and failure.results:
            report(folder, force=True)
        raise
    if folder is not None:
        report(folder, force=True)
    return results


def _run_region(
    job: Job,
    *,
    flags: dict[str, Any],
    resume: bool,
    scenario: Location | Sequence[Location] | None,
    hub: HubRound,
) -> dict[str, Any]:
    study = job.study
    results: dict[str, Any] = {}
    # A mistake in a later stage's input should not wait for the fit to end.
    chosen = scenarios.chosen_scenarios(job, scenario)
    # The posterior does not rest on the ICU capacity, so its provenance does not name that file.
    after_fit = job.reader.cut(None)
    data = replace(read_model_data(job.reader), icu_capacity=read_icu_capacity(after_fit))
    engine = job.engine(data)
    check_outputs(study, engine, chosen)
    later = [*scenarios.WRITES, REPORT]
    if not (unranked := obstacle(study)):
        question_for(study, engine)
        later += sensitivity.writes(study)
    continuing = resume and job.out is not None and (job.out / calibrate.CHECKPOINT).exists()
    refuse_to_replace(job.out, later, job.force or continuing)
    add_to_hub = hub.adder(job, engine, chosen, bool(study.priors))

    if study.priors:
        fitting, resuming = calibrate.with_flags(job, flags), calibrate.can_resume(job, resume)
        fit_data = read_fit_data(job.reader, target_kinds(study, engine))
        results["posterior"] = calibrate.fit(fitting, engine, fit_data, resuming)
    else:
        log.warning("No calibration: every parameter of this study is fixed.")
    fit = job.posterior(results.get("posterior"))
    job.reader.include(after_fit)
    # Every draw of every day can take hundreds of megabytes, and is in scenarios.nc.
    results["summary"] = summarise(
        scenarios.project(job, engine, data, chosen, fit, add_to_hub), study.start
    )
    if unranked:
        log.warning(f"No sensitivity analysis: {unranked}.")
    else:
        results["sensitivity"] = sensitivity.rank(job, engine, fit)
    if job.out is not None:
        report(job.out, force=True)
    return results
