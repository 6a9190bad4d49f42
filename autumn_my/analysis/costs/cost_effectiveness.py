"""What each option costs for the health that it gains, from paired draws."""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.costs.figures import Figures

EFFECTS = ("dalys", "life_years_lost")
DOMINANT, DOMINATED, SAME = "dominant", "dominated", "no difference"
BUYS_HEALTH, SAVES_MONEY = "costs more and averts more", "costs less and averts less"
EARLIER_DAYS = "before_comparison.from"
"""In `not_costed`: it differs from its comparator on days that are not counted."""

_TAILS = (0.025, 0.975)
# Two solves of the same epidemic can differ by rounding, which must not become a ratio.
_ROUNDING = 1e-9
_WITHOUT_A_PRICE = (
    "mobility",
    "schools",
    "microdistancing",
    "contacts",
    "parameters",
    "icu_capacity",
)
_PRICE_OF = {
    "rollout": "dose",
    "past_doses": "dose",
    "testing": "test",
    "treatment": "treatment",
    "triggers": "measures_day_per_person",
}


class Options(NamedTuple):
    """A comparator, then the scenarios counted from it. Differences are on (option, draw)."""

    names: list[str]
    extra_cost: np.ndarray
    averted: np.ndarray

    def net_benefit(self, willingness: float) -> np.ndarray:
        return willingness * self.averted - self.extra_cost

    @property
    def distinct(self) -> np.ndarray:
        """A copy of the comparator, such as a scenario that only brings prices, is no option."""
        differs = self.extra_cost.any(1) | self.averted.any(1)
        return differs | (np.arange(len(self.names)) == 0)

    def chance_best(self, willingness: float) -> np.ndarray:
        """Options that tie in a draw share it."""
        benefit = self.net_benefit(willingness)
        best = benefit >= benefit.max(0) - _ROUNDING * np.abs(benefit).max(0)
        best &= self.distinct[:, None]
        return (best / best.sum(0)).mean(1)

    def best_from(self) -> np.ndarray:
        """The willingness to pay from which each has the highest mean net benefit; NaN if never.

        These are the incremental ratios along the efficiency frontier.
        """
        cost, effect = self.extra_cost.mean(1), self.averted.mean(1)
        found = np.full(len(cost), np.nan)
        best, willingness = np.lexsort((-effect, cost))[0], 0.0
        while True:
            found[(cost == cost[best]) & (effect == effect[best]) & self.distinct] = willingness
            better = np.flatnonzero(effect > effect[best])
            if not len(better):
                return found
            ratios = (cost[better] - cost[best]) / (effect[better] - effect[best])
            best, willingness = better[np.lexsort((-effect[better], ratios))[0]], ratios.min()


def options_by_comparator(dataset: xr.Dataset, effect: str = "dalys") -> list[Options]:
    """Empty unless the batch has costs, years of life and something to compare."""
    if "total_cost" not in dataset or f"total_{effect}" not in dataset:
        return []
    groups: dict[str, list[str]] = {}
    for name, other in dataset["compared_with"].to_series().items():
        if name != other:
            groups.setdefault(str(other), [str(other)]).append(str(name))
    return [
        Options(
            names,
            _over_the_first(dataset["total_cost"].sel(scenario=names).values),
            _over_the_first(-dataset[f"total_{effect}"].sel(scenario=names).values),
        )
        for names in groups.values()
    ]


def _over_the_first(totals: np.ndarray) -> np.ndarray:
    difference = totals - totals[0]
    return np.where(np.abs(difference) > _ROUNDING * np.abs(totals[0]), difference, 0.0)


