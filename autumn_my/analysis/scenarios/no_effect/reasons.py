"""Why a key changes nothing: a reason that is known to be true, or else the general one."""

import datetime
from typing import Any, NamedTuple

import numpy as np

from autumn_my.analysis.scenarios.no_effect.omissions import Written
from autumn_my.config.blocks.disease import Seasonality
from autumn_my.config.changes.audience import OLDEST_AGE, Ages, Window
from autumn_my.config.changes.care import ExtraBeds, Testing, Treatment
from autumn_my.config.changes.mixing import Change, Mobility, Presence
from autumn_my.config.changes.new_strain import NewStrain
from autumn_my.config.changes.parameters import Times
from autumn_my.config.changes.response import AS_BASELINE
from autumn_my.config.changes.triggers import Trigger
from autumn_my.config.changes.vaccination import BOOSTER, BOOSTER_INTERVAL, PastDoses, Rollout
from autumn_my.config.checks.rollouts import waning_from
from autumn_my.config.checks.study import used_quantities
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws

_BOOSTED = 3
_PRESENT = "it is the present value"
_UNVACCINATED = "nobody is vaccinated"
_NOBODY_OLDER = f"the model has nobody older than {OLDEST_AGE}"
_UNKNOWN = "the results are the same without it"
_SAME_DAYS = "the measures hold on the same days without it"
_ENOUGH_BEDS = "the beds never run out"
# Each follows from the key's changing nothing. Any other reason needs evidence of its own.
_BY_KEY = {
    "uptake": "it holds back no dose, for want of doses or of people who are eligible and reached",
    "priority": "the same people get the doses in either order",
    "matched_to": "the new strain has no `vaccine_escape`",
    "least_days": _SAME_DAYS,
    "below": _SAME_DAYS,
    "keep": "none of the other doses takes effect by the study's end",
}


class Evidence(NamedTuple):
    study: Study
    scenario: Scenario
    values: Draws
    runs: list[dict[str, np.ndarray]]
    """The whole scenario's outputs in each draw that was tried."""
    beds: np.ndarray | float
    """The scenario's ICU beds by day, or NaN."""

    @property
    def after(self) -> datetime.date:
        return self.scenario.after or self.study.cutoff

    @property
    def too_late(self) -> str:
        return f"it begins too late, as the study ends on {self.study.end}"

    def never(self, output: str, since: int = 0) -> bool:
        return all(output in run and not run[output][:, since:].any() for run in self.runs)

    @property
    def has_enough_beds(self) -> bool:
        later = slice(self.study.day(self.after), None)
        return all(
            "icu_occupancy" in run and (run["icu_occupancy"] <= self.beds)[:, later].all()
            for run in self.runs
        )

    def can_hide(self, written: Written) -> bool:
        """Whether something else in the scenario could override or cancel this change of mixing."""
        scenario, (first, *rest) = self.scenario, written.path
        factors = [getattr(new, "times", new) for new in scenario.parameters.values()]
        is_twice = first == "mobility" and scenario.mobility.towards_highest is not None
        return bool(
            scenario.triggers
            or 0 in (*factors, *(entry.level for entry in scenario.contacts))
            or (scenario.microdistancing and first != "microdistancing")
            or (is_twice and rest[0] in ("work", "other_locations"))
        )


def reason_for(written: Written, seen: Evidence) -> str:
    first, last = written.path[0], written.path[-1]
    if first != "past_doses" and seen.after >= seen.study.end:
        return f"{seen.too_late}. Set an earlier `after`"
    if first == "parameters":
        return _of_parameter(last, written.value, seen) or _UNKNOWN
    if first == "response":
        if seen.study.response is None:
            return "the study has no `response`"
        is_copied = written.value == AS_BASELINE
        return "the caution is the baseline's anyway" if is_copied else _UNKNOWN
    if first == "vaccines":
        return "no roll-out has it as its `brand`"
    if first == "icu_capacity":
        return _of_beds(last if isinstance(last, datetime.date) else written.value, seen)
    if isinstance(last, datetime.date):
        closing = getattr(written.owner, "last", None) or seen.study.end
        return f"the roll-out's `to` is {closing}" if closing < seen.study.end else seen.too_late
    known = _of_mixing(written, seen) or _of_block(written.value, seen) or _of_key(written, seen)
    return known or _BY_KEY.get(last, _UNKNOWN)


