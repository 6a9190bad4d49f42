"""A study's sources with their presets filled in, and whether their keys suit their inputs."""

from difflib import get_close_matches

from autumn_my.config.blocks.sources import Source, Table
from autumn_my.config.blocks.targets import BREAKDOWNS, EXCESS_DEATHS, SEROPREVALENCE
from autumn_my.config.regions import NAMED, resolve_region
from autumn_my.config.study import Study
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.publishers import presets
from autumn_my.inputs.publishers.overrides import overridden
from autumn_my.inputs.sources.countries import (
    Country,
    candidates,
    countries,
    country_around,
    country_of,
    did_you_mean,
    find_country,
)
from autumn_my.inputs.sources.reading import NotThereError

FLOWS = ("cases", "deaths", "admissions", "tests", "recoveries", "fully_vaccinated")
STOCKS = ("icu", "icu_capacity", "hospital", "active")

_OF_EVENTS = {"first_date", "line_list"}
_ROWS = {*Table.model_fields} - {"ages", "cumulative", *_OF_EVENTS}
_ROWS |= {"preset", "optional", "country", "scale"}
_DATED = _ROWS | {"period", "dated"}
_COUNTED = _DATED | {"columns", "cumulative", "gaps"}
_SERIES_KEYS = _COUNTED | {"values", "column", *_OF_EVENTS}
_KEYS = {
    "mobility": _DATED | {"values", "columns", "baseline"},
    "population": _ROWS | {"values", "column", "columns", "age"},
    "contacts": _ROWS - {"date"} | {"columns", "files", "bands", "transpose", "survey_population"},
    "doses": _SERIES_KEYS - _OF_EVENTS | {"age", "ages", "brands", "by_age", "min_age", "order"},
    "coverage": _ROWS - {"preset", "country", "sum_over", "totals", "not_totals"}
    | {"values", "column", "age"},
    "variants": _DATED | {"values", "columns"},
    **{
        name: _SERIES_KEYS | {"age"}
        if name.endswith("_age")
        else _COUNTED | {"values", "first_date"}
        for name in BREAKDOWNS
    },
}
NAMES = (*FLOWS, *STOCKS, *_KEYS)
_SURVEY_KEYS = _DATED | {"values", "columns", "age", "first_date"}


def read_as(study: Study, name: str) -> str:
    """A source under a name of the user's own is read as what its target is of, if special."""
    subjects = {study.subject_of(key) for key, each in study.targets.items() if each.data == name}
    special = subjects & {*BREAKDOWNS, SEROPREVALENCE, EXCESS_DEATHS}
    return name if name in NAMES else min(special, default="")


def check_sources(study: Study) -> None:
    """A misspelt name or a key that is never read would change the model without a word."""
    fitted = {target.data for target in study.targets.values()}
    fitted |= {*study.forecast.data.values(), *study.forecast.targets}
    if {"doses", "coverage"} <= study.data.keys():
        raise study.error(
            "data.coverage",
            "stands for doses, and the study has `data.doses` too. Keep one: `doses: null` under "
            "`data` removes an inherited source.",
        )
    for name, source in study.data.items():
        is_misspelt = get_close_matches(name.casefold(), NAMES, cutoff=0.8)
        if (
            name not in (*NAMES, *fitted)
            and not source.optional
            and (is_misspelt or not source.column)
        ):
            raise study.error(
                f"data.{name}",
                f"neither the model nor a target reads this. {suggestion(name, NAMES)}",
            )
        kind = read_as(study, name)
        keys = _SURVEY_KEYS if kind == SEROPREVALENCE else _KEYS.get(kind, _SERIES_KEYS)
        for key in source.model_dump(exclude_defaults=True).keys() - keys:
            hint = suggestion(key, sorted(keys - {"removed"}))
            raise study.error(f"data.{name}.{key}", f"does not apply to {name}. Remove it. {hint}")
        if source.line_list and (
            len(source.column) > 1
            or source.values
            or source.first_date
            or source.cumulative
            or source.period
        ):
            raise study.error(
                f"data.{name}.line_list",
                "counts a file's rows by day. Remove `values`, `first_date`, `period` and "
                "`cumulative`, and name at most one `column`.",
            )
    for key, target in study.targets.items():
        if target.data not in study.data and not target.optional:
            raise study.error(
                f"targets.{key}.data",
                f"there is no source '{target.data}' under `data`. Add it, or drop the target with "
                f"`{key}: null`. {suggestion(target.data, study.data)}",
            )


