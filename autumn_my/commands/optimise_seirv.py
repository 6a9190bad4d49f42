"""The command `optimise` for a study of the SEIRV model."""

import xarray as xr

from autumn_my.analysis.plans.seirv_trapezoid import cheapest_rollout
from autumn_my.analysis.posterior.draws import convergence_warning, parameter_draws
from autumn_my.commands.job import Job, Posterior
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.inputs.model_data import read_model_data
from autumn_my.results.figures.seirv_policy import policy_figure, policy_summary
from autumn_my.results.figures.style import save_figure
from autumn_my.results.files import store

WRITES = ("policy.json", "policy.png")
DEFAULT_DRAWS = 200


def optimise_seirv(
    job: Job, *, posterior: Posterior = None, draws: int | None = None
) -> xr.Dataset:
    study, fit = job.study, job.posterior(posterior)
    engine = job.engine(read_model_data(job.reader))
    assert isinstance(engine, SeirvEngine)
    if fit is None and study.priors:
        job.notices.add(
            "Without --posterior, this roll-out is for the priors' medians, which were not fitted "
            "to the data. Calibrate the study first."
        )
    if draws is None and fit is not None:
        draws = min(DEFAULT_DRAWS, fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"])
    values = parameter_draws(study, fit, draws, job.seed, job.reader.checksums)
    policy = cheapest_rollout(study, engine, values, job.workers)
    summary = policy_summary(policy) | {
        "study": study.name,
        "region": study.region,
        "warning": convergence_warning(fit),
        "notices": list(job.notices),
    }
    headline = {name: summary[name] for name in ("theta", "people_vaccinated", "cost", "warning")}
    policy.attrs |= job.provenance() | headline
    if job.out is not None:
        store.write_json(summary, job.out / "policy.json")
        save_figure(policy_figure(policy), job.out / "policy.png")
    return policy