def _of_mixing(written: Written, seen: Evidence) -> str:
    match written.path[-1], written.owner:
        case "over_days", Change(path=dict()):
            return "a `path` has its own dates"
        case "within_days", Change(towards_highest=None):
            return "only a `return` looks back"
        case "return", Mobility(work=Change(), other_locations=Change()):
            return "`work` and `other_locations` each have their own change"
        case _ if seen.can_hide(written):
            return ""
        case "within_days", _:
            return "the highest level is the same over the usual 180 days"
        case "over_days", _:
            return "the level does not move"
        case "return", _:
            return _PRESENT if written.value == 0 else "the levels are already at their highest"
    if not isinstance(written.value, Change):
        return ""
    if written.value.towards_highest:
        return "the level is already at its highest. A longer `within_days` looks further back"
    return _PRESENT


def _of_block(block: Any, seen: Evidence) -> str:
    if isinstance(block, Window) and (block.first or seen.after) >= seen.study.end:
        return seen.too_late
    if isinstance(block, Ages) and block.min_age > OLDEST_AGE:
        return _NOBODY_OLDER
    match block:
        case Rollout():
            return _of_rollout(block, seen)
        case Presence(level=1) | Testing(times=1):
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
            return "it never fires, or only while another trigger holds"
        case NewStrain(daily=0):
            return "its `daily` seeds are 0"
        case NewStrain() if (block.arrives or seen.after) >= seen.study.end:
            return seen.too_late
        case PastDoses(brand=None):
            return "the doses that take effect stay as they were"
        case Seasonality() if block == seen.study.seasonality:
            return "it is the study's own"
        case Seasonality(amplitude=0):
            return "its amplitude is 0"
    return ""


def _of_rollout(rollout: Rollout, seen: Evidence) -> str:
    study = seen.study
    rows = {day: row for day, row in (rollout.schedule or {}).items() if any(row.values())}
    if not (rollout.coverage or rollout.daily_doses or rollout.campaign or rows):
        return "it offers no doses"
    first = max(rollout.first or seen.after, min(rows, default=seen.after))
    if first >= study.end:
        return f"its schedule is dated after the study's end, {study.end}"
    if first >= (rollout.last or study.end):
        return f"its schedule is dated after its `to`, {rollout.last}"
    delay = _delay(rollout, study)
    if study.day(first) + delay >= study.day(study.end):
        return f"doses take {delay} days to act, and the study ends on {study.end}"
    if rollout.dose != 1 and seen.never("vaccinated_share"):
        return "nobody has had an earlier dose"
    return "nobody of those ages is eligible and willing, or other doses reach them anyway"


def _delay(rollout: Rollout, study: Study, doses_later: int = 0) -> int:
    delays = [each.delay_days for each in study.vaccination.strata.values() if each.dose]
    dose = rollout.dose + doses_later if isinstance(rollout.dose, int) else len(delays)
    return delays[min(dose, len(delays)) - 1] if delays else 0


def _comes_too_late(rollout: Rollout, days: int, seen: Evidence, doses_later: int = 0) -> bool:
    """Whether doses this long after the roll-out's first would take effect after the end."""
    first = seen.study.day(rollout.first or seen.after)
    return first + days + _delay(rollout, seen.study, doses_later) >= seen.study.day(seen.study.end)


def _of_key(written: Written, seen: Evidence) -> str:
    match written.path[-1], written.owner:
        case "max_age", _ if written.value >= OLDEST_AGE:
            return _NOBODY_OLDER
        case "min_age" | "max_age", _:
            return "it would reach nobody of the other ages anyway"
        case "to", _ if written.value > seen.study.end:
            return f"the study ends sooner, on {seen.study.end}"
        case "from" | "to", Rollout():
            return "it would reach nobody on the other days, where at most it leaves doses unused"
        case "from" | "to", Trigger():
            return _SAME_DAYS
        case "least_interval", Rollout(dose="booster"):
            return f"the usual {BOOSTER_INTERVAL} days let the same people have a booster"
        case "least_interval", _:
            return "it holds back no dose"
        case "repeat_every", rollout if _comes_too_late(rollout, written.value, seen):
            return "no later round takes effect before the study's end"
        case "next_dose_after", rollout if _comes_too_late(rollout, written.value, seen, 1):
            return "no next dose takes effect before the study's end"
        case "vaccine_escape" | "booster_waning_days", _ if seen.never("vaccinated_share"):
            return _UNVACCINATED
        case "booster_waning_days", _:
            return _of_booster_waning(written.value, seen)
        case "immune_escape", _ if seen.never("recovered_share"):
            return "nobody has recovered from another strain"
        case "overflow_death", _ if written.value == seen.study.disease.overflow_death:
            return "it is the study's own value"
        case "overflow_death", _ if seen.has_enough_beds:
            return _ENOUGH_BEDS
    return ""


