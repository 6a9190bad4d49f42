"""`autumn-my optimise`: the best roll-out, by age and week or as an SEIRV trapezoid."""

from functools import partial
from pathlib import Path
from typing import Unpack

import xarray as xr

from autumn_my.analysis.costs.figures import currency_notices
from autumn_my.analysis.plans.best_plan import best_plan
from autumn_my.analysis.plans.campaign import RULES, setting_for
from autumn_my.analysis.plans.comparison import NO_ROLLOUT, PLAN, compare, seen_and_held_out
from autumn_my.analysis.plans.objectives import differences_from_scenarios, plan_figures
from autumn_my.analysis.posterior.draws import convergence_warning
from autumn_my.commands import optimise_seirv
from autumn_my.commands.folders import refuse_to_replace
from autumn_my.commands.job import Job, Posterior, for_each_region
from autumn_my.commands.options import (
    Location,
    Options,
    spell_out_options,
    with_settings,
)
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.inputs.model_data import read_data_for
from autumn_my.results import wording
from autumn_my.results.figures.plan import plan_figure
from autumn_my.results.figures.style import save_figure
from autumn_my.results.files import store
from autumn_my.results.files.plan import comparison_table, plan_table, plan_yaml

WRITES = ("plan.yml", "plan.csv", "plan_comparison.csv", "plan.nc", "plan.png")

_AIMS = {
    "deaths": "the fewest deaths",
    "life_years": "the fewest years of life lost",
    "dalys": "the fewest DALYs",
    "peak_icu": "the lowest peak in ICU",
    "cost": "the lowest cost",
}
# Rounding the schedule down can cost this much against a rule that is itself the optimum.
_ROUNDING = 1e-4


@spell_out_options
def optimise(
    study: Location,
    *,
    posterior: Posterior = None,
    draws: int | None = None,
    objective: str | None = None,
    **options: Unpack[Options],
) -> xr.Dataset | dict[str, xr.Dataset]:
    """Find the best roll-out, in expectation over a posterior or at one set of values.

    An age-stratified study gets weekly doses by age group, beside three simple rules. An SEIRV
    study gets the cheapest trapezoid. `draws` is the number of draws that the optimiser sees.
    """
    flags = {"optimise.draws": draws, "optimise.objective": objective}
    return for_each_region(
        partial(_optimise_region, posterior=posterior, draws=draws),
        study,
        posterior=posterior,
        **with_settings(options, flags),
    )


def _optimise_region(job: Job, *, posterior: Posterior, draws: int | None) -> xr.Dataset:
    if job.study.model != "seirv":
        refuse_to_replace(job.out, WRITES, job.force)
        return _plan_by_age(job, job.posterior(posterior))
    settings = job.study.optimise
    if "objective" in settings.model_fields_set and settings.objective != "cost":
        raise job.study.error("optimise.objective", "an SEIRV study can only minimise cost.")
    refuse_to_replace(job.out, optimise_seirv.WRITES, job.force)
    return optimise_seirv.optimise_seirv(job, posterior=posterior, draws=draws)


def _plan_by_age(job: Job, fit: xr.DataTree | None) -> xr.Dataset:
    study, objective = job.study, job.study.optimise.objective
    needed = {"deaths": "deaths", "life_years": "deaths", "peak_icu": "icu_occupancy"}.get(
        objective
    )
    if study.outputs and needed and needed not in study.outputs:
        raise study.error(
            "optimise.objective",
            f"{objective} needs {needed}, which is not among the study's `outputs`. Add it there "
            "if the study models it. Otherwise use `cost`, with a price under `costs`, such as "
            "`ward_day`.",
        )
    engine = job.engine(read_data_for(job.reader, [setting_for(job.study)]))
    assert isinstance(engine, AgeEngine)
    if fit is None and study.priors:
        job.notices.add(
            "Without --posterior the plan suits the priors' medians, which need not fit the data."
        )
    seen, held_out = seen_and_held_out(study, fit, job.seed, job.reader.checksums)
    optimum = best_plan(study, engine, seen, job.workers)
    result = compare(study, engine, optimum, held_out, job.workers)
    result.attrs |= {
        "objective": objective,
        "title": f"The roll-out with {_AIMS[objective]}",
        "description": _description(job, result, len(next(iter(seen.values()))), fit is not None),
        "warning": convergence_warning(fit),
    }
    setting = optimum.campaign.setting
    if figures := plan_figures(study, setting):
        result.attrs["costs"] = figures.to_json()
        for notice in currency_notices(study, [setting]):
            job.notices.add(notice)
        own = [f"optimise.{key}" for key in differences_from_scenarios(study, setting)]
        basis = wording.cost_basis([*figures.assumed, *own], figures.sources)
        result.attrs["description"] += f" {basis}".rstrip()
        for key in own:
            job.notices.add(
                f"The plan is judged by {key}, and `scenarios` by `costs`, which differs. "
                f"Remove {key} to make them agree."
            )
    if not optimum.settled:
        job.notices.add("The search stopped at its limit, so a slightly better plan may exist.")
    _note_surprises(job, result)
    result.attrs |= job.provenance()
    if job.out is not None:
        _write(result, optimum.campaign.scenario(optimum.plan, result.attrs["title"]), job.out)
    return result


def _description(job: Job, result: xr.Dataset, seen: int, has_posterior: bool) -> str:
    days = f"{wording.day(result['week'].to_numpy()[0])} to {wording.day(job.study.end)}"
    setting = f"the conditions of {job.study.optimise.scenario or 'the baseline'}"
    if not has_posterior:
        basis = "At one set of parameter values, so no uncertainty is shown."
    else:
        basis = (
            f"Planned on {seen} posterior draws, and judged on {result.sizes['draw']} others: "
            "means, with the central 95% of draws."
        )
    doses = result["daily_doses"]
    same = [rule for rule in RULES if (doses.sel(strategy=rule) == doses.sel(strategy=PLAN)).all()]
    verdict = f"The search found nothing better than {same[0].replace('_', ' ')}. " if same else ""
    return f"{verdict}Outcomes count from {days}, under {setting}. {basis}"


def _note_surprises(job: Job, result: xr.Dataset) -> None:
    objective = result.attrs["objective"]
    means = result[objective].mean("draw").to_series()
    best = means.drop(PLAN).idxmin()
    if means[best] < means[PLAN] * (1 - _ROUNDING):
        job.notices.add(
            f"On the held-out draws, {best} beats the plan by {1 - means[best] / means[PLAN]:.2%}. "
            "Use that strategy, or let the optimiser see more draws with --draws."
        )
    if not result["doses"].sel(strategy=PLAN):
        reason = "no dose pays for itself at these prices" if objective == "cost" else "none helps"
        job.notices.add(f"The plan gives no doses: {reason} before {job.study.end}.")
    elif means.drop(NO_ROLLOUT).min() >= means[NO_ROLLOUT] * (1 - _ROUNDING):
        job.notices.add(f"No roll-out within these limits changes {objective} by {job.study.end}.")


def _write(result: xr.Dataset, scenario: Scenario, folder: Path) -> None:
    store.write_text(plan_yaml(scenario), folder / "plan.yml")
    store.write_csv(plan_table(result), folder / "plan.csv")
    store.write_csv(comparison_table(result), folder / "plan_comparison.csv")
    store.write_netcdf(result, folder / "plan.nc")
    save_figure(plan_figure(result), folder / "plan.png")
