"""The command `scenarios`."""

import datetime
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

import xarray as xr

from autumn_my.analysis.costs.cost_effectiveness import cost_effectiveness
from autumn_my.analysis.costs.figures import Figures, currency_notices, figures_for
from autumn_my.analysis.costs.ledger import Ledger, countable, idle_keys, ledger_for
from autumn_my.analysis.posterior.draws import convergence_warning, parameter_draws
from autumn_my.analysis.scenarios.age_groups import age_groups_for
from autumn_my.analysis.scenarios.batch import project_scenarios
from autumn_my.analysis.scenarios.no_effect.alike_scenarios import alike_scenario_notices
from autumn_my.analysis.scenarios.no_effect.inert_keys import inert_key_notices
from autumn_my.analysis.scenarios.observed import observed_variables
from autumn_my.analysis.scenarios.reported import check_outputs
from autumn_my.analysis.scenarios.summary import differing_earlier, summarise
from autumn_my.analysis.scenarios.window import comparison_window
from autumn_my.commands.hub_round import Adder, HubRound
from autumn_my.commands.job import Job, Posterior, for_each_region
from autumn_my.commands.options import Location, Options, spell_out_options
from autumn_my.config.changes.response import AS_BASELINE
from autumn_my.config.loading import load_scenarios
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Engine
from autumn_my.files import remove
from autumn_my.inputs.data import ModelData
from autumn_my.inputs.later_data import read_later_data
from autumn_my.inputs.model_data import read_icu_capacity, read_model_data
from autumn_my.results.files import store
from autumn_my.results.files.age_groups import weekly_table
from autumn_my.results.files.hubverse import scenario_quantiles

_WHEN_ASKED = {
    "weekly_by_age_group.csv": weekly_table,
    "cost_effectiveness.csv": cost_effectiveness,
}
WRITES = ("scenarios.nc", "summary.csv", *_WHEN_ASKED)
HUBVERSE = "scenarios_hubverse.csv"
_WORTH_A_NOTICE = 0.01


