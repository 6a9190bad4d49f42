"""The best known reason why a key changes nothing."""

import datetime
from typing import Any, NamedTuple

import numpy as np

from autumn_my.analysis.scenarios.no_effect.omissions import Written
from autumn_my.config.changes.audience import OLDEST_AGE, Ages, Window
from autumn_my.config.changes.care import Testing, Treatment
from autumn_my.config.changes.mixing import Change, Presence
from autumn_my.config.changes.new_strain import NewStrain
from autumn_my.config.changes.parameters import Times
from autumn_my.config.changes.triggers import Trigger
from autumn_my.config.changes.vaccination import Rollout
from autumn_my.config.checks.study import used_quantities
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws

_PRESENT = "it is the present value"
_UNVACCINATED = "nobody is vaccinated"
_NOBODY_OLDER = f"the model has nobody older than {OLDEST_AGE}"
_UNKNOWN = "the results are the same without it"
_BY_KEY = {
    "uptake": "no age gets that far, for want of doses or of people who are eligible and reached",
    "priority": "the same people get the doses in either order",
    "least_interval": "no dose is offered that soon after another",
    "repeat_every": "no later round takes effect before the study's end",
    "next_dose_after": "no next dose takes effect before the study's end",
    "matched_to": "the new strain has no `vaccine_escape`",
    "least_days": "the measures last that long anyway",
    "below": "the measures end on the same days without it",
    "immune_escape": "nobody has recovered from another strain",
    "overflow_death": "the beds never run out, or it is the study's own value",
    "booster_waning_days": "nobody has a booster, or it is the study's own value",
    "past_doses": "the recorded doses stay as they were",
    "keep": "none of the other doses is recorded",
    "seasonality": "it is the study's own, or its amplitude is 0",
}


class Evidence(NamedTuple):
    study: Study
    scenario: Scenario
    values: Draws
    runs: list[dict[str, np.ndarray]]
    """The whole scenario's outputs in each draw that was tried."""

    @property
    def after(self) -> datetime.date:
        return self.scenario.after or self.study.cutoff

    @property
    def too_late(self) -> str:
        return f"it begins too late, as the study ends on {self.study.end}"

    def never(self, output: str) -> bool:
        return all(output in run and not run[output].any() for run in self.runs)


def reason_for(written: Written, seen: Evidence) -> str:
    first, last = written.path[0], written.path[-1]
    if first != "past_doses" and seen.after >= seen.study.end:
        return f"{seen.too_late}. Set an earlier `after`"
    if first == "parameters":
        return _of_parameter(last, written.value, seen) or _UNKNOWN
    if first == "vaccines":
        return "no roll-out has it as its `brand`"
    if isinstance(last, datetime.date):
        closing = getattr(written.owner, "last", None) or seen.study.end
        return f"the roll-out's `to` is {closing}" if closing < seen.study.end else seen.too_late
    if first == "icu_capacity":
        return _of_beds(written.value, seen)
    return _of_block(written.value, seen) or _of_key(written, seen) or _BY_KEY.get(last, _UNKNOWN)


def _of_block(block: Any, seen: Evidence) -> str:
    if isinstance(block, Window) and (block.first or seen.after) >= seen.study.end:
        return seen.too_late
    if isinstance(block, Ages) and block.min_age > OLDEST_AGE:
        return _NOBODY_OLDER
    match block:
        case Rollout():
            return _of_rollout(block, seen)
        case Change(towards_highest=share) if share:
            return "the level is already at its highest. A longer `within_days` looks further back"
        case Change() | Presence(level=1) | Testing(times=1):
            return _PRESENT
        case Presence(location=("school",)):
            return "the schools are closed on those days, or those ages do not attend"
        case Presence():
            return "those people have no contacts there on those days"
        case Treatment() if not (block.reach and (block.admission or block.death)):
            return "it needs a `reach` above 0, and an efficacy against `admission` or `death`"
        case Trigger() if seen.never("measures_active"):
            return f"it fired in no draw, as {block.watch} does not pass {block.above} in time"
        case Trigger():
            return "it never fires, or only while another holds the same measures"
        case NewStrain():
            return seen.too_late if block.daily else "its `daily` seeds are 0"
    return ""


