"""Observations of groups of people: counts by age or status, and serosurveys."""

from dataclasses import replace

import numpy as np
import pandas as pd

from autumn_my.config.blocks.targets import SEROPREVALENCE
from autumn_my.errors import InputError
from autumn_my.inputs import groups
from autumn_my.inputs.data import NOTHING_OBSERVED, Breakdown, Observations
from autumn_my.inputs.observations import first_days, gathered, note_nothing, periods_of
from autumn_my.inputs.people.ages import OLDEST, band_label, membership, single_years
from autumn_my.inputs.publishers.layouts import read_as
from autumn_my.inputs.series.breakdowns import PARTIAL
from autumn_my.inputs.series.shares import COUNT, TOTAL
from autumn_my.inputs.series.surveys import ALL_AGES
from autumn_my.inputs.sources.reading import NotThereError
from autumn_my.inputs.study_reader import StudyReader

_DAY = pd.Timedelta(days=1)
_MOST_PARTIAL, _FEW_DATES = 0.4, 5


def observe_breakdown(reader: StudyReader, key: str) -> Observations:
    """Only days on which every group has a figure count."""
    study = reader.study
    target, breakdown = study.targets[key], breakdown_of(reader, key)
    is_shares = _total_is_fitted(reader, key) if target.shares is None else target.shares
    if len(breakdown.groups.labels) < 1 + is_shares:
        if not target.optional:
            raise study.error(
                f"targets.{key}",
                f"{target.data} and the model have no two groups in common, so there are no "
                "shares to fit. Check `groups` and vaccination.strata, or remove this target.",
            )
        note_nothing(reader, key, "no two groups in common with the model")
        return NOTHING_OBSERVED
    if _is_sparse(reader, target.data):
        lacking = "no figure for some group on many dates, and the rest would be a biased sample"
        if not target.optional:
            raise study.error(
                f"data.{target.data}",
                f"has {lacking}. If such a group had none, set `gaps: zero`. If its count is "
                "unknown, set `gaps: unknown`.",
            )
        note_nothing(reader, key, lacking)
        return NOTHING_OBSERVED
    reports = reader.breakdown_reports(target.data)
    counts = totals_within(breakdown.daily, reports)
    periods = periods_of(reader, key, reports[counts.notna().all(axis=1)], "flow")
    if is_shares:
        periods = [each for each in periods if counts.loc[each[1].index].sum(axis=None)]
    if not periods:
        return NOTHING_OBSERVED
    by_period = np.array([counts.loc[own.index].sum() for _, own in periods]).round(6)
    seen = gathered(study, periods, "flow", is_binomial=False)
    return replace(
        seen,
        dates=pd.DatetimeIndex(np.tile(seen.dates, by_period.shape[1])),
        values=by_period.T.ravel(),
        groups=breakdown.groups,
        totals=by_period.sum(1) if is_shares else None,
        prior_counts=_from_the_larger_region(reader, key, seen),
    )


def _is_sparse(reader: StudyReader, name: str) -> bool:
    if "gaps" in reader.study.data[name].model_fields_set:
        return False
    dated, days = (
        reader.content(name).content,
        slice(pd.Timestamp(reader.study.start), reader.horizon),
    )
    partial = dated.oddities.get(PARTIAL, pd.DatetimeIndex([])).to_series().loc[days]
    return bool(len(partial) > max(_MOST_PARTIAL * len(dated.values.loc[days]), _FEW_DATES))


def breakdown_of(reader: StudyReader, key: str) -> Breakdown:
    study = reader.study
    target, subject = study.targets[key], study.subject_of(key)
    _require(reader, key, subject)
    firsts: list = list(target.groups)
    try:
        if subject.endswith("_age"):
            return groups.by_age(reader, target.data, subject, firsts)
        return groups.by_status(reader, target.data, firsts)
    except InputError:
        raise
    except ValueError as error:
        raise study.error(f"targets.{key}.groups", str(error)) from None


def _require(reader: StudyReader, key: str, subject: str) -> None:
    name = reader.study.targets[key].data
    if read_as(reader.study, name) != subject:
        raise reader.study.error(
            f"targets.{key}.data",
            f"{name} does not hold {subject}. Give this target a source of its own.",
        )


def _total_is_fitted(reader: StudyReader, key: str) -> bool:
    study = reader.study
    total = study.subject_of(key).partition("_by_")[0].replace("cases", "notifications")
    return any(
        study.subject_of(other) == total and reader.has(target.data)
        for other, target in study.targets.items()
    )


def totals_within(daily: pd.DataFrame, reports: pd.DataFrame) -> pd.DataFrame:
    """Each group's total over the days of each report, blank if any of them is."""
    firsts = first_days(reports)
    days = pd.date_range(firsts.min(), reports.index.max()) if len(reports) else reports.index
    values = daily.reindex(days).to_numpy()
    spans = zip(days.get_indexer(firsts), days.get_indexer(reports.index), strict=True)
    sums = [values[first : last + 1].sum(0) for first, last in spans]
    return pd.DataFrame(np.reshape(sums, (-1, daily.shape[1])), reports.index, daily.columns)


