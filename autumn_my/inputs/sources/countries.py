"""Countries as readers need them: by name, with UN populations and Prem's contact matrices."""

import json

import numpy as np
import pandas as pd

from autumn_my.config.countries import (
    Country,
    candidates,
    countries,
    country_of,
    did_you_mean,
    find_country,
    installed,
)
from autumn_my.config.country_names import name_letters
from autumn_my.config.places import country_named
from autumn_my.config.study import Study

__all__ = [
    "CONTACTS_FILE",
    "POPULATION_FILE",
    "Country",
    "candidates",
    "countries",
    "country_around",
    "country_of",
    "country_of_people",
    "did_you_mean",
    "find_country",
    "has_part",
    "installed",
    "prem_matrices",
    "un_population",
]

CONTACTS_FILE = "prem2021.h5"
_OLDER_CONTACTS_FILE = "prem/prem2017.h5"
POPULATION_FILE = "demographics-2024.h5"
_SETTINGS = {"home": "home", "work": "work", "other_locations": "community", "school": "school"}


def country_around(study: Study) -> Country | None:
    """The country that the study's region is, or lies in.

    A source's `country` outranks the region's name, since Georgia is a state too. But a country
    that only borrows another's figures, such as its contacts, stays itself.
    """
    names = study.names_of_region()
    if country := country_named(names):
        return country
    named = [find_country(each.country) for each in study.data.values() if each.country]
    others, own = [each for each in named if each], country_of(study.region)
    holding = (each for each in others if own is None or has_part(each, names))
    codes = (country_of(name) for name in names[1:] if name[2:3] == "-")
    return next(filter(None, codes), None) or next(holding, own)


def has_part(country: Country, names: tuple[str, ...]) -> bool:
    import pycountry

    parts = pycountry.subdivisions.get(country_code=country.iso2) or ()
    known = {name_letters(name) for part in parts for name in (part.name, part.code[3:])}
    return not known.isdisjoint(map(name_letters, names))


def country_of_people(study: Study) -> Country | None:
    """Whose ages the region's are taken to be like, within a band."""
    source = study.data.get("population")
    if source and source.country:
        if country := find_country(source.country):
            return country
        hint = did_you_mean(candidates(source.country))
        raise study.error(
            "data.population.country",
            f"'{source.country}' is not a known country. {hint}Give its English name or ISO code.",
        )
    return country_around(study) if study.places or country_of(study.region) else None


def un_population(country: Country, year: int) -> pd.Series | None:
    """People by the lower bound of five-year bands, in the nearest of every tenth year."""
    import h5py

    with h5py.File(installed(POPULATION_FILE)) as file:
        group = file["population"]
        if country.key not in group:
            return None
        layout = json.loads(group.attrs["spec"])
        nearest = int(np.abs(np.array(layout["years"]) - year).argmin())
        people = group[country.key][nearest].astype(float).sum(axis=0)
    ages = [int(str(age).partition("-")[0].rstrip("+")) for age in layout["ages"]]
    return pd.Series(people, index=ages)


def prem_matrices(country: Country) -> tuple[dict[str, np.ndarray], str] | None:
    """Matrices by location and their file. Prem 2017 has ten countries that Prem 2021 lacks."""
    import h5py

    for name in (CONTACTS_FILE, _OLDER_CONTACTS_FILE):
        with h5py.File(installed(name)) as file:
            if country.key in file:
                group = file[country.key]
                return {own: group[its][:].astype(float) for own, its in _SETTINGS.items()}, name
    return None
