"""Signs that a fit tells an implausible story, although its curves match the data."""

import datetime
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from autumn_my.analysis.calibration.warm_start import levels_per_step
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.quantities import DATE
from autumn_my.config.blocks.targets import SEROPREVALENCE
from autumn_my.config.checks.study import used_quantities
from autumn_my.config.study import Study
from autumn_my.inputs.data import Observations

NEARLY_EVERYONE = 0.85
SURVEY_DAYS = 180
"""A survey speaks for the share infected for this long."""
LASTING_RISE, LASTING_DAYS, RISE_DAYS = 1.5, 60, 240
"""The walk's mean over 60 days, against its lowest such mean in the 240 days before."""
PRIOR_TAIL = 0.005
MOST_MISPLACED_DEATHS = 0.1
_OUT_OF_NOISE = 3

_EVIDENCE = {
    "detection_at_reference": "a `seroprevalence` target",
    "ifr_adjuster": "a `seroprevalence` target, or `disease.reported_deaths`",
    "reported_deaths": "an `excess_deaths` target",
    "hospital": "an `admissions` target",
    "icu": "an `admissions` target",
    "transmissibility": "a target on the strain's share of sequences",
    "seeding": "a target on the strain's share of sequences",
    "vaccin": "a `deaths_by_status` target",
    "initial": "`disease.initial.earlier_cases`, or an earlier `start`",
}


def nearly_everyone_infected(
    study: Study, shares: np.ndarray, observations: Mapping[str, Observations]
) -> Iterator[str]:
    seen = {key: each.dates.max() for key, each in observations.items() if len(each.values)}
    recent = max(seen.values()) - pd.Timedelta(days=SURVEY_DAYS)
    surveys = (SEROPREVALENCE, "infected_share", "recovered_share")
    if any(study.subject_of(key) in surveys and last >= recent for key, last in seen.items()):
        return
    low, median, high = np.nanquantile(shares, [0.05, 0.5, 0.95])
    if median >= NEARLY_EVERYONE:
        cure = (
            "Otherwise review the prior of `disease.detection_at_reference`."
            if study.disease.reinfection and len(study.strains) > 1
            else "If a variant arrived, add it under `strains`, with `disease.reinfection`."
        )
        yield (
            f"Nearly everyone is infected: {median:.0%} by {max(seen.values()):%Y-%m-%d} "
            f"({low:.0%} to {high:.0%}), and no recent survey says so. Later waves, and what "
            f"vaccines avert, depend on it. A `seroprevalence` target would settle it. {cure}"
        )


def walk_for_a_variant(
    study: Study, medians: Mapping[str, float], fitted: Collection[str]
) -> Iterator[str]:
    """`fitted` are the outputs with observations. Sequences pin down what a variant does."""
    if "transmission" not in study.walks or study.model == "seirv":
        return
    knots, last = study.walk_knots("transmission"), study.walk_days("transmission")[1]
    steps = [medians[step] for step in study.walk_steps("transmission")]
    levels = [0, *levels_per_step(study.walks["transmission"], knots, dict(medians)) @ steps]
    path = pd.Series(np.interp(np.arange(last + 1), knots, levels)).rolling(LASTING_DAYS).mean()
    rise = path - path.rolling(RISE_DAYS, min_periods=1).min()
    if not rise.max() > np.log(LASTING_RISE):
        return
    end = int(rise.idxmax())
    begin = int(path.loc[max(end - RISE_DAYS + 1, 0) : end].idxmin())
    first, last = (day - LASTING_DAYS // 2 for day in (begin, end))
    arriving = [
        name
        for name in list(study.strains)[1:]
        if first - RISE_DAYS // 2 <= _arrival(study, name, medians) <= last
    ]
    if arriving and all(f"{name}_share" in fitted for name in arriving):
        return
    arriving = [name for name in arriving if f"{name}_share" not in fitted]
    cure = (
        f"Widen the prior of `strains.{arriving[-1]}.transmissibility`, or fit its share of "
        "sequences"
        if arriving
        else "Add the variant under `strains`, and fit its share of sequences"
    )
    dates = (study.start + datetime.timedelta(days=day) for day in (first, last))
    yield (
        f"A walk may be doing a variant's work: `walks.transmission` rises "
        f"{np.exp(rise.max()):.1f} times from {' to '.join(map(str, dates))} and stays up. A walk "
        f"escapes no immunity and changes no severity. {cure}. If behaviour changed instead, give "
        "it under `mixing`."
    )


def _arrival(study: Study, strain: str, medians: Mapping[str, float]) -> float:
    start = getattr(study.strains[strain].seeding, "start", None) or study.start
    return medians[start] if isinstance(start, str) else study.day(start)


def far_out_in_a_prior(study: Study, medians: Mapping[str, float]) -> Iterator[str]:
    """Some of a walk's many steps are large by chance, so they are judged apart."""
    uses = {
        name: (key, domain) for key, name, domain in used_quantities(study) if isinstance(name, str)
    }
    found, steps = [], set(study.steps)
    for name, prior in study.priors.items():
        if name in steps or not (side := _side(prior, medians[name])):
            continue
        key, domain = uses.get(name, ("", None))
        value = f"{medians[name]:.3g}"
        if domain is DATE:
            value = str(study.start + datetime.timedelta(days=round(medians[name])))
        evidence = next((f"; see {text}" for word, text in _EVIDENCE.items() if word in key), "")
        if key.startswith(f"strains.{next(iter(study.strains))}.") or study.seasons:
            evidence = ""
        found.append(f"`parameters.{name}` ({value}, {side}{evidence})")
    if found:
        yield (
            f"The posterior lies in the outer {PRIOR_TAIL:.1%} of the prior of {', '.join(found)}. "
            "Either the prior is wrong, or the parameter stands in for something that the model "
            "lacks. Widen the prior only if the value is believable."
        )


def _side(prior: Prior, median: float) -> str:
    if median < prior.quantile(PRIOR_TAIL):
        return "low"
    return "high" if median > prior.quantile(1 - PRIOR_TAIL) else ""


def deaths_at_other_ages(study: Study, checks: pd.DataFrame) -> Iterator[str]:
    rows = checks[checks["check"] == "deaths_by_age"].set_index("group")
    if not (total := rows["observed"].sum()) or not rows["q50"].sum():
        return
    recorded, modelled = (rows[each] / rows[each].sum() for each in ("observed", "q50"))
    # The gap among all from each age up, which does not shrink as the bands get finer.
    recorded, modelled = (each[::-1].cumsum()[::-1] for each in (recorded, modelled))
    gap = (modelled - recorded).abs()
    group = str(gap.idxmax())
    noise = np.sqrt(max(modelled[group] * (1 - modelled[group]), 0) / total)
    if gap[group] > max(MOST_MISPLACED_DEATHS, _OUT_OF_NOISE * noise):
        cure = "Add `age_curves: {death: {}}`"
        if "death" in study.age_curves:
            cure = "Give `age_curves.death` more `knots` or a larger `sd`"
        if not rows["fitted"].all():
            cure = "Fit a `deaths_by_age` target, with `age_curves: {death: {}}`"
        age = group.replace("+", "-").partition("-")[0]
        yield (
            f"Deaths fall at ages unlike the record: {modelled[group]:.0%} at {age} and over, "
            f"against {recorded[group]:.0%}. Advice on whom to vaccinate depends on it. {cure}."
        )
