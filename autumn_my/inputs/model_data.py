"""Reading what drives a study's model, with notice of all that the model must leave or assume."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
import xarray as xr

from autumn_my.config.roles import LEFT_OUT
from autumn_my.config.scenario import Scenario
from autumn_my.inputs.data import ModelData
from autumn_my.inputs.series.dose_places import misplaced_doses
from autumn_my.inputs.study_reader import StudyReader

_LONGEST_INTERVAL = 90


def read_model_data(reader: StudyReader) -> ModelData:
    """Only the sources that the study's model uses are opened."""
    if reader.study.model == "seirv":
        return ModelData(
            population=_seirv_population(reader), fully_vaccinated=_fully_vaccinated(reader)
        )
    data = ModelData(
        population=reader.population(),
        contacts=reader.contacts(),
        doses=_doses(reader),
        campaign=_campaign(reader),
        mobility=(
            _to_cutoff(reader, "mobility", reader.mobility()) if reader.has("mobility") else None
        ),
        tests_per_person=_tests(reader),
        icu_capacity=None
        if reader.study.disease.overflow_death is None
        else read_icu_capacity(reader),
    )
    drivers = {
        "mobility": data.mobility,
        "tests": data.tests_per_person,
        "doses": data.doses,
        "coverage": data.campaign,
    }
    for name, record in drivers.items():
        if record is None and name in reader.study.data and reader.study.data[name].optional:
            reader.checksums[f"data.{name}"] = LEFT_OUT
    return data


def read_data_for(reader: StudyReader, scenarios: Iterable[Scenario]) -> ModelData:
    """With the ICU's beds too, if any of these scenarios can act on them."""
    data = read_model_data(reader)
    if any(each.triggers or each.disease.overflow_death is not None for each in scenarios):
        return replace(data, icu_capacity=read_icu_capacity(reader))
    return data


def read_icu_capacity(reader: StudyReader) -> pd.Series | None:
    """A number in the study holds from its start, and spares reading the source."""
    study = reader.study
    if isinstance(study.icu_capacity, float):
        return pd.Series(study.icu_capacity, pd.DatetimeIndex([study.start]), name="icu_capacity")
    if not reader.has("icu_capacity"):
        return None
    return reader.series("icu_capacity").loc[: pd.Timestamp(study.cutoff)].dropna()


def _tests(reader: StudyReader) -> pd.Series | None:
    if not reader.has("tests"):
        return None
    known = _to_cutoff(reader, "tests", reader.tests_per_person().to_frame())
    return None if known is None else known["tests"]


def _to_cutoff(reader: StudyReader, name: str, record: pd.DataFrame) -> pd.DataFrame | None:
    study, note = reader.study, reader.notices.add
    known = record.loc[: pd.Timestamp(study.cutoff)].dropna()
    if known.empty and study.data[name].optional:
        note(f"{name}: this optional input is left out. It has no record up to the cut-off.")
        return None
    if known.empty:
        raise study.error(
            f"data.{name}",
            f"there is no record up to the cut-off, {study.cutoff}. Use a later cut-off, "
            "or remove this source.",
        )
    first, last = known.index[0].date(), known.index[-1].date()
    if last < study.cutoff:
        note(f"{name}: the record ends on {last}; its last level is held from there.")
    if first > study.start:
        note(f"{name}: the record begins on {first}; its first level is used before that.")
    return known


def _campaign(reader: StudyReader) -> pd.DataFrame | None:
    if not (reader.study.vaccination.strata and reader.has("coverage")):
        return None
    return reader.campaign().loc[pd.Timestamp(reader.study.start) + pd.Timedelta(days=1) :]


def _doses(reader: StudyReader) -> xr.Dataset | None:
    study, note = reader.study, reader.notices.add
    vaccination = study.vaccination
    count = max(map(vaccination.last_dose, vaccination.names))
    if count and reader.has("coverage"):
        if count > 1:
            note("coverage: is of first doses, so nobody is given a later one.")
        return reader.doses().sel(date=slice(None, pd.Timestamp(study.cutoff)))
    if not count or not reader.has("doses"):
        return None
    _note_misplaced(reader, "doses")
    recorded = reader.doses().sel(date=slice(None, pd.Timestamp(study.cutoff)))
    if float(recorded["doses"].sel(dose=slice(count + 1, None)).sum()) > 0:
        note(f"doses: those after dose {count} are left out, as no stratum takes them.")
    if reader.content("doses").source.preset == "covid19za":
        note("doses: the record adds up every dose. Times `scale`, they are taken as first doses.")
    if count > 1 and _has_only_first_doses(recorded["doses"]):
        note(
            "doses: no second dose is on record, so everyone keeps the protection of one. Give "
            "`columns: {1: FIRST, 2: SECOND}`, or raise the efficacy of the first stratum."
        )
    brands = list(vaccination.vaccines)
    if len(brands) < 2 or vaccination.mix:
        return recorded
    given = recorded["brand_doses"].sum(["date", "dose"])
    named = float(given.reindex(brand=brands, fill_value=0).sum())
    if strangers := [brand for brand in brands if brand not in given["brand"]]:
        note(f"doses: none is recorded for {', '.join(strangers)}. See vaccination.mix.")
    if 0 < named < 0.995 * float(given.sum()):
        note(
            f"doses: {1 - named / float(given.sum()):.1%} are of brands without a vaccine file, "
            "and protect as the average of the others."
        )
    return recorded


def _has_only_first_doses(doses: xr.DataArray) -> bool:
    """Long after second ones were due."""
    overdue = doses.sel(dose=1).isel(date=slice(None, -_LONGEST_INTERVAL))
    return bool(overdue.sum() > 0 and doses.sel(dose=2).sum() == 0)


def _note_misplaced(reader: StudyReader, name: str) -> None:
    if warning := misplaced_doses(reader.study.region):
        reader.notices.add(f"{name}: {warning}")


def _seirv_population(reader: StudyReader) -> pd.Series | None:
    study = reader.study
    if study.seirv.population is not None:
        return None
    if not reader.has("population"):
        raise study.error("seirv.population", "is missing. Give it, or the source data.population.")
    return reader.population()


def _fully_vaccinated(reader: StudyReader) -> pd.Series | None:
    name, cutoff = "fully_vaccinated", reader.study.cutoff
    if not reader.has(name):
        return None
    _note_misplaced(reader, name)
    known = reader.series(name).loc[: pd.Timestamp(cutoff)]
    within = known.dropna().index
    if len(within) and (gaps := (cutoff - within[0].date()).days + 1 - len(within)):
        reader.notices.add(
            f"{name}: {gaps} days up to the cut-off have no record, and count as none."
        )
    return known
