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

__all__ = [
    "CONTACTS_FILE",
    "POPULATION_FILE",
    "Country",
    "candidates",
    "countries",
    "country_of",
    "did_you_mean",
    "find_country",
    "installed",
    "prem_matrices",
    "un_population",
]

CONTACTS_FILE = "prem2021.h5"
_OLDER_CONTACTS_FILE = "prem/prem2017.h5"
POPULATION_FILE = "demographics-2024.h5"
_SETTINGS = {"home": "home", "work": "work", "other_locations": "community", "school": "school"}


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