def _from_the_larger_region(reader: StudyReader, key: str, seen: Observations) -> np.ndarray | None:
    """Its rates in each group on the same days, times this region's people."""
    study = reader.study
    target = study.targets[key]
    if (shrink := target.shrink) is None or study.for_region(shrink.towards).region == study.region:
        return None
    larger = reader.cut(reader.until, study.for_region(shrink.towards), quiet=True)
    source, unshrunk = study.data[target.data], f"{key}: is not shrunk towards {shrink.towards}."
    if not (source.preset or source.region_column):
        reader.notices.add(f"{unshrunk} {target.data} has no `region_column` to find it by.")
        return None
    try:
        theirs, their_people = breakdown_of(larger, key), single_years(larger.population())
    except NotThereError as error:
        reader.notices.add(f"{unshrunk} {error}")
        return None
    if not source.preset and (lacking := larger.content(target.data).lacking):
        reader.notices.add(f"{unshrunk} {target.data} has no rows for {', '.join(lacking)}.")
        return None
    reader.checksums |= larger.checksums
    labels = breakdown_of(reader, key).groups.labels
    dates = pd.Timestamp(study.start) + (seen.days[seen.weights > 0] + 1) * _DAY.to_timedelta64()
    counts = theirs.daily.reindex(index=dates, columns=labels).dropna().sum().to_numpy()
    if not counts.sum():
        reader.notices.add(f"{unshrunk} It has no record of the same ages and days.")
        return None
    ages = membership(map(groups.ages_of, labels), range(OLDEST + 1), np.ones(OLDEST + 1))
    expected = counts * (ages @ single_years(reader.population())) / (ages @ their_people)
    return shrink.counts * expected / expected.sum()


def observe_survey(reader: StudyReader, key: str) -> Observations:
    """Each survey is held against the mean of its days of fieldwork."""
    study = reader.study
    target = study.targets[key]
    _require(reader, key, SEROPREVALENCE)
    rows = _with_ages(reader, key, reader.surveys(target.data))
    first = pd.Timestamp(target.first or study.start)
    last = min(pd.Timestamp(target.last or study.end), reader.horizon)
    is_inside = (rows.index >= first) & (rows.index <= last)
    if not is_inside.all() and is_inside.any():
        reader.notices.add(
            f"{key}: surveys that ended outside {first.date()} to {last.date()} are left out."
        )
    rows = rows[is_inside & (rows[TOTAL] > 0)]
    if rows.empty:
        note_nothing(reader, key, f"no survey that ended from {first.date()} to {last.date()}")
        return NOTHING_OBSERVED
    rows = rows.sort_values("ages", key=lambda ages: ages.map(_youngest), kind="stable")
    _require_word_on_vaccination(reader, key, rows.index.max())
    lengths = rows["days"].to_numpy(int)[:, None]
    ends = (rows.index - pd.Timestamp(study.start)).days.to_numpy()[:, None] - 1
    before = np.arange(lengths.max())
    initial = study.disease.initial
    none_immune = initial.immune_share == 0 and initial.earlier_cases is None
    if none_immune and (ends - lengths + 1 - target.lag_days).min() < -1:
        reader.notices.add(
            f"{key}: a survey found infections from before the study's start, when the model has "
            "nobody immune. Give disease.initial.earlier_cases, or start earlier."
        )
    return Observations(
        pd.DatetimeIndex(rows.index),
        rows[COUNT].to_numpy(float),
        rows[TOTAL].to_numpy(float),
        np.maximum(ends - before, 0),
        (before < lengths) / lengths,
        groups.age_groups(reader, list(rows["ages"].replace(ALL_AGES, ""))),
    )


def _youngest(label: str) -> float:
    ages = groups.ages_of(label)
    return ages.start + ages.stop / 1000


def _with_ages(reader: StudyReader, key: str, rows: pd.DataFrame) -> pd.DataFrame:
    study = reader.study
    if (written := study.targets[key].ages) is None:
        return rows
    if study.data[study.targets[key].data].age:
        raise study.error(f"targets.{key}.ages", "the source has a column of ages. Remove one.")
    try:
        return rows.assign(ages=band_label(groups.ages_of(written)))
    except ValueError:
        raise study.error(f"targets.{key}.ages", "write the ages as 15-69 or 18+.") from None


def _require_word_on_vaccination(reader: StudyReader, key: str, last: pd.Timestamp) -> None:
    study = reader.study
    if study.targets[key].vaccinated or not (study.vaccination.strata and reader.has_doses()):
        return
    if float(reader.doses()["doses"].sel(date=slice(None, last)).sum()) > 0:
        raise study.error(
            f"targets.{key}",
            "doses were given before this survey ended, so say how it counts the vaccinated. Add "
            "`vaccinated: if_infected` (as with anti-nucleocapsid tests), `positive` (anti-spike "
            "tests, or inactivated vaccines) or `left_out` (a survey of the unvaccinated).",
        )
