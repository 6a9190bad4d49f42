"""The tables of a comparison, the same on its page and in the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from autumn_my.analysis.comparison.scores import ALL
from autumn_my.analysis.comparison.shared_observations import LEARNING_WEEKS
from autumn_my.analysis.scenarios.summary import COUNTS
from autumn_my.results.report.blocks import Cell, Table, interval
from autumn_my.results.report.folder import MOST_SCENARIOS
from autumn_my.results.report.sections.forecasts import SCORES, marks
from autumn_my.results.side_by_side.folders import SideBySide
from autumn_my.results.wording import count, day, label, number

_HEADLINES = ("deaths_averted", "notifications_averted", "infections_averted")
_HINDCAST_SCORES = ("relative_wis_log", "coverage_90", "bias")
_ABSENT = Cell("–")


def closing(found: SideBySide) -> Iterator[Table]:
    yield parameters(found)
    yield from (averted(found, measure) for measure in measures(found)[:1])
    if len(found.hindcasts):
        yield hindcasts(found)
    if len(found.scores.table):
        yield scores(found)


def parameters(found: SideBySide) -> Table:
    rows = []
    for name, own in found.parameters.groupby("parameter", sort=False):
        cells = {row["fit"]: _parameter(row) for row in own.to_dict("records")}
        disagrees = bool(own["disagrees"].any())
        title = Cell(str(name), "they disagree" * disagrees, alarm=disagrees)
        rows.append([title, *(cells.get(fit, _ABSENT) for fit in found.fits)])
    note = (
        "Medians and 95% intervals. Fits disagree if a draw from one lies above a draw from "
        "another more than 39 times in 40."
    )
    if (found.parameters["kind"] == "walk").any():
        note += " Steps are given as their root mean square, of which the prior expects about 1."
    return Table("Parameters", ["Parameter", *found.fits], rows, note)


def _parameter(row: Mapping[Any, Any]) -> Cell:
    written = day if isinstance(row["median"], str) else number
    cell = interval(row["median"], row["lower"], row["upper"], written)
    if row["kind"] == "walk":
        return Cell(cell.text, f"{cell.detail}, in {row['steps']} steps")
    return Cell(cell.text, "fixed") if row["kind"] == "fixed" else cell


def measures(found: SideBySide) -> list[str]:
    """With the one that matters most first."""
    present = found.averted["measure"].unique().tolist()
    listed = (name for each in found.fits.values() for name in each.outputs if name in COUNTS)
    headlines = [*(f"{COUNTS[name][0]}_averted" for name in listed), *_HEADLINES]
    return list(dict.fromkeys([*(name for name in headlines if name in present), *present]))


def averted_rows(found: SideBySide, measure: str) -> pd.DataFrame:
    rows = found.averted[found.averted["measure"] == measure]
    return rows[rows["scenario"].isin(rows["scenario"].unique()[:MOST_SCENARIOS])]


def averted(found: SideBySide, measure: str, folded: bool = False) -> Table:
    shown, rows = averted_rows(found, measure), []
    for scenario, own in shown.groupby("scenario", sort=False):
        against = " or ".join(own["compared_with"].unique())
        cells = [
            interval(row["median"], row["lower"], row["upper"], count)
            for row in own.to_dict("records")
        ]
        rows.append([Cell(str(scenario), f"against {against}" * (against != "baseline")), *cells])
    windows = shown[["from", "to"]].drop_duplicates().to_numpy()
    note = f"Medians and 95% intervals, in {' or '.join(shown['units'].unique())}"
    if len(windows) > 1:
        note += ", not all over the same days"
    elif all(windows[0]):
        note += f", from {day(windows[0][0])} to {day(windows[0][1])}"
    note += ". Negative is worse."
    if more := found.averted["scenario"].nunique() - len(rows):
        note += f" Another {more:,} scenarios are in compare_averted.csv."
    return Table(label(measure), ["Scenario", *shown["fit"].unique()], rows, note, folded)


def scores(found: SideBySide) -> Table:
    overall = found.scores.table.query("target == @ALL")
    rows = [
        [
            row["fit"],
            _points(row["score"]),
            *(_points(row[key]) if place else "" for key in ("difference", "standard_error")),
            _points(row["approximation_error"]),
            _points(row["margin"]) if place else "",
            Cell(row["verdict"], alarm=bool(row["doubt"])),
        ]
        for place, row in enumerate(overall.to_dict("records"))
    ]
    header = ["Fit", "Score", "Difference", "Standard error", "Approximation error", "Margin"]
    weeks = found.scores.by_week.index
    note = (
        f"The score sums the log probabilities of {overall['observations'].iloc[0]:,} shared "
        f"observations, each given only earlier weeks, in the weeks that end from {day(weeks[0])} "
        f"to {day(weeks[-1])}. The first {LEARNING_WEEKS} weeks are only learnt from. Higher is "
        "better, and a difference counts if it is beyond the margin."
    )
    return Table("Predictive score", [*header, "Verdict"], rows, note)


def scores_by_target(found: SideBySide) -> Iterator[Table]:
    table = found.scores.table[found.scores.table["target"] != ALL]
    rows = [
        [
            Cell(str(target), f"{own['observations'].iloc[0]:,} observations"),
            *(
                Cell(_points(difference), f"standard error {_points(error)}")
                for difference, error in own[["difference", "standard_error"]].to_numpy()[1:]
            ),
        ]
        for target, own in table.groupby("target", sort=False)
    ]
    if rows:
        best, *others = table["fit"].unique()
        yield Table(f"Difference from {best}, by target", ["Target", *others], rows)


def hindcasts(found: SideBySide) -> Table:
    rows: list[list[Cell | str]] = [
        [
            Cell(row["fit"], f"in doubt at {doubts} origins" * bool(doubts)),
            *marks(row, _HINDCAST_SCORES),
        ]
        for row in found.hindcasts.query("target == @ALL").to_dict("records")
        for doubts in [row["doubtful_origins"]]
    ]
    header = ["Fit", "Weeks scored", *(SCORES[name][0] for name in _HINDCAST_SCORES)]
    note = (
        f"Refitted and projected at each shared origin, of which there are "
        f"{found.hindcasts['origins'].iloc[0]}. The error is relative to a flat line's, and lower "
        "is better."
    )
    return Table("Hindcasts", header, rows, note)


def _points(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:z,.1f}".replace("-", "−")