@spell_out_options
def scenarios(
    study: Location,
    *,
    scenario: Location | Sequence[Location] | None = None,
    posterior: Posterior = None,
    draws: int | None = None,
    hubverse: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset | dict[str, xr.Dataset]:
    """Project the baseline and each scenario on the same posterior draws.

    Without a posterior there is one run, at the values in `set` and the other priors' medians.
    """
    hub = HubRound(options["out"], options["force"], is_required=hubverse)
    work = partial(
        _scenarios_region,
        scenario=scenario,
        posterior=posterior,
        draws=draws,
        hubverse=hubverse,
        hub=hub,
    )
    with hub.gathering():
        return for_each_region(
            work,
            study,
            writes=(*WRITES, HUBVERSE) if hubverse else WRITES,
            posterior=posterior,
            **options,
        )


def _scenarios_region(
    job: Job,
    *,
    scenario: Location | Sequence[Location] | None,
    posterior: Posterior,
    draws: int | None,
    hubverse: bool,
    hub: HubRound,
) -> xr.Dataset:
    chosen, fit = chosen_scenarios(job, scenario), job.posterior(posterior)
    data = replace(read_model_data(job.reader), icu_capacity=read_icu_capacity(job.reader))
    engine = job.engine(data)
    check_outputs(job.study, engine, chosen)
    add_to_hub = hub.adder(job, engine, chosen, fit is not None)
    return project(job, engine, data, chosen, fit, add_to_hub, draws, hubverse)


def chosen_scenarios(job: Job, given: Location | Sequence[Location] | None) -> list[Scenario]:
    files = [given] if isinstance(given, Location) else given
    chosen = load_scenarios(job.study, files, job.notices)
    # Their costs are checked now, since a long fit may come next.
    for notice in currency_notices(job.study, chosen):
        job.notices.add(notice)
    return chosen


def project(
    job: Job,
    engine: Engine,
    data: ModelData,
    chosen: list[Scenario],
    fit: xr.DataTree | None,
    add_to_hub: Adder | None,
    draws: int | None = None,
    hubverse: bool = False,
) -> xr.Dataset:
    study = job.study
    window = comparison_window(study, data.icu_capacity, chosen)
    groups = age_groups_for(study, chosen)
    figures, ledger = _costing(job, engine, data, chosen, window.days)
    values = parameter_draws(study, fit, draws, job.seed, job.reader.checksums)
    dataset = project_scenarios(
        engine, values, chosen, job.workers, window, groups, ledger, study.outputs
    )
    _note_limits(job, chosen)
    _note_earlier_differences(job, dataset)
    _note_unused_doses(job, dataset)
    requested = ledger.outputs if ledger else ()
    inert = inert_key_notices(study, engine, values, chosen, dataset, job.workers, requested)
    for notice in (*inert, *alike_scenario_notices(dataset)):
        job.notices.add(notice)
    kinds = {name: each.kind for name, each in engine.outputs.items()}
    later = read_later_data(
        job.reader, {name: kinds[name] for name in study.outputs or kinds if name in kinds}
    )
    dataset = dataset.assign(observed_variables(later, engine))
    if add_to_hub:
        add_to_hub(dataset, values, fit)
    first, last = study.compared_days
    dataset.attrs = job.provenance() | {
        "cutoff": study.cutoff.isoformat(),
        "summary_from": first.isoformat(),
        "summary_to": last.isoformat(),
        "fitted": int(fit is not None),
        "warning": "" if fit is None else convergence_warning(fit),
    }
    if window.icu_capacity is not None:
        dataset.attrs["icu_capacity"] = window.icu_capacity
    if groups:
        dataset.attrs["age_groups"] = json.dumps(groups)
    if figures is not None:
        dataset.attrs["costs"] = figures.to_json()
    if job.out is not None:
        tables = {"summary.csv": summarise(dataset, study.start)}
        if hubverse:
            tables[HUBVERSE] = scenario_quantiles(dataset, study)
        tables |= {name: tabulate(dataset) for name, tabulate in _WHEN_ASKED.items()}
        store.write_netcdf(dataset, job.out / "scenarios.nc")
        for name, table in tables.items():
            if table.columns.empty:
                # An earlier run's table would pass for this one's.
                remove(job.out / name)
            else:
                store.write_csv(table, job.out / name)
    return dataset


def _costing(
    job: Job, engine: Engine, data: ModelData, chosen: list[Scenario], days: slice
) -> tuple[Figures | None, Ledger | None]:
    """The figures that act, and the sums that they make."""
    if (figures := figures_for(job.study, chosen)) is None:
        return None, None
    people = 0 if data.population is None else data.population.sum()
    available = countable(engine)
    ledger = ledger_for(figures, days, len(engine.dates), people, available)
    if idle := idle_keys(figures, ledger):
        job.notices.add(
            f"costs: no use is made of {', '.join(idle)}. A price needs its item to be counted "
            "(tests need data.tests), and DALYs need costs.life_expectancy and a model with deaths."
        )
    if not (ledger.outputs or any(each.extra_cost is not None for each in chosen)):
        job.notices.add("costs: there is nothing to count. Give prices, or life_expectancy.")
        return None, None
    return figures.without(idle), ledger


def _note_limits(job: Job, chosen: list[Scenario]) -> None:
    study, last = job.study, job.study.compared_days[1]
    if any(not each.past_doses and (each.after or study.cutoff) >= last for each in chosen[1:]):
        job.notices.add(
            f"Peaks and totals stop on {last}, before some of these scenarios change anything. "
            "Add --set comparison=null to compare the days after the cut-off."
        )
    rewritten = [each for each in chosen if each.past_doses]
    responding = [each for each in rewritten if study.response and each.response != AS_BASELINE]
    if len(responding) < len(rewritten):
        job.notices.add(
            "Scenarios that rewrite past doses hold behaviour as fitted: mobility, testing and "
            "the random walks do not respond to the different epidemic."
            + " Nor does caution, with `response: as_baseline`."
            * bool(study.response)
        )
    if names := list(dict.fromkeys(each.family or each.name for each in responding)):
        job.notices.add(
            f"{', '.join(names)}: caution responds to the epidemic of the rewritten past, though "
            "mobility, testing and the random walks stay as fitted. To hold caution as fitted "
            "too, add `response: as_baseline`."
        )


def _note_earlier_differences(job: Job, dataset: xr.Dataset) -> None:
    """An epidemic that is brought forward, out of the days compared, would seem averted."""
    study, first = job.study, job.study.compared_days[0]
    if names := differing_earlier(dataset):
        job.notices.add(
            f"{', '.join(names[:3])}{' and others' * (len(names) > 3)}: the run differs from its "
            f"comparator's before {first}, where peaks and totals begin, so what is averted "
            "leaves that out and can have the wrong sign. To count it, add "
            f"--set comparison.from={study.start + datetime.timedelta(days=1)}."
        )


def _note_unused_doses(job: Job, dataset: xr.Dataset) -> None:
    if "total_unused_doses" not in dataset:
        return
    unused = dataset["total_unused_doses"].median("draw").to_series()
    given = dataset["doses"].sum("date").median("draw").values if "doses" in dataset else 0
    unused = unused[(unused >= 1) & (unused > _WORTH_A_NOTICE * (unused + given))]
    if len(unused):
        job.notices.add(
            f"Doses went unused in {len(unused)} of the scenarios, for want of eligible people: "
            f"{unused.max():,.0f} in {unused.idxmax()}. See total_unused_doses in summary.csv."
        )
