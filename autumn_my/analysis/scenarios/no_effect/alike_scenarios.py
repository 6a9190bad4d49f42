"""Scenarios whose epidemic is the baseline's, or another scenario's."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from autumn_my.analysis.scenarios.no_effect.rounding import TOLERANCE, equal_to_rounding

_EPIDEMIC = ("infections", "notifications", "admissions", "icu_occupancy", "deaths")
_MOST_NAMES = 3


def alike_scenario_notices(results: xr.Dataset) -> Iterator[str]:
    """At most two, however many scenarios there are. The first scenario is the baseline."""
    names = [str(name) for name in results["scenario"].values]
    as_baseline, *others = _groups(results)
    if as_baseline[1:]:
        yield (
            f"{_listed([names[place] for place in as_baseline[1:]])}: the epidemic comes out as "
            f"the baseline's{_despite_doses(results, as_baseline)}."
        )
    if groups := [group for group in others if group[1:]]:
        shown = [
            _listed([names[place] for place in group]) + _despite_doses(results, group)
            for group in groups[:_MOST_NAMES]
        ]
        more = len(groups) - len(shown)
        rest = f"; and {more:,} more such sets" if more else ""
        yield f"These scenarios come out as one another: {'; '.join(shown)}{rest}."


def _groups(results: xr.Dataset) -> list[list[int]]:
    """The positions of alike scenarios, in the order of the batch."""
    kept = [kept for name in _EPIDEMIC for kept in (name, f"{name}_quantiles") if kept in results]
    kept = kept or [str(name) for name, each in results.items() if each.dims[2:] == ("date",)]
    arrays = [results[name].transpose("scenario", ...).values for name in kept]
    # Alike scenarios have alike sums, so in their order only neighbours need be compared.
    sums = np.sum([array.sum(axis=(1, 2)) for array in arrays], axis=0)
    groups: list[list[int]] = []
    near: list[list[int]] = []
    for place in np.argsort(sums, kind="stable").tolist():
        near = [
            group for group in near if sums[place] - sums[group[0]] <= 2 * TOLERANCE * sums[place]
        ]
        alike = (g for g in near if all(equal_to_rounding(a[g[0]], a[place]) for a in arrays))
        if group := next(alike, None):
            group.append(place)
        else:
            groups.append([place])
            near.append(groups[-1])
    return sorted(map(sorted, groups))


def _despite_doses(results: xr.Dataset, group: Sequence[int]) -> str:
    if "doses" not in results:
        return ""
    doses = results["doses"].transpose("scenario", ...).values
    is_same = all(equal_to_rounding(doses[group[0]], doses[place]) for place in group[1:])
    return "" if is_same else ", although the doses given differ"


def _listed(names: Sequence[str]) -> str:
    shown, more = list(names[:_MOST_NAMES]), len(names) - _MOST_NAMES
    *first, last = [*shown, f"{more:,} more"] if more > 0 else shown
    return f"{', '.join(first)} and {last}" if first else last
