"""Whether a study has the strata, records and brands that a scenario's doses need."""

import datetime

from autumn_my.config.blocks.vaccines import Vaccination
from autumn_my.config.changes.vaccination import BOOSTER, Rollout
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.errors import suggestion


def check_vaccination(scenario: Scenario, study: Study, after: datetime.date) -> None:
    for brand, vaccine in scenario.vaccines.items():
        own = study.vaccination.vaccines.get(brand, vaccine)
        if own.effects != vaccine.effects:
            raise scenario.error(
                f"vaccines.{brand}",
                "the study has another vaccine of this name. Rename this one, here and in `brand`.",
            )
    for position, rollout in enumerate(scenario.rollout):
        key = scenario.entry_key("rollout", position)
        _check_doses(scenario, key, rollout, study)
        _check_brand(scenario, key, rollout, study.vaccination)
        _check_match(scenario, key, rollout)
        _check_campaign(scenario, key, rollout, study, after)
        days = ((rollout.last or study.end) - (rollout.first or after)).days
        if rollout.repeat_every is not None and rollout.repeat_every < days:
            raise scenario.error(
                f"{key}.repeat_every",
                f"a round lasts {days} days, up to {rollout.last}, so the rounds would overlap. "
                f"Give at least {days}, or an earlier `to`.",
            )
    _check_past_doses(scenario, study)


def _check_campaign(
    scenario: Scenario, key: str, rollout: Rollout, study: Study, after: datetime.date
) -> None:
    if rollout.campaign is None:
        return
    if "coverage" not in study.data:
        raise scenario.error(
            f"{key}.campaign",
            f"the study {study.name} has no campaign. Add data.coverage to it, or give "
            "`coverage` or `daily_doses` here.",
        )
    is_recorded_too = scenario.past_doses is None or 1 in scenario.past_doses.keep
    if (rollout.first or after) < study.cutoff and is_recorded_too and rollout.dose == 1:
        raise scenario.error(
            f"{key}.campaign",
            f"up to {study.cutoff} it would come on top of the recorded doses. To take their "
            "place, add `past_doses: {keep: []}`, which removes them from every past season.",
        )


def _doses(rollout: Rollout, vaccination: Vaccination) -> list[int]:
    """The numbers of the doses whose protection a roll-out gives."""
    if rollout.dose == BOOSTER:
        return [max(map(vaccination.last_dose, vaccination.names))]
    return [rollout.dose] if rollout.next_dose_after is None else [rollout.dose, rollout.dose + 1]


def _check_doses(scenario: Scenario, key: str, rollout: Rollout, study: Study) -> None:
    given = {stratum.dose for stratum in study.vaccination.strata.values()}
    if rollout.dose == BOOSTER and not given:
        raise scenario.error(
            f"{key}.dose",
            f"the study {study.name} has no vaccination strata, so nobody can be boosted. "
            "Add one with `dose: 1` under vaccination.strata.",
        )
    for dose in _doses(rollout, study.vaccination):
        if dose not in given:
            other = "give `dose: booster`" if given and dose == rollout.dose else ""
            other = "remove `next_dose_after`" if dose != rollout.dose else other
            raise scenario.error(
                key,
                f"the study {study.name} has no stratum for dose {dose}. "
                f"Add one under vaccination.strata{f', or {other}' if other else ''}.",
            )


def _check_brand(scenario: Scenario, key: str, rollout: Rollout, vaccination: Vaccination) -> None:
    if (brand := rollout.brand) is None or brand in vaccination.vaccines:
        return
    if brand not in scenario.vaccines:
        raise scenario.error(
            f"{key}.brand",
            f"neither the study nor this scenario has a vaccine '{brand}'. "
            f"{suggestion(brand, [*vaccination.vaccines, *scenario.vaccines])} "
            f"To add it, write `vaccines: {{{brand}: FILE}}`.",
        )
    for stratum in _reached(scenario, rollout, vaccination):
        if stratum not in scenario.vaccines[brand].effects:
            raise scenario.error(
                f"vaccines.{brand}.effects",
                f"nothing is given for the study's stratum '{stratum}', which these doses reach. "
                f"Add, say, `{stratum}: {{infection: 0.7}}` under `effects`.",
            )


def _reached(scenario: Scenario, rollout: Rollout, vaccination: Vaccination) -> list[str]:
    """The strata whose protection a roll-out's doses come to have."""
    reached = []
    for dose in _doses(rollout, vaccination):
        reached += (own := waning_from(dose, vaccination))
        if dose == 3 and len(own) == 1 and scenario.booster_waning_days is not None:
            reached.append(waning_from(2, vaccination)[-1])
    return reached


def waning_from(dose: int, vaccination: Vaccination) -> list[str]:
    """A dose's stratum, and all that it wanes into."""
    chain: list[str] = []
    for name, stratum in vaccination.strata.items():
        is_waned = stratum.dose is None and set(chain) & set(vaccination.sources_of(name))
        if stratum.dose == dose or is_waned:
            chain.append(name)
    return chain


def _check_match(scenario: Scenario, key: str, rollout: Rollout) -> None:
    strain = scenario.new_strain
    if rollout.matched_to is None or (strain and strain.name == rollout.matched_to):
        return
    if strain is None:
        cure = f"Add `new_strain: {{name: {rollout.matched_to}}}`, or remove this key."
    else:
        cure = f"Write `matched_to: {strain.name}`."
    raise scenario.error(
        f"{key}.matched_to", f"the scenario has no new strain '{rollout.matched_to}'. {cure}"
    )


def _check_past_doses(scenario: Scenario, study: Study) -> None:
    if scenario.past_doses is None:
        return
    if not study.data.keys() & {"doses", "coverage"}:
        raise scenario.error(
            "past_doses", f"the study {study.name} has no recorded doses. Add data.doses to it."
        )
    brand, brands = scenario.past_doses.brand, study.vaccination.vaccines
    if brand is not None and brand not in brands:
        raise scenario.error(
            "past_doses.brand", f"the study has no vaccine '{brand}'. {suggestion(brand, brands)}"
        )