def cost_effectiveness(dataset: xr.Dataset) -> pd.DataFrame:
    """A row for each effect and option. A comparator has a row of its own, against itself."""
    if "costs" not in dataset.attrs:
        return pd.DataFrame()
    figures = Figures.from_json(dataset.attrs["costs"])
    written = dataset["definition"].to_series().map(json.loads)
    cutoff = dataset.attrs.get("cutoff")
    early = dataset["differs_earlier"].to_series() if "differs_earlier" in dataset else {}
    tables = []
    for effect in EFFECTS:
        for options in options_by_comparator(dataset, effect):
            # The willingness to pay is for a DALY.
            willingness = figures.values.get("willingness_to_pay") if effect == "dalys" else None
            own = [written[name] for name in options.names]
            left_out = (
                _not_costed(written[name], own[0], figures, cutoff)
                + [EARLIER_DAYS] * bool(early.get(name))
                for name in options.names[1:]
            )
            columns = {
                "currency": figures.currency,
                "not_costed": ["", *map(" ".join, left_out)],
                "assumptions": [" ".join(_assumed(each, own[0], figures)) for each in own],
            }
            tables.append(_compared(options, effect, willingness or np.nan).assign(**columns))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _compared(options: Options, effect: str, willingness: float) -> pd.DataFrame:
    benefit = options.net_benefit(willingness)
    ratios = pd.DataFrame(
        map(_ratio, options.extra_cost, options.averted),
        columns=["verdict", "ratio", "ratio_lower", "ratio_upper"],
    )
    ratios.loc[0, "verdict"] = "comparator"
    columns: dict[Any, Any] = {
        "scenario": options.names,
        "compared_with": options.names[0],
        "effect": effect,
        **_spread("extra_cost", options.extra_cost),
        **_spread("averted", options.averted),
        **ratios.to_dict("list"),
        "best_from": options.best_from(),
        "willingness_to_pay": willingness,
        **_spread("net_benefit", benefit),
        "chance_cost_effective": np.nan,
        "chance_best": np.nan,
    }
    if not np.isnan(willingness):
        columns["chance_cost_effective"] = [np.nan, *(benefit[1:] > 0).mean(1)]
        columns["chance_best"] = options.chance_best(willingness)
    return pd.DataFrame(columns)


def _spread(name: str, by_draw: np.ndarray) -> dict[str, np.ndarray]:
    lower, upper = np.quantile(by_draw, _TAILS, axis=1)
    return {name: by_draw.mean(1), f"{name}_lower": lower, f"{name}_upper": upper}


def _ratio(extra_cost: np.ndarray, averted: np.ndarray) -> tuple[str, float, float, float]:
    """The ratio of the means. A negative ratio has no order, so it is put in words."""
    cost, effect = extra_cost.mean(), averted.mean()
    if cost * effect <= 0:
        verdict = SAME if cost == effect else DOMINANT if effect > cost else DOMINATED
        return verdict, np.nan, np.nan, np.nan
    limits = np.full(2, np.nan)
    # If the effect can take either sign, the ratio passes through infinity and has no interval.
    if (averted * effect > 0).all():
        limits = np.quantile(extra_cost / averted, _TAILS)
    lower, upper = np.where(limits > 0, limits, np.nan)
    return BUYS_HEALTH if effect > 0 else SAVES_MONEY, cost / effect, lower, upper


def _not_costed(
    own: dict[str, Any], other: dict[str, Any], figures: Figures, cutoff: str | None
) -> list[str]:
    """The keys in which two scenarios differ for free. An `extra_cost` is taken to cover them."""
    if own.get("extra_cost") != other.get("extra_cost"):
        return []
    unpriced = [key for key, price in _PRICE_OF.items() if price not in figures.values]
    keys = (*_WITHOUT_A_PRICE, *unpriced)
    return [key for key in keys if _dated(own, key, cutoff) != _dated(other, key, cutoff)]


def _dated(scenario: dict[str, Any], key: str, cutoff: str | None) -> Any:
    """A change with its first day, since the same one from another `after` costs something else."""
    change, after = scenario.get(key), scenario.get("after", cutoff)
    if change is None or key == "past_doses":
        return change
    entries = change if isinstance(change, list) else [change]
    return [{"from": after} | each if isinstance(each, dict) else (after, each) for each in entries]


def _assumed(own: dict[str, Any], other: dict[str, Any], figures: Figures) -> list[str]:
    extra = any(isinstance(each.get("extra_cost"), int | float) for each in (own, other))
    return figures.assumed + ["extra_cost"] * extra
