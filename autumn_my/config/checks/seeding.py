"""Whether a strain's seeds arrive while the study runs."""

import datetime
import math
from collections.abc import Iterator
from typing import Any

from autumn_my.config import limits
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.study import Study

_UNLIKELY = 0.01


def check_seeding(study: Study) -> None:
    for name, strain in study.strains.items():
        if (seeding := strain.seeding) is None:
            continue
        first, days = (_value(study, each) for each in (seeding.start, seeding.days))
        latest, longest = (
            each.support[1] if isinstance(each, Prior) else each for each in (first, days)
        )
        if latest + longest <= 0:
            raise study.error(
                _key(study, name),
                f"the seeds of {name} arrive from {_date(study, latest)} to "
                f"{_date(study, latest + longest)}{' at the latest' * isinstance(first, Prior)}, "
                f"and the study starts after that, on {study.start}, so none would count. "
                "Seed it later, or start the study earlier.",
            )


def seeding_notices(study: Study) -> Iterator[str]:
    for name, strain in study.strains.items():
        if (seeding := strain.seeding) is None:
            continue
        first = _value(study, seeding.start)
        early, late = (
            first.quantile(level) if isinstance(first, Prior) else first
            for level in (_UNLIKELY, 1 - _UNLIKELY)
        )
        begins = (
            f"the seeding of {name} {'may, by its prior, begin' if early != late else 'begins'}"
        )
        if early < 0:
            yield study.notice(
                _key(study, name),
                f"{begins} on {_date(study, early)}. Seeds from before the study's start, "
                f"{study.start}, are left out, and a window that ends by then brings none.",
            )
        if late >= study.day(study.end):
            yield study.notice(
                _key(study, name),
                f"{begins} after {_date(study, late)}. The study ends on {study.end}, before any "
                "such seed arrives.",
            )


def _value(study: Study, written: Any) -> float | Prior:
    """With dates as days since the start."""
    if isinstance(written, str):
        return study.value_of(written)
    return study.day(written) if isinstance(written, datetime.date) else written or 0


def _key(study: Study, name: str) -> str:
    start = getattr(study.strains[name].seeding, "start", None)
    return f"parameters.{start}" if isinstance(start, str) else f"strains.{name}.seeding.start"


def _date(study: Study, day: float) -> datetime.date:
    within = min(max(day, -30 * limits.DAYS), 30 * limits.DAYS)
    return study.start + datetime.timedelta(days=math.floor(within))
