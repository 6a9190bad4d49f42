"""A data folder in the publishers' layouts, with every figure made up from smooth curves.

It has only what the studies of release 0.1.0 read. The kept posteriors were fitted to it, so its
figures must not change.
"""

import numpy as np
import pandas as pd

DATES = pd.date_range("2020-07-01", "2022-06-30")
DAYS = np.arange(len(DATES))
STATES = {"Penang": "MY-07", "Selangor": "MY-10", "Johor": "MY-01", "W.P. Kuala Lumpur": "MY-14"}
BANDS = ("0_4", "5_11", "12_17", "18_29", "30_39", "40_49", "50_59", "60_69", "70_79", "80")
DOSES = ("partial", "full", "booster")
PLACES = ("retail_and_recreation", "grocery_and_pharmacy", "transit_stations", "workplaces")


def _wave(peak, width):
    return np.exp(-0.5 * ((DAYS - peak) / width) ** 2)


def _cases(lag=0):
    waves = 120 * _wave(200 + lag, 45) + 900 * _wave(420 + lag, 45) + 1200 * _wave(610 + lag, 25)
    return (10 + waves) * (1 + 0.15 * np.sin(DAYS / 3.1) + 0.1 * np.sin(DAYS / 7.7))


def _doses():
    return [9000 * _wave(380, 55), 8500 * _wave(420, 55), 7000 * _wave(570, 35)]


def _table(columns, scale=1, **labels):
    counts = {name: np.rint(scale * values).astype(int) for name, values in columns.items()}
    return pd.DataFrame({"date": DATES, **labels, **counts})


def _ministry():
    cases, deaths, doses = _cases(), 0.012 * _cases(14) * (1 - 0.8 * _wave(640, 70)), _doses()
    statuses = {"unvax": 0.5, "pvax": 0.2, "fvax": 0.25, "boost": 0.05}
    brands = {"pfizer": 0.5 + DAYS / 3000, "sinovac": 0.4 - DAYS / 3000, "astra": 0.1}
    given = {f"daily_{name}": dose for name, dose in zip(DOSES, doses, strict=True)}
    young = {"child": 0.02, "adol": 0.08}
    twofold = {
        "epidemic/cases": {
            "cases_new": cases,
            "cases_recovered": _cases(12),
            "cases_active": 12 * _cases(6),
            **{f"cases_{band}": cases / len(BANDS) for band in BANDS},
        },
        "epidemic/deaths": {
            "deaths_new": deaths,
            "deaths_new_dod": deaths,
            **{f"deaths_{status}": share * deaths for status, share in statuses.items()},
        },
        "epidemic/tests": {"rtk-ag": 500 + 4 * cases, "pcr": 1000 + 3 * cases},
        "vaccination/vax": {
            **given,
            "cansino": 0 * DAYS,
            **{f"{key}_{age}": share * given[key] for key in given for age, share in young.items()},
            **{f"{name}{n + 1}": brands[name] * doses[n] for name in brands for n in range(3)},
        },
    }
    by_state = {f"{name}_state": columns for name, columns in twofold.items()}
    by_state["epidemic/icu"] = {"icu_covid": 0.07 * _cases(12), "beds_icu_covid": 60 + 0 * DAYS}
    files = {f"{name}_malaysia": _table(columns, 10) for name, columns in twofold.items()}
    for name, columns in by_state.items():
        files[name] = pd.concat(_table(columns, state=state) for state in STATES)
    shares = dict(zip(BANDS[3:], (0.24, 0.2, 0.16, 0.13, 0.1, 0.05, 0.02), strict=True))
    ages = {
        f"{name}_{band}": 0.9 * share * given[f"daily_{name}"]
        for name in DOSES
        for band, share in shares.items()
    }
    files["vaccination/vax_demog_age"] = pd.concat(
        _table(ages, state=state, district="All") for state in STATES
    )
    return {f"moh/{name}.csv": table for name, table in files.items()}


def _mobility(country, regions):
    shut = 25 * _wave(210, 35) + 40 * _wave(400, 60) + 10
    changes = dict.fromkeys(PLACES, -shut) | {"residential": shut / 2.5}
    columns = {f"{place}_percent_change_from_baseline": each for place, each in changes.items()}
    blank = {"country_region_code": country, "sub_region_2": "", "metro_area": ""}
    return pd.concat(
        _table(columns, **blank, sub_region_1=name, iso_3166_2_code=code)
        for name, code in {"": "", **regions}.items()
    )


def _ireland():
    waves = 40 + 900 * _wave(110, 20) + 3000 * _wave(195, 18) + 500 * _wave(260, 40)
    cases = waves * (1 + 0.15 * np.sin(DAYS / 3.1))
    lagged = np.concatenate([cases[:12], cases[:-12]])
    totals = ("people_vaccinated", "people_fully_vaccinated", "total_boosters")
    columns = {
        "new_cases": cases,
        "new_deaths": 0.012 * lagged,
        "icu_patients": 5 + 0.05 * lagged,
        "new_tests": 8000 + 4 * cases,
        **{name: 3 * np.cumsum(dose) for name, dose in zip(totals, _doses(), strict=True)},
    }
    return _table(columns, iso_code="IRL")


def _variants():
    delta, omicron = (1 / (1 + np.exp((day - DAYS) / pace)) for day, pace in ((350, 14), (555, 8)))
    beta = 0.6 * (1 - delta) / (1 + np.exp((260 - DAYS) / 20))
    clades = {"20H": beta, "21J": delta * (1 - omicron), "21K": omicron}
    clades |= dict.fromkeys(("21A", "21I", "21L", "22A", "22B"), 0 * DAYS)
    tables = (
        _table({"total_sequences": 1 + 0 * DAYS, "cluster_sequences": share}, 80, clade=clade)
        for clade, share in clades.items()
    )
    return pd.concat(table[5::14] for table in tables).rename(columns={"date": "week"})


def _population():
    ages = {f"{age}-{age + 4}": 150 - age**2 // 50 for age in range(0, 80, 5)} | {"80+": 25}
    people = pd.DataFrame({"age": list(ages), "population": list(ages.values())})
    labels = {"date": "2020-01-01", "sex": "both", "ethnicity": "overall"}
    return pd.concat(people.assign(state=state, **labels) for state in STATES)


def _contacts():
    ages = np.arange(0, 80, 5)
    labels = [*(f"{age}-{age + 4}" for age in ages[:-1]), "75+"]
    matrix = pd.DataFrame(np.round(1 / (2 + abs(ages - ages[:, None]) / 5), 3), labels, labels)
    return matrix.reset_index(names="age")


def write_invented_data(folder):
    files = _ministry() | {
        "dosm/population_state.csv": _population(),
        "google/2021_MY_Region_Mobility_Report.csv": _mobility("MY", STATES),
        "google/2021_IE_Region_Mobility_Report.csv": _mobility("IE", {}),
        "owid/owid-covid-data.csv": _ireland(),
        "covariants/covariants_MYS.csv": _variants(),
    }
    for location in ("home", "work", "other_locations", "school"):
        files[f"contacts/shanghai/{location}.csv"] = _contacts()
    for name, table in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(folder / name, index=False, lineterminator="\n")
    return folder
