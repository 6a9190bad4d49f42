"""Which of a study's series are forecast, and reading each as it was reported."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from autumn_my.config.blocks.targets import BREAKDOWNS, EXCESS_DEATHS, SEROPREVALENCE, Target
from autumn_my.config.study import Study
from autumn_my.errors import suggestion
from autumn_my.inputs.data import Reported, kind_of
from autumn_my.inputs.grouped_observations import breakdown_of, totals_within
from autumn_my.inputs.observations import target_reports
from autumn_my.inputs.series.reporting_periods import Measure, spread
from autumn_my.inputs.study_reader import StudyReader

_USUAL_SOURCES = {
    "notifications": "cases",
    "icu_occupancy": "icu",
    "deaths": "deaths",
    "admissions": "admissions",
    "hospital_occupancy": "hospital",
    "icu_admissions": "icu_admissions",
}
_ALWAYS = ("notifications", "icu_occupancy", "deaths", "admissions")
_NOT_WEEKLY_COUNTS = {
    SEROPREVALENCE: "a survey is no weekly series",
    EXCESS_DEATHS: "excess deaths are estimates that can be negative, not counts",
}
_SAMPLE_OF_A_FRACTION = 1000
_RECENT_ROWS, _FEWEST_OF_A_PART, _LARGE_PART = 28, 5, 0.1


class Wanted(NamedTuple):
    source: str
    key: str | None = None
    """Of the study's target, if it says how the source is grouped or shared."""


def with_implied_targets(study: Study) -> Study:
    """Counts by group, or out of totals, can be forecast by their source's name alone."""
    targets, chosen = dict(study.targets), list(study.forecast.targets)
    for place, name in enumerate(chosen):
        source = targets[name].data if name in targets else name
        if source not in study.data:
            continue
        if name in BREAKDOWNS:
            targets.setdefault(name, Target(data=name))
        elif {*study.data[source].columns} == {"count", "total"}:
            own = targets.pop(name, Target(data=name, likelihood="binomial"))
            output = own.output or name
            chosen[place] = output if kind_of(output) == "share" else f"{output}_share"
            targets[chosen[place]] = own.model_copy(update={"output": None})
    forecast = study.forecast.model_copy(update={"targets": tuple(chosen)})
    return study.model_copy(update={"targets": targets, "forecast": forecast})


def wanted_targets(study: Study) -> dict[str, Wanted]:
    """By output. The source is as `forecast` says, or has its usual name, or is the fitted one."""
    subjects = {key: study.subject_of(key).removeprefix("reported_") for key in study.targets}
    offered = {
        subject: Wanted(study.targets[key].data, None if _is_plain(subject) else key)
        for key, subject in subjects.items()
        if study.targets[key].data in study.data
    }
    fitted = [subject for subject in offered if _is_plain(subject)]
    offered |= {each: Wanted(name) for each, name in _USUAL_SOURCES.items() if name in study.data}
    for output, name in study.forecast.data.items():
        if name not in study.data:
            raise study.error(
                f"forecast.data.{output}",
                f"there is no source '{name}' under `data`. {suggestion(name, study.data)}",
            )
        offered[output] = Wanted(name)

    chosen = [subjects.get(each, each) for each in study.forecast.targets]
    for target in chosen:
        if target in _NOT_WEEKLY_COUNTS:
            raise study.error("forecast.targets", f"{_NOT_WEEKLY_COUNTS[target]}. Remove {target}.")
        if target not in offered:
            raise study.error(
                "forecast.targets",
                f"the study has no data for '{target}'. {suggestion(target, offered)}",
            )
    usual = [each for each in (*_ALWAYS, *fitted, *study.forecast.data) if each in offered]
    chosen = chosen or usual or list(filter(_is_plain, offered))
    if not chosen:
        raise study.error(
            "data", f"a forecast needs a series. Add one of: {', '.join(_USUAL_SOURCES.values())}."
        )
    return {target: offered[target] for target in chosen}


def _is_plain(subject: str) -> bool:
    return subject not in (*BREAKDOWNS, *_NOT_WEEKLY_COUNTS) and kind_of(subject) != "share"


def read_target(reader: StudyReader, target: str, wanted: Wanted) -> dict[str, Reported]:
    """One series, or one for each group of a breakdown."""
    if wanted.key is None:
        measure: Measure = "stock" if kind_of(target) == "stock" else "flow"
        reports = reader.reports(wanted.source, measure)
        is_partial = reports.index.isin(_lacking_a_large_part(reader, wanted.source))
        reader.tell(
            wanted.source, "a large part is late, so the sum is left out", reports.index[is_partial]
        )
        reports = reports[~is_partial]
        is_filled = measure == "flow" and reader.has_daily_rows(wanted.source)
        return {target: _reported(target, reports, is_filled)}
    if kind_of(target) == "share":
        reports = target_reports(reader, wanted.key, "share")
        if "trials" not in reports:
            reports = reports.assign(trials=_SAMPLE_OF_A_FRACTION)
            reports["value"] *= _SAMPLE_OF_A_FRACTION
        daily = spread(reports.assign(value=reports["value"] / reports["trials"]), "stock")
        return {target: Reported(target, reports, daily)}
    whole = reader.breakdown_reports(wanted.source)
    counts = totals_within(breakdown_of(reader, wanted.key).daily, whole).round(6)
    output = target.partition("_by_")[0].replace("cases", "notifications")
    return {
        f"{target} {group}": _reported(output, whole.assign(value=counts[group]).dropna(), False)
        for group in counts
    }


def _lacking_a_large_part(reader: StudyReader, name: str) -> pd.Index:
    """The dates on which parts that report as a rule, and weigh much, have no figure."""
    read = reader.content(name)
    if read.content.by_part is None or read.source.gaps == "zero":
        return pd.DatetimeIndex([])
    parts = (
        read.content.by_part.sum(axis=1, min_count=1)
        .unstack()
        .loc[: reader.horizon if reader.until else None]
    )
    lately = parts.shift().rolling(_RECENT_ROWS, min_periods=1)
    usual = lately.mean().where(
        lately.count() >= np.minimum(np.arange(len(parts)), _RECENT_ROWS)[:, None] / 2, 0
    )
    is_late = parts.isna() & (usual >= _FEWEST_OF_A_PART)
    return parts.index[usual.where(is_late).sum(axis=1) > _LARGE_PART * usual.sum(axis=1)]


def _reported(output: str, reports: pd.DataFrame, is_filled: bool) -> Reported:
    daily = spread(reports, "stock" if kind_of(output) == "stock" else "flow")
    return Reported(output, reports, daily, is_filled)
