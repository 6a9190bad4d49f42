"""A percentage is a number over 100, but for a rate or a duration it is often meant as a factor."""

from collections.abc import Sequence
from typing import NamedTuple

from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.quantities import Domain

_PLAUSIBLE_RATIO = 2


class Doubt(NamedTuple):
    text: str
    is_grave: bool
    """Whether the value as read can hardly be what was meant."""


def doubt_about(
    name: str, value: float, present: float | Prior, domains: Sequence[Domain]
) -> Doubt | None:
    """Of a new value for a parameter, which was written as a percentage."""
    units = [domain.unit for domain in domains if domain.unit]
    is_share = any(domain.highest == 1 for domain in domains)
    # In these cases a factor and a value come to the same.
    if is_share or value == 0 or (present == 1 and not units):
        return None
    typical = present.quantile(0.5) if isinstance(present, Prior) else present
    is_near = typical != 0 and 1 / _PLAUSIBLE_RATIO <= value / typical <= _PLAUSIBLE_RATIO
    is_grave = bool(units) or not is_near
    reading = f"{value:g} {units[0]}" if units else f"{value:g}"
    return Doubt(
        f"{100 * value:g}% is read as {reading}, in place of the "
        f"study's {'typical ' * isinstance(present, Prior)}{typical:.3g}. To multiply that, a "
        f"scenario takes `parameters: {{{name}: {{times: {value:g}}}}}`. "
        "For the value itself, write a plain number.",
        is_grave,
    )
