"""A target's observations, and the days of the model's output that each is compared with."""

import numpy as np
import pandas as pd

from autumn_my.config.blocks.targets import EXCESS_DEATHS, Target
from autumn_my.config.study import Study
from autumn_my.inputs.data import Kind, Observations
from autumn_my.inputs.publishers.layouts import FLOWS, NAMES, STOCKS, read_as
from autumn_my.inputs.series.reporting_periods import spread
from autumn_my.inputs.series.shares import TOTAL, of_clades
from autumn_my.inputs.study_reader import StudyReader, in_words

_DAY = pd.Timedelta(days=1)
_FORTNIGHT = 14
Period = tuple[pd.Timestamp, pd.DataFrame]
"""Its last day, and its reports."""


def observe(reader: StudyReader, key: str, kind: Kind) -> Observations:
    """Gaps are left out: a period with some is compared on the days that were reported.

    With a reader that is cut at a date the window stops there too, and may hold nothing.
    """
    study = reader.study
    periods = periods_of(reader, key, target_reports(reader, key, kind), kind)
    return gathered(study, periods, kind, study.targets[key].likelihood == "binomial")


def periods_of(reader: StudyReader, key: str, reports: pd.DataFrame, kind: Kind) -> list[Period]:
    study = reader.study
    target = study.targets[key]
    first, last = _window(reader, key, reports)
    if target.trailing_mean > 1:
        reports = _smoothed(reports, target.trailing_mean, kind)
    reports = reports[(first_days(reports) >= first) & (reports.index <= last)]
    if target.weekday_effect and (kind != "flow" or (reports["days"] > 1).all()) and len(reports):
        raise study.error(f"targets.{key}.weekday_effect", "needs daily counts. Remove it.")
    periods = _periods(_in_fitted_seasons(study, reports), target, first, last)
    if not periods:
        period = "report" if target.period == "whole" else target.period
        note_nothing(reader, key, f"no whole {period} from {first.date()} to {last.date()}")
    _note_gaps(reader, key, reports, first, last)
    if periods and target.period == "month" and target.every == 1:
        unused = reports.index.difference(pd.concat(own for _, own in periods).index)
        if len(unused) >= _FORTNIGHT:
            reader.notices.add(f"{key}: only whole months are fitted, so not {in_words(unused)}.")
    return periods


def _in_fitted_seasons(study: Study, reports: pd.DataFrame) -> pd.DataFrame:
    if study.seasons is None or not study.seasons.left_out:
        return reports
    ends = (first_days(reports), reports.index)
    seasons = [
        ((days - pd.Timestamp(study.start)).days - 1) // study.seasons.every for days in ends
    ]
    return reports[np.isin(seasons, np.flatnonzero(study.seasons_seen)).all(axis=0)]


def note_nothing(reader: StudyReader, key: str, lacking: str) -> None:
    target = reader.study.targets[key]
    if target.optional:
        reader.notices.add(f"{key}: this optional target is left out: {target.data} has {lacking}.")
    elif reader.until is None:
        raise reader.study.error(
            f"targets.{key}", f"{target.data} has {lacking}. Widen the window."
        )


def target_reports(reader: StudyReader, key: str, kind: Kind) -> pd.DataFrame:
    study = reader.study
    target, place = study.targets[key], f"targets.{key}"
    name, is_counted_share = target.data, reader.is_share(target.data)
    fitting = {"flow": FLOWS, "stock": STOCKS, "share": ("variants",)}[kind]
    is_special = read_as(study, name) not in ("", name, EXCESS_DEATHS)
    if (
        is_special
        or (name in NAMES and name not in fitting)
        or (is_counted_share and kind != "share")
    ):
        raise study.error(
            f"{place}.data",
            f"{target.output or key} is a {kind}, which {name} is not. Use {' or '.join(fitting)}, "
            "or a series under a name of your own.",
        )
    if is_counted_share:
        return _counted_shares(reader, key)
    if target.likelihood == "binomial" or target.clades:
        raise study.error(
            place,
            f"a binomial or `clades` needs counts out of totals. Give data.{name} the `columns` "
            "count and total, or use another likelihood.",
        )
    reports = reader.reports(name, "flow" if kind == "flow" else "stock")
    if kind == "share" and reader.content(name).content.absent is not None:
        raise study.error(
            f"data.{name}",
            "shares cannot be added up over places. Give rows for the whole region, or the "
            "`columns` count and total.",
        )
    if kind == "share" and (reports["value"] > 1).any():
        raise study.error(f"data.{name}", "a share is at most 1. For percent, set `scale: 0.01`.")
    if kind == "share" and target.likelihood in ("negative_binomial", "poisson"):
        raise study.error(place, "a share is not a count. Use `likelihood: normal`.")
    return reports


def _counted_shares(reader: StudyReader, key: str) -> pd.DataFrame:
    study = reader.study
    target = study.targets[key]
    if target.likelihood in ("negative_binomial", "poisson"):
        raise study.error(f"targets.{key}", "a share is not a count. Use `likelihood: binomial`.")
    if target.trailing_mean > 1:
        raise study.error(f"targets.{key}.trailing_mean", "does not suit counts out of totals.")
    table = reader.shares(target.data)
    try:
        count = of_clades(table.drop(columns="days"), target.clades)
    except ValueError as error:
        raise study.error(f"targets.{key}.clades", str(error)) from None
    if (is_over := count > table[TOTAL]).any():
        raise study.error(
            f"targets.{key}.clades",
            f"these overlap: on {is_over.idxmax().date()} they exceed the total. Remove one.",
        )
    reports = pd.DataFrame({"value": count, "days": table["days"], "trials": table[TOTAL]})
    return reports[reports["trials"] > 0].dropna()


