"""Saying how two nested records of settings differ."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

MOST_LISTED = 6
LONGEST_VALUE = 40


def describe_differences(before: Mapping[str, Any], now: Mapping[str, Any]) -> str:
    """The dotted keys that differ, with both values; empty if none does."""
    changes = list(_changes("", before, now))
    more = len(changes) - MOST_LISTED
    return "; ".join(changes[:MOST_LISTED] + ([f"and {more} more"] if more > 0 else []))


def _changes(key: str, before: Any, now: Any) -> Iterator[str]:
    if isinstance(before, Mapping) and isinstance(now, Mapping):
        for name in {**before, **now}:
            yield from _changes(f"{key}.{name}" if key else name, before.get(name), now.get(name))
    elif before != now:
        was, is_now = _shown(before), _shown(now)
        brief = max(len(was), len(is_now)) <= LONGEST_VALUE
        yield f"{key} was {was} and is now {is_now}" if brief else f"{key} differs"


def _shown(value: Any) -> str:
    if value is None:
        return "unset"
    return value if isinstance(value, str) else json.dumps(value)
