"""The keys of a study that cannot act, or not wholly, and why."""

from collections.abc import Collection, Iterator, Mapping

from autumn_my.config.blocks.vaccines import Vaccine
from autumn_my.config.checks.seeding import seeding_notices
from autumn_my.config.checks.study import percentage_doubts
from autumn_my.config.roles import AGE_MODEL
from autumn_my.config.study import Study
from autumn_my.errors import suggestion

_Reasons = Iterator[tuple[str, str]]
_OF_THE_AGE_MODEL = (*AGE_MODEL, "age_groups", "icu_capacity", "optimise")


def study_notices(study: Study) -> Iterator[str]:
    for key, doubt in percentage_doubts(study):
        yield study.notice(key, doubt.text)
    idle = [pair for pair in _other_model(study) if study.place_of(pair[0])]
    if study.model == "age_stratified":
        yield from seeding_notices(study)
        for date in study.seasons.left_out if study.seasons else ():
            yield f"seasons: the one that holds {date} is left out of the fit, and is projected."
        for name in study.variants_left_out:
            yield (
                f"strains: {name} led in most countries on some of the fitted days, and is not in "
                f"the study, so the walks must do its work. Add `strains: {{{name}: DATE}}` with "
                "the date of its arrival, even if that was before the start."
            )
        idle += [*_late_dates(study), *_first_strain(study), *_tireless(study)]
        vaccines, strata = study.vaccination.vaccines, study.vaccination.strata
        idle += unknown_to_vaccines(vaccines, "vaccination.vaccines", strata, study.strains)
        idle += [
            pair for pair in (*_without_data(study), *_strata(study)) if study.place_of(pair[0])
        ]
    for key, reason in idle:
        yield study.notice(key, f"has no effect, as {reason}")


def _other_model(study: Study) -> _Reasons:
    for key in _OF_THE_AGE_MODEL if study.model == "seirv" else ("seirv",):
        yield key, f"it belongs to another model than `{study.model}`. Remove it."


def _late_dates(study: Study) -> _Reasons:
    ended = f"the study ends on {study.end}."
    for key, dated in (
        ("mixing.schools", study.mixing.schools),
        ("icu_capacity", study.icu_capacity),
    ):
        if isinstance(dated, dict) and (late := [day for day in dated if day > study.end]):
            yield f"{key}.{min(late)}", ended + " Nor have the later dates." * (len(late) > 1)
    for name, walk in study.walks.items():
        if walk.first is not None and walk.first >= study.end:
            yield f"walks.{name}", f"it begins after {walk.first} and {ended}"
        elif walk.sd == 0:
            yield f"walks.{name}", "its `sd` is 0."
        elif walk.momentum != 0 and len(study.walk_steps(name)) == 1 and not walk.goes_on:
            yield f"walks.{name}.momentum", "the walk has only one step."
        elif walk.recent is not None and walk.recent.every > walk.every:
            yield f"walks.{name}.recent.every", f"its knots are {walk.every} days apart already."


def _without_data(study: Study) -> _Reasons:
    if "mobility" not in study.data:
        keys = ["mixing.smoothing_days", "mixing.current_days", "mixing.home_follows_mobility"]
        keys += ["sensitivity.mobility_returns"] * bool(study.sensitivity.mobility_returns)
        yield from ((key, "the study has no data.mobility.") for key in keys)
    if "tests" not in study.data:
        yield "disease.reference_tests", "the study has no data.tests."


def _first_strain(study: Study) -> _Reasons:
    name, strain = next(iter(study.strains.items()))
    if strain.immune_escape != 0:
        yield f"strains.{name}.immune_escape", "no strain is listed before this one."


def _tireless(study: Study) -> _Reasons:
    if study.response and study.response.fatigue == 0 and study.place_of("response.fatigue_days"):
        yield "response.fatigue_days", "`fatigue` is 0."


def _strata(study: Study) -> _Reasons:
    vaccination = study.vaccination
    if not vaccination.strata:
        escaping = (name for name, each in study.strains.items() if each.vaccine_escape != 0)
        for key in (
            "vaccination",
            "data.doses",
            "data.coverage",
            *(f"strains.{n}.vaccine_escape" for n in escaping),
        ):
            yield key, "there are no vaccination.strata for doses to bring people into."
    for name, stratum in vaccination.strata.items():
        key = f"vaccination.strata.{name}"
        if stratum.dose is None and stratum.delay_days:
            yield f"{key}.delay_days", "the stratum has no `dose`. Waning takes `after_days`."
        if stratum.dose is not None:
            yield f"{key}.after_days", "the stratum is entered by a `dose`, after `delay_days`."
        if stratum.efficacy == 0 and not vaccination.vaccines:
            yield f"{key}.infection_share", "the stratum's `efficacy` is 0."
    if len(vaccination.vaccines) == 1:
        yield "vaccination.mix", "there is only one vaccine."


def unknown_to_vaccines(
    vaccines: Mapping[str, Vaccine], prefix: str, strata: Collection[str], strains: Collection[str]
) -> _Reasons:
    """Once for each stratum or strain that the study lacks, however many brands name it."""
    strangers: dict[tuple[str, str], str] = {}
    for brand, vaccine in vaccines.items() if strata else ():
        for stratum, effects in vaccine.effects.items():
            key = f"{prefix}.{brand}.effects.{stratum}"
            if stratum not in strata:
                strangers.setdefault(("stratum", stratum), key)
                continue
            for strain in (name for name in effects.strains if name not in strains):
                strangers.setdefault(("strain", strain), f"{key}.strains.{strain}")
    for (kind, name), key in strangers.items():
        hint = suggestion(name, strata if kind == "stratum" else strains)
        yield key, f"the study has no {kind} '{name}'." + f" {hint}" * hint.startswith("Did")
