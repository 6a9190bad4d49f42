"""Whether the parts of a study fit together."""

import datetime
from collections.abc import Iterator
from typing import Any

from autumn_my.config import limits
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.quantities import DATE, EFFICACY, NUMBER, Domain, quantities
from autumn_my.config.blocks.seasons import TRAITS
from autumn_my.config.blocks.vaccines import UNVACCINATED
from autumn_my.config.checks.percentages import Doubt, doubt_about
from autumn_my.config.checks.seeding import check_seeding
from autumn_my.config.checks.targets import check_targets
from autumn_my.config.roles import AGE_MODEL
from autumn_my.config.study import Study
from autumn_my.config.yaml.fields import Document, as_number
from autumn_my.errors import suggestion

_MOST_STEPS = 500
_WEEKDAYS = ("tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_IMPLIED_BY_TARGETS = ("dispersion", "sigma", *(f"{day}_ratio" for day in _WEEKDAYS))
_VALUES_IN_A_PRIOR = (
    "uniform.0",
    "uniform.1",
    "log_uniform.0",
    "log_uniform.1",
    "normal.0",
    "log_normal.0",
    "half_normal",
    "min",
    "max",
)
RESERVED_STRAINS = ("recovered", "vaccinated", "infected")


def check_study(study: Study) -> None:
    _check_dates(study)
    if study.is_data_alone:
        check_targets(study)
        return
    if study.model == "age_stratified":
        _check_strains(study)
        _check_strata(study)
        _check_vaccines(study)
        _check_walks(study)
        _check_seasons(study)
    check_targets(study)
    for key, written, domain in (*used_quantities(study), *quantities(study.targets, "targets")):
        _check_quantity(study, key, written, domain)
    _check_all_used(study)
    _check_percentages(study)
    if study.model == "age_stratified":
        check_seeding(study)


def used_quantities(study: Study) -> Iterator[tuple[str, Any, Domain]]:
    """Every input of the model, as its dotted key, what was written and its domain."""
    if study.model == "seirv":
        yield from quantities(study.seirv, "seirv")
        return
    for block in AGE_MODEL:
        yield from quantities(getattr(study, block), block)
    for name, _ in study.vaccination.priors(tuple(study.strains)):
        yield "vaccination.vaccines", name, EFFICACY
    for walk in study.walks:
        yield from ((f"walks.{walk}", step, NUMBER) for step in study.walk_steps(walk))
    for curve in study.age_curves:
        yield from ((f"age_curves.{curve}", step, NUMBER) for step in study.curve_steps(curve))
    for trait in TRAITS:
        yield from (("seasons", step, NUMBER) for step in study.season_steps(trait) if step)
    yield from (("seasons.curve", step, NUMBER) for step in study.season_curve_steps)


def model_parameters(study: Study) -> tuple[str, ...]:
    """The names of the parameters that the model reads."""
    return tuple(dict.fromkeys(n for _, n, _ in used_quantities(study) if isinstance(n, str)))


def read_parameters(study: Study) -> set[str]:
    """The names of all that the model or a likelihood may read."""
    used = set(model_parameters(study))
    used |= {t.dispersion for t in study.targets.values() if isinstance(t.dispersion, str)}
    used |= {name for _, name, _ in quantities(study.targets, "targets") if isinstance(name, str)}
    return used | {f"{key}_{part}" for key in study.targets for part in _IMPLIED_BY_TARGETS}


def _check_dates(study: Study) -> None:
    if study.end <= study.start:
        raise study.error("end", f"{study.end} is not after the start, {study.start}.")
    if study.day(study.end) > limits.DAYS:
        raise study.error("end", f"a study runs for {limits.DAYS:,} days at most. Shorten it.")
    if not study.start <= study.cutoff <= study.end:
        raise study.error(
            "cutoff", f"choose a date from the start, {study.start}, to the end, {study.end}."
        )
    first, last = study.compared_days
    if not study.start < first <= last <= study.end:
        raise study.error(
            "comparison",
            f"`from` and `to` must run forwards, after {study.start} and by {study.end}.",
        )


def _check_strains(study: Study) -> None:
    for place, (name, strain) in enumerate(study.strains.items()):
        key = f"strains.{name}"
        if name in RESERVED_STRAINS:
            raise study.error(key, f"the output {name}_share means something else. Rename it.")
        if place and strain.seeding is None:
            example = f"`seeding: {{start: {study.start + (study.cutoff - study.start) / 2}}}`"
            raise study.error(key, f"it never arrives. Add, say, {example}.")
        if strain.immune_escape != 0 and study.disease.reinfection is None:
            raise study.error(
                f"{key}.immune_escape", "needs reinfection. Add disease.reinfection.immunity_days."
            )


def _check_strata(study: Study) -> None:
    vaccination = study.vaccination
    taken: set[int] = set()
    for place, (name, stratum) in enumerate(vaccination.strata.items(), start=1):
        key, earlier = f"vaccination.strata.{name}", vaccination.names[:place]
        if name == UNVACCINATED:
            raise study.error(key, "this stratum is always there. List only the others.")
        for source in vaccination.sources_of(name):
            if source not in earlier:
                raise study.error(
                    f"{key}.from",
                    f"'{source}' is not listed before it. {suggestion(source, earlier)}",
                )
        if stratum.dose is None and vaccination.last_dose(name) == 0:
            raise study.error(key, "the unvaccinated cannot wane. Give it a `dose`.")
        if stratum.dose is not None:
            if stratum.dose != len(taken) + 1:
                raise study.error(
                    f"{key}.dose",
                    f"expected {len(taken) + 1}: list one stratum per dose, in order.",
                )
            taken.add(stratum.dose)
        if vaccination.vaccines and (stratum.efficacy != 0 or stratum.infection_share != 1):
            raise study.error(
                key, "its efficacy comes from the vaccine files. Remove the one here, or those."
            )


def _check_vaccines(study: Study) -> None:
    vaccination = study.vaccination
    for brand, vaccine in vaccination.vaccines.items():
        for stratum in vaccination.strata:
            if stratum not in vaccine.effects:
                raise study.error(
                    f"vaccination.vaccines.{brand}.effects",
                    f"nothing is given for the stratum '{stratum}'. Add it, or take it from "
                    "another vaccine with `extends`.",
                )
    for brand in vaccination.mix:
        if brand not in vaccination.vaccines:
            raise study.error(
                f"vaccination.mix.{brand}",
                f"no such vaccine. {suggestion(brand, vaccination.vaccines)}",
            )
    if vaccination.mix and not any(vaccination.mix.values()):
        raise study.error("vaccination.mix", "every share is 0. Give one above 0.")


def _check_walks(study: Study) -> None:
    for name in study.walks:
        if not 0 < len(study.walk_steps(name)) <= _MOST_STEPS:
            raise study.error(
                f"walks.{name}",
                f"a walk has 1 to {_MOST_STEPS} steps, not {len(study.walk_steps(name))}. "
                "Change `every`, `from` or `to`.",
            )


def _check_seasons(study: Study) -> None:
    if (seasons := study.seasons) is None:
        return
    if seasons.sd.timing and study.seasonality is None:
        raise study.error("seasons.sd.timing", "moves the peak of `seasonality`. Add that block.")
    if seasons.sd.immunity and study.disease.initial.immune_share == 0:
        raise study.error(
            "seasons.sd.immunity", "varies `disease.initial.immune_share`, which is 0. Give one."
        )
    if study.disease.initial.earlier_cases is not None:
        raise study.error(
            "disease.initial.earlier_cases",
            "would count in the first season alone. Remove it, and give `immune_share`.",
        )
    for date in seasons.left_out:
        if not study.start < date <= study.cutoff:
            raise study.error(
                "seasons.left_out",
                f"{date} is not in a past season. Give a date after {study.start}, and up to "
                f"{study.cutoff}.",
            )
    if not any(study.seasons_seen) and seasons.left_out:
        raise study.error("seasons.left_out", "leaves no season to fit. Remove a date.")


def _check_quantity(study: Study, key: str, written: Any, domain: Domain) -> None:
    value = written
    if isinstance(written, str):
        if written not in study.parameters:
            if domain in (EFFICACY, NUMBER) and study.model != "seirv":
                return
            raise study.error(
                key,
                f"there is no parameter '{written}'. Add it under `parameters`, or write a value "
                f"here. {suggestion(written, study.parameters)}",
            )
        key, value = f"parameters.{written}", study.parameters[written]
    check_value(study, key, value, domain)


def check_value(document: Document, key: str, value: Any, domain: Domain) -> None:
    """Of a number, a date or a prior."""
    is_date = value.is_date if isinstance(value, Prior) else isinstance(value, datetime.date)
    if is_date != (domain is DATE):
        raise document.error(key, f"expected {domain.words}, found {value}.")
    if is_date:
        return
    if isinstance(value, Prior):
        low, high = value.support
        if low < domain.lowest or high > domain.highest:
            raise document.error(
                key, f"this is {domain.words}, but its prior goes beyond. Add `min` or `max`."
            )
    elif not domain.holds(value):
        raise document.error(key, f"expected {domain.words}, found {value:g}.")


def _check_percentages(study: Study) -> None:
    for key, doubt in percentage_doubts(study):
        # A file's percentage may have been written with no thought of the value that it replaces.
        if doubt.is_grave and study.place_of(key).startswith("--set"):
            raise study.error(key, doubt.text)
    for use, written, domain in used_quantities(study) if study.percentages else ():
        key = f"parameters.{written}" if isinstance(written, str) else use
        places = {key, *(f"{key}.{part}" for part in _VALUES_IN_A_PRIOR)}
        if domain.unit and places & study.percentages.keys():
            raise study.error(
                key,
                f"expected a number of {domain.unit}, found a percentage. Write the number. "
                "To multiply a parameter, a scenario takes `times`.",
            )


def percentage_doubts(study: Study) -> Iterator[tuple[str, Doubt]]:
    """Of the parameters whose earlier value a percentage has replaced."""
    for name, value in study.parameters.items():
        if (key := f"parameters.{name}") not in study.percentages or not isinstance(value, float):
            continue
        try:
            earlier = study.percentages[key]
            before = (
                Prior.model_validate(earlier) if isinstance(earlier, dict) else as_number(earlier)
            )
            before = before.in_days(study.start) if isinstance(before, Prior) else before
        except ValueError:
            continue
        domains = [domain for _, written, domain in used_quantities(study) if written == name]
        if domains and (doubt := doubt_about(name, value, before, domains)):
            yield key, doubt


def _check_all_used(study: Study) -> None:
    """A parameter that nothing reads is most likely a misspelling, and would do nothing."""
    used = read_parameters(study)
    for name in study.parameters:
        if name not in used:
            raise study.error(
                f"parameters.{name}",
                f"nothing in the study uses this parameter. {suggestion(name, sorted(used))} "
                f"To drop an inherited one, write `{name}: null`.",
            )