def layouts(study: Study, name: str) -> list[Source]:
    """The ways in which a source may be read, in order of preference."""
    given = study.data[name]
    if given.preset is None:
        return [given]
    try:
        offered = _offered(study, name)
    except InputError as error:
        if not given.optional:
            raise
        raise NotThereError(str(error)) from None
    found = offered.get(name)
    if name not in NAMES and given.column:
        found = next(
            (each for each in offered.values() if given.column[0] in str(each[0].values())),
            next(iter(offered.values())),
        )
    if not found:
        raise study.error(
            f"data.{name}",
            f"the preset {given.preset} has no {name}. It has {', '.join(offered)}.",
        )
    chosen = found[:1] if given.file or given.column else found
    filled = [Source.model_validate({"preset": given.preset} | layout) for layout in chosen]
    return [overridden(study, name, each, is_level=name in STOCKS) for each in filled]


def _offered(study: Study, name: str) -> presets.Layouts:
    preset, region = study.data[name].preset, resolve_region(study.region)
    if preset in ("moh", "dosm") and not region.iso:
        known = [each.name for each in NAMED]
        raise study.error(
            "region",
            f"'{region.name}' is not Malaysia or one of its states, which is all that the preset "
            f"{preset} covers, alone or joined by +. {suggestion(region.name, known)}",
        )
    if preset == "covid19za" and not is_whole(study, find_country("ZAF")):
        raise study.error(
            f"data.{name}",
            f"the preset covid19za has South Africa as a whole, not {region.name}. Give the "
            "region's own figures by `file` or `values`, in place of the preset.",
        )
    match preset:
        case "covid19za":
            return presets.covid19za()
        case "moh":
            return presets.moh(region)
        case "dosm":
            return presets.dosm()
        case "shanghai":
            return presets.shanghai()
        case "prem2021":
            return {"contacts": [{}]}
        case "covariants":
            return presets.covariants(country_for(study, name))
        case "google":
            return presets.google(country_for(study, name), _google_place(study, name))
    country = country_for(study, name)
    if not is_whole(study, country):
        raise study.error(
            f"data.{name}",
            f"the preset {preset} has whole countries, and {region.name} is not {country.name}. "
            "Give the region's own figures by `file` or `values`, in place of the preset.",
        )
    return presets.owid(country) if preset == "owid" else {"population": [{}]}


def is_whole(study: Study, country: Country | None) -> bool:
    return country is not None and find_country(resolve_region(study.region).name) == country


def _google_place(study: Study, name: str) -> dict[str, list[str]]:
    if is_whole(study, country_for(study, name)):
        return {}
    region = resolve_region(study.region)
    code = region.iso or region.name
    places = sorted(each.iso for each in region.states) if region.is_union else [code]
    return {"iso_3166_2_code" if code[2:3] == "-" else "sub_region_1": places}


def country_for(study: Study, name: str) -> Country:
    written = study.data[name].country
    own = country_around(study) if study.places else country_of(study.region)
    if country := find_country(written) if written else own:
        return country
    known = [each.name for each in countries()] + [each.name for each in NAMED[1:]]
    hint = did_you_mean(candidates(written or study.region, known))
    preset = study.data[name].preset
    for_part = (
        f"give data.{name} its own `file` or `values` in place of the preset"
        if preset in ("owid", "un_wpp")
        else f"add `country:` to data.{name}"
    )
    cure = "" if written else f"; for a part of one, {for_part}"
    raise study.error(
        f"data.{name}.country" if written else "region",
        f"'{written or study.region}' is not a country that the preset {preset} knows. {hint}Give "
        f"a country's English name or ISO code{cure}.",
    )
