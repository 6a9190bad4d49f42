"""Reading what a hindcast may know at an origin, and the outcomes that it is marked against."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from autumn_my.config.study import Study
from autumn_my.inputs.data import AtOrigin, Kind
from autumn_my.inputs.fit_data import read_observations
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader

_LONGEST_REPORT = datetime.timedelta(days=31)
"""A month's mobility or doses are dated at its end, which may follow a projection's."""


def read_at_origin(reader: StudyReader, then: Study, kinds: Mapping[str, Kind]) -> AtOrigin:
    """For a study that is cut off at the origin. Only what a scenario states is read beyond it."""
    known = reader.cut(then.cutoff, then, quiet=True)
    data = read_model_data(known)
    whole = then.model_copy(update={"cutoff": then.end})
    later = read_model_data(
        reader.cut(then.end + _LONGEST_REPORT, whole, quiet=True, known_on=then.cutoff)
    )
    # A record that begins after the origin would rewrite the past that was fitted without one.
    mobility = None if data.mobility is None else later.mobility
    stated = replace(
        data, mobility=mobility, doses=later.doses, fully_vaccinated=later.fully_vaccinated
    )
    observations = read_observations(known, {key: kinds[key] for key in then.targets})
    return AtOrigin(then, data, observations, stated)


def read_daily(
    reader: StudyReader, targets: Mapping[str, str], until: datetime.date | None = None
) -> pd.DataFrame:
    """By date, under each name, the series of the target with that key. Blank in gaps."""
    known = reader.cut(until, quiet=True)
    series = {name: known.series(reader.study.targets[key].data) for name, key in targets.items()}
    reader.checksums |= known.checksums
    return pd.DataFrame(series)


def announce(
    reader: StudyReader,
    origins: Sequence[datetime.date],
    end: datetime.date,
    kinds: Mapping[str, Kind],
    scored: Iterable[str],
) -> None:
    """Note the inputs' checksums and their oddities up to a date, once for all origins."""
    whole = reader.cut(
        end + _LONGEST_REPORT, reader.study.model_copy(update={"cutoff": end, "end": end})
    )
    read_model_data(whole)
    read_observations(whole, kinds)
    for key in scored:
        reports = whole.reports(reader.study.targets[key].data)
        days, is_on_a_report = (
            reports["days"].median(),
            pd.DatetimeIndex(origins).isin(reports.index),
        )
        if 1 < days <= 7 and not is_on_a_report.all():
            whole.notices.add(
                f"{key}: each figure covers {days:.0f} days, and not every origin is on the last "
                "of them, so weeks are scored on blends of two. Move the origins with --from."
            )
        elif days > 7:
            whole.notices.add(
                f"{key}: each figure covers about {days:.0f} days and is spread evenly over them, "
                "so its weekly scores are rough."
            )
    whole.note_revised(reader.study.data, origins)
    reader.include(whole)
