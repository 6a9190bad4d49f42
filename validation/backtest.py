"""The standard national backtest against its targets, and the trend against a reference."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from validation import Check
from validation._runs import command

TARGETS = ["notifications", "icu_occupancy", "deaths"]
ORIGINS = 35
LATER = ("--from", "2023-01-07", "--to", "2023-10-28", "--every", 14)
"""After the last origin that the forecaster was tuned on."""
OTHER_STATES = ("--region", "Sarawak", "--region", "Labuan")
TREND_REFERENCE = {
    "relative_wis_log": (0.61, 0.77, 0.68),
    "relative_wis_natural": (0.92, 0.84, 0.90),
    "coverage_90": (0.84, 0.78, 0.81),
}
"""From an independent implementation, to two decimals."""


def checks(data: Path, out: Path) -> Iterator[Check]:
    run = command(data, out / "backtest", "backtest", "malaysia")
    yield Check("20 minutes or less", str(run), run.took_at_most(20 * 60))
    yield from _standard(*_scores(run.folder))

    later = command(data, out / "backtest-later", "backtest", "malaysia", *LATER)
    states = command(data, out / "backtest-states", "backtest", "malaysia", *OTHER_STATES)
    for folder in (later.folder, states.folder / "sarawak", states.folder / "labuan"):
        ours, theirs = map(_overall, _scores(folder))
        yield Check(
            f"{folder.name} beats the trend", f"{ours:.2f} against {theirs:.2f}", ours < theirs
        )
    for state in ("sarawak", "labuan"):
        scores = pd.read_csv(states.folder / state / "scores.csv", index_col="target")
        inside = scores.query("horizon == 'all' and model == 'ensemble'")["coverage_90"]
        yield Check(
            f"{state}: 90% intervals hold 83% or more", _listed(inside), bool(inside.min() >= 0.83)
        )


def _scores(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The ensemble's and the trend's, by target."""
    scores = pd.read_csv(folder / "scores.csv").query("horizon == 'all'")
    by_model = scores.set_index(["model", "target"])
    return by_model.loc["ensemble"].loc[TARGETS], by_model.loc["trend"].loc[TARGETS]


def _overall(scores: pd.DataFrame) -> float:
    return float(scores["relative_wis_log"].prod() ** (1 / len(TARGETS)))


def _standard(ensemble: pd.DataFrame, trend: pd.DataFrame) -> Iterator[Check]:
    marked = ensemble["forecasts"]
    yield Check("Weeks marked", _listed(marked, 0), bool((marked == 4 * ORIGINS).all()))
    for column, reference in TREND_REFERENCE.items():
        matches = (trend[column] - reference).abs().max() <= 0.01
        yield Check(f"Trend's {column} is {reference}", _listed(trend[column]), bool(matches))

    log, natural = ensemble["relative_wis_log"], ensemble["relative_wis_natural"]
    overall = _overall(ensemble)
    yield Check("Relative log WIS is at most 0.55", f"{overall:.3f}", bool(overall <= 0.55))
    beats_trend = (log <= trend["relative_wis_log"]).all()
    yield Check("No target is worse than the trend", _listed(log), bool(beats_trend))
    yield Check("Relative natural WIS is below 0.9", _listed(natural), bool((natural < 0.9).all()))
    coverage = ensemble["coverage_90"]
    is_calibrated = coverage.between(0.83, 0.96).all()
    yield Check("90% intervals cover 83-96%", _listed(coverage), bool(is_calibrated))


def _listed(by_target: pd.Series, decimals: int = 3) -> str:
    return ", ".join(f"{target} {value:.{decimals}f}" for target, value in by_target.items())