def _of_rollout(rollout: Rollout, seen: Evidence) -> str:
    study = seen.study
    rows = {day: row for day, row in (rollout.schedule or {}).items() if any(row.values())}
    if not (rollout.coverage or rollout.daily_doses or rows):
        return "it offers no doses"
    first = max(rollout.first or seen.after, min(rows, default=seen.after))
    if first >= study.end:
        return f"its schedule is dated after the study's end, {study.end}"
    if first >= (rollout.last or study.end):
        return f"its schedule is dated after its `to`, {rollout.last}"
    delays = {each.dose: each.delay_days for each in study.vaccination.strata.values() if each.dose}
    delay = delays.get(rollout.dose if isinstance(rollout.dose, int) else len(delays), 0)
    if study.day(first) + delay >= study.day(study.end):
        return f"doses take {delay} days to act, and the study ends on {study.end}"
    if rollout.dose != 1 and seen.never("vaccinated_share"):
        return "nobody has had an earlier dose"
    return "nobody of those ages is left who is eligible and willing"


def _of_key(written: Written, seen: Evidence) -> str:
    match written.path[-1], written.owner:
        case "over_days", Change(path=dict()):
            return "a `path` has its own dates"
        case "within_days", Change(towards_highest=None):
            return "only a `return` looks back"
        case "within_days", _:
            return "the highest level is the same over the usual 180 days"
        case "over_days", _:
            return "the level does not move"
        case "return", owner if owner.work and owner.other_locations:
            return "`work` and `other_locations` each have their own change"
        case "return", _:
            return _PRESENT if written.value == 0 else "the levels are already at their highest"
        case "max_age", _ if written.value >= OLDEST_AGE:
            return _NOBODY_OLDER
        case "min_age" | "max_age", _:
            return "it would reach nobody of the other ages anyway"
        case "to", _ if written.value > seen.study.end:
            return f"the study ends sooner, on {seen.study.end}"
        case "from" | "to", _:
            return "it would reach nobody on the other days, where at most it leaves doses unused"
        case "vaccine_escape" | "booster_waning_days", _ if seen.never("vaccinated_share"):
            return _UNVACCINATED
    return ""


def _of_beds(beds: Any, seen: Evidence) -> str:
    first = min(beds) if isinstance(beds, dict) else getattr(beds, "first", None)
    if first is not None and first >= seen.study.end:
        return seen.too_late
    if seen.scenario.disease.overflow_death is None and seen.study.disease.overflow_death is None:
        return (
            "without `disease.overflow_death` beds save nobody, and only what is reported of "
            "capacity follows them"
        )
    return "the beds never run out, or they are the study's own"


def _of_parameter(name: str, new: float | Times, seen: Evidence) -> str:
    present = seen.values[name]
    if np.all(present == (present * new.times if isinstance(new, Times) else new)):
        return _PRESENT
    uses = (key for key, written, _ in used_quantities(seen.study) if written == name)
    return next(filter(None, (_of_use(key, seen) for key in uses)), "")


def _of_use(key: str, seen: Evidence) -> str:
    """Of a parameter that stands at this key of the study."""
    match key.split("."):
        case ["strains", strain, "seeding", _]:
            return f"the seeding of {strain} has ended by {seen.after}, or begins after the end"
        case ["strains", strain, _] if seen.never(f"{strain}_share"):
            return f"nobody has the strain {strain}"
        case ["walks", walk, *_]:
            return f"the walk `{walk}` keeps the steps that it took by {seen.after}"
        case ["vaccination", *_] | ["seirv", "vaccine_efficacy" | "waning_rate"]:
            if seen.never("vaccinated_share"):
                return _UNVACCINATED
            if key == "vaccination.unreached":
                return f"it applies to the first doses offered after {seen.after}, and limits none"
            if key == "seirv.vaccine_efficacy":
                return f"nobody is vaccinated after {seen.after}"
            return "nobody with that protection meets the strain that it is for"
    return ""
