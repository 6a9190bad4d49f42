"""A study as it would have been on a past date, and as it is then projected."""

import datetime
from collections.abc import Collection
from typing import Any

from autumn_my.analysis.forecast.weeks import TARGETS
from autumn_my.config import roles
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.checks.study import read_parameters
from autumn_my.config.study import Comparison, Study
from autumn_my.engines.age.features import strain_outputs


def scored_targets(study: Study, absent: Collection[str] = ()) -> dict[str, str]:
    """The key of the target behind each scored output. Of several, the one that runs latest."""
    found = {}
    for output in TARGETS:
        keys = [
            key for key in study.targets if study.subject_of(key) == output and key not in absent
        ]
        if keys:
            found[output] = max(keys, key=lambda key: study.targets[key].last or datetime.date.max)
    if not found:
        raise study.error(
            "targets",
            f"a hindcast scores {', '.join(TARGETS)}, and none is fitted. Add one"
            + (", or test a past season with `seasons.left_out`." if study.seasons else "."),
        )
    return found


def study_at(study: Study, origin: datetime.date, weeks: int) -> Study:
    """Cut off at the origin, without the strains, walks, targets and beds that came later."""
    first, *later = study.strains
    strains = [first, *(name for name in later if _seeding_day(study, name) < study.day(origin))]
    absent = {each for name in later if name not in strains for each in strain_outputs(name)}
    targets = {
        key: target
        for key, target in study.targets.items()
        if study.subject_of(key) not in absent and (target.first or origin) <= origin
    }
    sources = {*roles.DRIVERS, *roles.OBSERVED, *(target.data for target in targets.values())}
    changes: dict[str, Any] = {
        "cutoff": origin,
        "end": origin + datetime.timedelta(weeks=weeks),
        "comparison": Comparison(),
        "strains": {name: study.strains[name] for name in strains},
        "walks": {
            name: walk.model_copy(update={"last": min(walk.last or origin, origin)})
            for name, walk in study.walks.items()
            if (walk.first or study.start) < origin
        },
        "targets": targets,
        "data": {name: source for name, source in study.data.items() if name in sources},
    }
    if isinstance(study.icu_capacity, dict):
        known = {date: beds for date, beds in study.icu_capacity.items() if date <= origin}
        changes["icu_capacity"] = known or None
    then = study.model_copy(update=changes)
    read = read_parameters(then)
    parameters = {name: value for name, value in study.parameters.items() if name in read}
    return then.model_copy(update={"parameters": parameters | _seeded_by_the_cutoff(then)})


def as_projected(then: Study) -> Study:
    """The study at an origin, with its mobility and doses on record up to its end.

    The SEIRV model takes every dose that it is given, and needs its cut-off to hold β(t).
    """
    return then if then.model == "seirv" else then.with_records_to(then.end)


def _seeding_day(study: Study, strain: str) -> float:
    """A date that is fitted counts as its prior's median."""
    start = getattr(study.strains[strain].seeding, "start", None) or study.start
    day = study.value_of(start) if isinstance(start, str) else study.day(start)
    return day.quantile(0.5) if isinstance(day, Prior) else day


def _seeded_by_the_cutoff(study: Study) -> dict[str, Prior]:
    """Priors of seeding dates without their later part, which would foresee a strain."""
    cutoff, priors, cut = study.day(study.cutoff), study.priors, {}
    for name, strain in study.strains.items():
        start = strain.seeding.start if strain.seeding else None
        if not isinstance(start, str) or not isinstance(prior := study.parameters[start], Prior):
            continue
        if _seeding_day(study, name) < cutoff < priors[start].support[1]:
            cut[start] = prior.model_copy(update={"max": study.cutoff})
    return cut
