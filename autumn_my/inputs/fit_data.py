"""Reading what a study is fitted to, and what the fit is then checked against."""

from collections.abc import Mapping

import pandas as pd

from autumn_my.config.blocks.disease import AGES
from autumn_my.inputs.data import CheckData, FitData, Kind, Observations
from autumn_my.inputs.observations import observe
from autumn_my.inputs.people.ages import rebinning
from autumn_my.inputs.study_reader import StudyReader

_SEIRV_SERIES = ("cases", "recoveries", "active")


def read_observations(reader: StudyReader, kinds: Mapping[str, Kind]) -> dict[str, Observations]:
    """`kinds` gives, by each target's key, the kind of the output that it is compared with."""
    return {key: observe(reader, key, kind) for key, kind in kinds.items()}


def read_fit_data(reader: StudyReader, kinds: Mapping[str, Kind]) -> FitData:
    """Call it once the reader has read the model's data, so that the checksums include those."""
    observations = read_observations(reader, kinds)
    checksums = dict(reader.checksums)
    read_checks = _seirv_checks if reader.study.model == "seirv" else _age_checks
    return FitData(observations, checksums, read_checks(reader))


def _age_checks(reader: StudyReader) -> CheckData:
    cases, deaths = (
        reader.breakdown(name) if reader.has(name) else None
        for name in ("cases_by_age", "deaths_by_status")
    )
    shares = (
        None
        if cases is None
        else rebinning(AGES, list(map(int, cases.columns)), reader.population())
    )
    return CheckData(cases, shares, deaths, reader.has("doses"))


def _seirv_checks(reader: StudyReader) -> CheckData:
    if missing := [name for name in _SEIRV_SERIES if not reader.has(name)]:
        reader.notices.add(f"There are no exploratory estimates without data.{missing[0]}.")
        return CheckData()
    daily = pd.DataFrame({name: reader.series(name) for name in _SEIRV_SERIES})
    return CheckData(seirv_series=daily)
