"""A vaccination campaign's weeks and age groups, and a plan for them as a scenario."""

import datetime
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from jaxtyping import Float

from autumn_my.analysis.costs.ledger import by_band
from autumn_my.analysis.plans.rules import Limits, Plan, in_order, pro_rata
from autumn_my.config.blocks.disease import AGES
from autumn_my.config.changes.vaccination import Rollout
from autumn_my.config.named_scenario import named_scenario
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.planner import Planner

RULES = ("oldest_first", "most_contacts_first", "pro_rata")
_SUPPLY_DIGITS = 5


@dataclass(frozen=True)
class Campaign:
    setting: Scenario
    """Everything but the doses."""
    after: datetime.date
    limits: Limits
    ages: tuple[int, ...]
    """The lowest age of each group."""
    split: Float[np.ndarray, "group band"]
    """A group's doses go to its five-year bands in proportion to their room."""
    contacts: Float[np.ndarray, " group"]

    def rules(self) -> dict[str, Plan]:
        oldest_first = in_order(self.limits, np.array(self.ages, float))
        plans = (oldest_first, in_order(self.limits, self.contacts), pro_rata(self.limits))
        return dict(zip(RULES, plans, strict=True))

    def group_labels(self) -> list[str]:
        uppers = [f"–{age - 1}" for age in self.ages[1:]]
        return [f"{age}{upper}" for age, upper in zip(self.ages, [*uppers, "+"], strict=True)]

    def written(self, plan: Plan) -> Float[np.ndarray, "week band"]:
        """Doses per day, rounded down so that the file is readable and still within the limits."""
        scale = 10 ** max(_SUPPLY_DIGITS - 1 - math.floor(math.log10(self.limits.daily_supply)), 0)
        return np.floor(scale * plan @ self.split + 1e-9) / scale

    def by_group(self, by_band: Float[np.ndarray, "week band"]) -> Plan:
        return by_band @ (self.split > 0).T

    def scenario(self, plan: Plan, title: str = "") -> Scenario:
        schedule, previous = {}, None
        for week, doses in enumerate(self.written(plan).tolist()):
            if doses != previous:
                given = {age: daily for age, daily in zip(AGES, doses, strict=True) if daily}
                schedule[self.after + datetime.timedelta(weeks=week)], previous = given, doses
        rollout = self.setting.rollout[0].model_copy(update={"schedule": schedule})
        return self.setting.model_copy(update={"rollout": (rollout,), "title": title})


def setting_for(study: Study) -> Scenario:
    """The study's `optimise.scenario`, with an empty schedule in place of its roll-outs."""
    settings = study.optimise
    scenario = named_scenario(study, "optimise", settings.scenario or "baseline")
    after = scenario.after or study.cutoff
    if after >= study.end:
        raise study.error(
            "end",
            f"a plan would start after {after}, when the study ends. Set a later `end`, or name a "
            "scenario with an earlier `after` in optimise.scenario.",
        )
    given = {stratum.dose for stratum in study.vaccination.strata.values()}
    following = settings.dose + (settings.next_dose_after is not None)
    for key, dose in (("dose", settings.dose), ("next_dose_after", following)):
        if dose not in given:
            raise study.error(
                f"optimise.{key}",
                f"the study has no stratum for dose {dose}. Add one under vaccination.strata.",
            )
    empty = Rollout(
        schedule={after: {}}, dose=settings.dose, next_dose_after=settings.next_dose_after
    )
    update: dict[str, Any] = {"name": "plan", "rollout": (empty,), "family": None, "grid_point": {}}
    return scenario.model_copy(update=update)


def campaign_for(study: Study, setting: Scenario, planner: Planner) -> Campaign:
    settings, after = study.optimise, setting.after or study.cutoff
    groups = np.searchsorted(settings.age_groups, AGES, side="right") - 1
    members = groups == np.arange(len(settings.age_groups))[:, None]
    ceiling = np.minimum(by_band(settings.uptake) * planner.population, planner.eligible)
    room = members * np.maximum(ceiling - planner.dosed, 0)
    if room.sum() < 1:
        raise study.error(
            "optimise.uptake",
            f"nobody in these age groups is left to take dose {settings.dose}. "
            "Raise `uptake`, or plan another `dose`.",
        )
    length = (study.end - after).days
    days = np.diff([*range(0, length, 7), length])
    limits = Limits(days, settings.daily_supply or math.ceil(room.sum() / length), room.sum(axis=1))
    people = members * planner.population
    return Campaign(
        setting,
        after,
        limits,
        settings.age_groups,
        room / np.maximum(room.sum(axis=1, keepdims=True), 1e-300),
        people @ planner.contacts / np.maximum(people.sum(axis=1), 1e-300),
    )
