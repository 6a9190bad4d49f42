"""Each past influenza season, left out and projected from August, against a plain rule."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import autumn_my
from autumn_my.analysis.forecast.scoring import covered, weighted_interval_score
from autumn_my.analysis.forecast.weeks import LEVELS, by_week
from autumn_my.config.loading import load_study
from autumn_my.inference.density.likelihoods import simulate
from validation import Check

PLACES = ("US", "06", "12", "36", "17", "04", "08", "23", "01")
"""The nation, California, Florida, New York, Illinois, Arizona, Colorado, Maine and Alabama."""
SEASONS, WEEKS, DRAWS = 3, 52, 400


def checks(data: Path, out: Path) -> Iterator[Check]:
    (out / "seasons").mkdir(exist_ok=True)
    rows = []
    for place in PLACES:
        for season in range(SEASONS):
            if not (kept := out / "seasons" / f"{place}-{season}.npy").exists():
                np.save(kept, projected(data, place, season))
            rows.append(
                {"place": place, "season": season} | marks(data, place, season, np.load(kept))
            )
    table = pd.DataFrame(rows)
    table.to_csv(out / "seasons.csv", index=False)
    score = table["ours"].sum() / table["rule"].sum()
    by_season = (
        table.groupby("season")[["ours", "rule"]].sum().eval("ours / rule").round(2).tolist()
    )
    inside = table["weeks_inside"].sum() / table["weeks"].sum()
    measured = f"{score:.3f}; by season {by_season}; {inside:.0%} of weeks inside the 90% intervals"
    yield Check("The weekly log WIS beats the plain rule's", measured, score < 1)
    held, span = table["total_inside"].mean(), table["span"].median()
    yield Check("90% intervals hold 80% of the seasons' totals", f"{held:.0%}", bool(held >= 0.8))
    yield Check("They typically span a factor of six or less", f"{span:.1f}", bool(span <= 6))


def projected(data: Path, place: str, season: int, changes: Mapping[str, Any] = {}) -> np.ndarray:
    """Reported admissions on (draw, week), from a fit that has not seen the season."""
    day = load_study("influenza").season_starts[season] + pd.Timedelta(weeks=WEEKS // 2)
    options: dict[str, Any] = {
        "data": data,
        "region": place,
        "set": {"seasons.left_out": day, **changes},
    }
    fit = autumn_my.calibrate("influenza", **options)
    run = autumn_my.scenarios("influenza", scenario=[], posterior=fit, draws=DRAWS, **options)
    expected = by_week(run["admissions"].values[0])[:, WEEKS * season :][:, :WEEKS].sum(-1)
    random = np.random.default_rng(0)
    dispersion = random.choice(fit["posterior"]["admissions_dispersion"].values.ravel(), (DRAWS, 1))
    return simulate("negative_binomial", expected, dispersion, None, random)


def marks(data: Path, place: str, season: int, drawn: np.ndarray) -> dict[str, float]:
    rows = pd.read_csv(data / "flu/time-series.csv", dtype={"location": str}, parse_dates=["date"])
    own = rows[(rows["location"] == place) & (rows["age_group"] == "0-130")].set_index("date")
    ends = pd.date_range(load_study("influenza").start, periods=SEASONS * WEEKS + 1, freq="7D")[1:]
    counts = own["observation"].reindex(ends).to_numpy().reshape(SEASONS, WEEKS)
    others = pd.DataFrame(np.log1p(np.delete(counts, season, axis=0)))
    rule = others.mean().to_numpy()[:, None] + np.sqrt(
        (others.diff().iloc[1] ** 2).mean()
    ) * stats.norm.ppf(LEVELS)
    is_seen = np.isfinite(counts[season])
    truth, drawn = counts[season, is_seen], drawn[:, is_seen]
    ours = np.quantile(np.log1p(drawn), LEVELS, axis=0).T
    low, high = np.quantile(drawn.sum(axis=1), [0.05, 0.95])
    return {
        "weeks": len(truth),
        "ours": weighted_interval_score(ours, np.log1p(truth)).sum(),
        "rule": weighted_interval_score(np.maximum(rule[is_seen], 0), np.log1p(truth)).sum(),
        "weeks_inside": covered(ours, np.log1p(truth), 0.05, 0.95).sum(),
        "total_ratio": truth.sum() / np.median(drawn.sum(axis=1)),
        "total_inside": float(low <= truth.sum() <= high),
        "span": high / low,
    }