def first_days(reports: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(reports.index - pd.to_timedelta(reports["days"].to_numpy() - 1, "D"))


def _window(
    reader: StudyReader, key: str, reports: pd.DataFrame
) -> tuple[pd.Timestamp, pd.Timestamp]:
    study = reader.study
    target, opening = study.targets[key], pd.Timestamp(study.start) + _DAY
    extent = [*first_days(reports)[:1], *reports.index[-1:]]
    source = reader.content(target.data)
    if source.source.region_column and source.content.extent:
        extent += source.content.extent
    earliest, latest = min(extent, default=opening), max(extent, default=opening)
    first = pd.Timestamp(target.first or max(earliest, opening))
    last = pd.Timestamp(target.last or min(latest, reader.horizon))
    if reader.until is not None or target.optional:
        return max(first, opening), min(last, reader.horizon, pd.Timestamp(study.end))
    known = f"{target.data} runs from {earliest.date()} to {latest.date()}"
    for bound, date in (("from", first), ("to", last)):
        place = f"targets.{key}.{bound}"
        if not earliest <= date <= latest:
            raise study.error(
                place, f"{date.date()} is outside the observations: {known}. Choose a date inside."
            )
        if not opening <= date <= reader.horizon:
            raise study.error(
                place,
                f"{date.date()} is outside the fitted days, {opening.date()} to the cut-off on "
                f"{study.cutoff} ({known}). Move it, or the study's `start` or `cutoff`.",
            )
    if target.last is None and reader.horizon - last > max(reports["days"].max(), 7) * _DAY:
        reader.notices.add(f"{key}: fitted only to {last.date()}, where {target.data} ends.")
    return first, last


def _smoothed(reports: pd.DataFrame, days: int, kind: Kind) -> pd.DataFrame:
    daily = spread(reports, "flow" if kind == "flow" else "stock")
    mean = daily.rolling(days, min_periods=(days + 1) // 2).mean().dropna()
    return pd.DataFrame({"value": mean, "days": 1})


def _periods(
    reports: pd.DataFrame, target: Target, first: pd.Timestamp, last: pd.Timestamp
) -> list[Period]:
    """Each report goes whole into the period in which it ends."""
    dates = pd.DatetimeIndex(reports.index)
    if target.period == "whole":
        return [(dates[-1], reports)] if len(dates) else []
    if target.period == "month":
        number = (dates.year - first.year) * 12 + dates.month - first.month
        length, ends = dates.days_in_month, dates + pd.offsets.MonthEnd(0)
    else:
        days = 7 if target.period == "week" else 1
        number = (dates - first).days // days
        length = pd.Index([days] * len(dates), dtype=int)
        ends = first + pd.to_timedelta((number + 1) * days - 1, "D")
    reports = reports.assign(end=ends, length=length)[np.asarray(number % target.every == 0)]
    periods = []
    for end, own in reports.groupby("end"):
        size = int(own["length"].iloc[0])
        is_inside = first <= end - (size - 1) * _DAY and end <= last
        if own["days"].sum() >= size and own["days"].max() > 1:
            periods.append((own.index[-1], own))
        elif is_inside:
            periods.append((end, own))
    return periods


def _note_gaps(
    reader: StudyReader, key: str, reports: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp
) -> None:
    if (
        reports.empty
        or "trials" in reports
        or reader.content(reader.study.targets[key].data).content.firsts is not None
    ):
        return
    margin = int(reports["days"].max() - 1) * _DAY
    daily = spread(reports, "stock").reindex(pd.date_range(first + margin, last - margin))
    if len(gaps := daily.index[daily.isna()]):
        reader.notices.add(
            f"{key}: days without an observation are left out of the fit: {in_words(gaps)}."
        )


def gathered(study: Study, periods: list[Period], kind: Kind, is_binomial: bool) -> Observations:
    width = max((int(own["days"].sum()) for _, own in periods), default=1)
    days, weights = np.zeros((len(periods), width), int), np.zeros((len(periods), width))
    values, trials = np.zeros(len(periods)), np.zeros(len(periods))
    for row, (_, own) in enumerate(periods):
        lengths, value = own["days"].to_numpy(), own["value"].to_numpy()
        ends = np.array([study.day(date.date()) for date in own.index])
        covered = np.concatenate(
            [np.arange(end - n, end) for end, n in zip(ends, lengths, strict=True)]
        )
        size = own["trials"].to_numpy() if "trials" in own else lengths
        each = np.ones(len(own)) if kind == "flow" else size / size.sum() / lengths
        days[row] = covered[-1]
        days[row, : len(covered)], weights[row, : len(covered)] = covered, np.repeat(each, lengths)
        trials[row] = size.sum()
        if kind == "flow" or is_binomial:
            values[row] = value.sum()
        else:
            values[row] = (value.sum() if "trials" in own else value @ lengths) / size.sum()
    dates = pd.DatetimeIndex([end for end, _ in periods])
    return Observations(dates, values, trials if is_binomial else None, days, weights)