def _of_booster_waning(days: float, seen: Evidence) -> str:
    vaccination = seen.study.vaccination
    last = max(each.dose or 0 for each in vaccination.strata.values())
    if last < _BOOSTED and all(each.dose != BOOSTER for each in seen.scenario.rollout):
        return "nobody has a booster"
    boosted, *waned = waning_from(last, vaccination)
    if waned and vaccination.strata[waned[0]].after_days == days:
        return "it is the study's own value"
    if not waned and last == _BOOSTED:
        waned = waning_from(last - 1, vaccination)[-1:]
    if all(_protection(name, seen) == _protection(boosted, seen) for name in waned):
        return (
            "a booster wanes into the same protection. Give the study a stratum with "
            "`after_days` and less protection"
        )
    return ""


def _protection(stratum: str, seen: Evidence) -> list[Any]:
    """What is written of it. Priors that are alike are still drawn apart, so they never match."""
    vaccination = seen.study.vaccination
    own = vaccination.strata[stratum]
    by_brand = [
        vaccination.efficacies(brand, stratum, strain)
        for brand, vaccine in vaccination.vaccines.items()
        for strain in seen.study.strains
        if stratum in vaccine.effects
    ]
    added = [vaccine.effects.get(stratum) for vaccine in seen.scenario.vaccines.values()]
    return [own.efficacy, own.infection_share, *by_brand, *added]


def _of_beds(written: Any, seen: Evidence) -> str:
    """Of the whole key, or of one of its dates."""
    if isinstance(written, dict):
        written = min(written)
    # Extra beds open on the day after their date, and dated ones on the day itself.
    if isinstance(written, ExtraBeds) and (written.first or seen.after) >= seen.study.end:
        return seen.too_late
    if isinstance(written, datetime.date) and written > seen.study.end:
        return seen.too_late
    scenario = seen.scenario
    if scenario.disease.overflow_death is not None or seen.study.disease.overflow_death is not None:
        return _ENOUGH_BEDS if seen.has_enough_beds else _UNKNOWN
    reason = "without `disease.overflow_death` beds save nobody, and "
    watching = (each for each in scenario.triggers if each.watch == "icu_occupancy")
    if any(isinstance(level, str) for each in watching for level in (each.above, each.below)):
        return f"{reason}the triggers that follow them hold on the same days either way"
    return f"{reason}only what is reported of capacity follows them"


def _of_parameter(name: str, new: float | Times, seen: Evidence) -> str:
    present = seen.values[name]
    if np.all(present == (present * new.times if isinstance(new, Times) else new)):
        return _PRESENT
    uses = (key for key, written, _ in used_quantities(seen.study) if written == name)
    return next(filter(None, (_of_use(key, seen) for key in uses)), "")


def _of_use(key: str, seen: Evidence) -> str:
    """Of a parameter that stands at this key of the study."""
    match key.split("."):
        case ["strains", strain, "seeding", _] if _is_seeded_by(strain, seen):
            return f"the seeding of {strain} has ended by {seen.after}"
        case ["strains", strain, _] if seen.never(f"{strain}_share"):
            return f"nobody has the strain {strain}"
        case ["response", _] if seen.scenario.response == AS_BASELINE:
            return f"with `response: {AS_BASELINE}` the caution is the baseline's"
        case ["walks", walk, *_]:
            return f"the walk `{walk}` keeps the steps that it took by {seen.after}"
        case ["vaccination", *_] | ["seirv", "vaccine_efficacy" | "waning_rate"]:
            if seen.never("vaccinated_share"):
                return _UNVACCINATED
            if key == "vaccination.unreached":
                return f"it applies to the first doses offered after {seen.after}, and limits none"
            if key == "seirv.vaccine_efficacy" and seen.never("doses", seen.study.day(seen.after)):
                return f"nobody is vaccinated after {seen.after}"
    return ""


def _is_seeded_by(strain: str, seen: Evidence) -> bool:
    """Whether its seeding is over before the scenario begins, in every draw."""
    seeding = seen.study.strains[strain].seeding
    if seeding is None:
        return False
    start = seeding.start or seen.study.start
    first = seen.values[start] if isinstance(start, str) else seen.study.day(start)
    days = seen.values[seeding.days] if isinstance(seeding.days, str) else seeding.days
    return bool(np.all(first + days <= seen.study.day(seen.after)))
