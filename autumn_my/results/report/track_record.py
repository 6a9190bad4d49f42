"""One sentence on how far ahead a study's projections have been worth trusting."""

import json
from itertools import groupby
from typing import Any

import xarray as xr

from autumn_my.analysis.forecast.weeks import TARGETS
from autumn_my.config import roles
from autumn_my.config.settings_diff import changed_keys, portable
from autumn_my.results.report.blocks import Text
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import day

_UNSCORED = "These projections have not been scored against what happened"
_ENOUGH_ORIGINS = 6
_TO_SCORE = "run `autumn-my hindcast` on the same study and region, with this folder as `--out`."


def trust(results: Results) -> Text:
    """For the folder's scenarios. Only a hindcast of their own model may vouch for them."""
    if (hindcast := results.hindcast) is None:
        if results.outputs and not {*results.outputs} & {*TARGETS}:
            return Text(f"{_UNSCORED}.", "caution")  # A hindcast would have nothing to mark.
        return Text(f"{_UNSCORED}: to learn how far ahead they hold, {_TO_SCORE}", "caution")
    tried, own = (what_is_scored(results.study_of(stem)) for stem in ("hindcast", "scenarios"))
    if changed := sorted(changed_keys(tried, own)):
        differing = changed[0] + f" and {len(changed) - 1} more" * (len(changed) > 1)
        return Text(
            f"{_UNSCORED}, since the hindcast in this folder differs from them in {differing}: "
            f"{_TO_SCORE}",
            "caution",
        )
    if not results.attributes["scenarios"].get("fitted"):
        return Text(f"{_UNSCORED}: the hindcast here is of the study once it is fitted.", "caution")
    doubts = ""
    if revised := _revised_files(results):
        doubts = f" That was on other contents of {', '.join(revised)}, so score them again."
    is_sound = all(_wins(hindcast).values()) and hindcast.sizes["origin"] >= _ENOUGH_ORIGINS
    return Text(record(hindcast) + doubts, "plain" if is_sound and not doubts else "caution")


def _revised_files(results: Results) -> list[str]:
    def checksums(stem: str) -> dict[str, str]:
        return dict(json.loads(results.attributes.get(stem, {}).get("checksums", "{}")))

    scored, now = checksums("hindcast"), checksums("posterior") | checksums("scenarios")
    return [name for name, checksum in now.items() if scored.get(name, checksum) != checksum]


def record(hindcast: xr.Dataset) -> str:
    origins, wins = hindcast["origin"].values, _wins(hindcast)
    dates = f"{len(origins)} past dates ({day(origins[0])} to {day(origins[-1])})"
    opening = f"Projected from {dates if len(origins) > 1 else day(origins[0])}, this study"
    if not wins:
        return f"{opening} could not be scored, for want of data."
    won, lost = ([week for week in wins if wins[week] == side] for side in (True, False))
    if won:
        verdict = f"beat a flat line at {_weeks(won)} ahead"
        verdict += f" but not at {_weeks(lost)}" if lost else ""
    else:
        verdict = f"did no better than a flat line at {_weeks(lost)} ahead"
    overall = hindcast["scores"].sel(model="projection", scored="all", weeks="all")
    held = float(overall.sel(score="coverage_90"))
    return (
        f"{opening} {verdict}, and its 90% intervals held {held:.0%} of what happened. "
        f"Nothing beyond {_weeks([max(wins)])} was tried"
        f"{', and so few dates prove little' * (len(origins) < _ENOUGH_ORIGINS)}."
    )


def _wins(hindcast: xr.Dataset) -> dict[int, bool]:
    """By each horizon that was scored, whether the projections beat the flat line."""
    logs = hindcast["scores"].sel(scored="all", score="wis_log")
    pairs = {
        week: logs.sel(weeks=str(week), model=["projection", "flat"])
        for week in hindcast["horizon"].values.tolist()
    }
    return {week: bool(pair[0] < pair[1]) for week, pair in pairs.items() if pair.notnull().all()}


def _weeks(weeks: list[int]) -> str:
    """Such as "1 to 3 and 7 weeks"."""
    groups = groupby(enumerate(weeks), lambda pair: pair[1] - pair[0])
    runs = [[week for _, week in run] for _, run in groups]
    *others, last = (f"{run[0]}" + f" to {run[-1]}" * (len(run) > 1) for run in runs)
    listed = f"{', '.join(others)} and {last}" if others else last
    return f"{listed} week{'s' * (weeks != [1])}"


def what_is_scored(study: dict[str, Any]) -> dict[str, Any]:
    """The model, its priors and its targets. A hindcast sets the cut-off itself."""
    settings = portable(study) | {"cutoff": None}
    model, evidence = roles.model_of(settings), roles.evidence_of(settings, [])
    return model | evidence | {"data": model["data"] | evidence["data"]}
