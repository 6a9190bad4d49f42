"""Keys that say one thing in different ways, so that a later one takes an earlier one's place."""

import datetime
from collections.abc import Mapping

from autumn_my.config.blocks.priors import FAMILIES
from autumn_my.config.blocks.vaccines import OUTCOMES
from autumn_my.config.long_forms import Keys, is_change, is_source, role
from autumn_my.config.text.spellings import date_readings
from autumn_my.config.yaml.tree import Key, Node

# By key: its rivals, and the keys that only they use.
_Rivals = Mapping[Key, tuple[Key, ...]]
_CHANGE: _Rivals = {
    "level": ("path", "return", "within_days"),
    "path": ("level", "return", "within_days", "over_days"),
    "return": ("level", "path"),
}
_ROLLOUT: _Rivals = {
    "campaign": ("coverage", "daily_doses", "schedule", "priority", "uptake"),
    "coverage": ("campaign", "daily_doses", "schedule", "priority", "uptake"),
    "daily_doses": ("campaign", "coverage", "schedule"),
    "schedule": ("campaign", "coverage", "daily_doses", "priority", "uptake", "min_age", "max_age"),
}
_SOURCE: _Rivals = {"column": ("columns",), "columns": ("column",)}
_STRATUM: _Rivals = {"dose": ("after_days",), "after_days": ("dose", "delay_days")}
_EFFECTS: _Rivals = {
    **{outcome: (f"{outcome}_among_cases",) for outcome in OUTCOMES},
    **{f"{outcome}_among_cases": (outcome,) for outcome in OUTCOMES},
}


def displaced(base: Node, over: Node, keys: Keys) -> list[Key]:
    """The keys of a block that give way to those of a later one."""
    written = [key for key, node in over.value.items() if node.value is not None]
    losers = [loser for key in written for loser in _rivals(base, key, keys)]
    return [key for key in losers if key not in over.value]


def _rivals(base: Node, key: Key, keys: Keys) -> tuple[Key, ...]:
    named = role(keys)
    if named == ("icu_capacity",):
        return tuple(other for other in base.value if is_date(other) != is_date(key))
    if key in FAMILIES and key not in base.value and is_prior(base):
        return tuple(base.value)
    if is_source(keys):
        return _SOURCE.get(key, ())
    if is_change(keys):
        return _CHANGE.get(key, ())
    if named == ("rollout",):
        return _ROLLOUT.get(key, ())
    if named[:-1] == ("vaccination", "strata"):
        return _STRATUM.get(key, ())
    if named[-2:-1] == ("effects",) or named[-4::2] == ("effects", "strains"):
        return _EFFECTS.get(key, ())
    return ()


def is_date(key: Key) -> bool:
    return isinstance(key, datetime.date) or (isinstance(key, str) and bool(date_readings(key)))


def is_prior(node: Node) -> bool:
    families = [key for key in node.value if key not in ("min", "max")]
    if len(families) != 1 or families[0] not in FAMILIES:
        return False
    return families[0] == "half_normal" or isinstance(node.value[families[0]].value, list)
