"""Publishers' layouts, written as the same keys that a study could write.

Each input has a list of layouts, and the first whose file is there with values in it is read.
"""

from pathlib import Path
from typing import Any

from autumn_my.config.regions import Region
from autumn_my.inputs.sources.countries import Country
from autumn_my.inputs.tables import name_key

Layouts = dict[str, list[dict[str, Any]]]

_MINISTRY_BANDS = ("0_4", "5_11", "12_17", "18_29", *(f"{ten}0_{ten}9" for ten in "34567"), "80")
_MINISTRY_DOSES = ("partial", "full", "booster")
# The ministry counts a single dose of CanSino as both starting and completing the course.
_MINISTRY_ROLLOUT = {
    "columns": {1: ["daily_partial", "cansino"], 2: "daily_full", 3: "daily_booster"},
    "ages": {
        band: [f"daily_{dose}_{suffix}" for dose in _MINISTRY_DOSES]
        for band, suffix in {"5-11": "child", "12-17": "adol"}.items()
    },
    "brands": {
        brand: [f"{prefix}{dose}" for dose in (1, 2, 3)]
        for brand, prefix in {
            "BNT162b2": "pfizer",
            "CoronaVac": "sinovac",
            "AZD1222": "astra",
        }.items()
    },
    "by_age": {
        "file": "moh/vaccination/vax_demog_age.csv",
        "region_column": "state",
        "sum_over": "district",
        "ages": {
            band: [f"{dose}_{band}" for dose in _MINISTRY_DOSES] for band in _MINISTRY_BANDS[3:]
        },
    },
}

OWID_FILE, FROZEN_OWID_FILE = "owid/compact.csv", "owid/owid-covid-data.csv"
# Each column's name today, and then in older editions.
_NAMES = (
    ("code", "iso_code"),
    ("country", "location"),
    ("daily_partial", "dose1_daily"),
    ("daily_full", "dose2_daily"),
    ("cumul_partial", "dose1_cumul"),
    ("cumul_full", "dose2_cumul"),
    ("beds_icu_covid", "bed_icu_covid"),
)
_AT_DATA_GOV_MY = {
    **dict.fromkeys(("cases", "recoveries", "active"), "covid_cases"),
    **dict.fromkeys(("deaths", "deaths_by_age"), "covid_deaths_linelist"),
    "cases_by_age": "covid_cases_age",
    "cases_by_status": "covid_cases_vaxstatus",
}


def other_names(column: str) -> tuple[str, ...]:
    """A column's names in all editions, if they differ."""
    return next((names for names in _NAMES if name_key(column) in map(name_key, names)), ())


def current_name(column: str) -> str:
    """What a column is compared by, in any edition."""
    return name_key((*other_names(column), column)[0])


def other_files(usual: Path, name: str, region: Region) -> list[Path]:
    """Those that stand in for an input's usual file."""
    match usual.parts[0]:
        case "owid":
            return [Path(FROZEN_OWID_FILE)]
        case "dosm":
            stems = ["population_state", *["population_malaysia"] * region.is_national]
        case _:
            stems = [_AT_DATA_GOV_MY[name]] if name in _AT_DATA_GOV_MY else []
    return [Path(usual.parts[0], f"{stem}.{end}") for stem in stems for end in ("csv", "parquet")]


def moh(region: Region) -> Layouts:
    def by_state(file: str, **keys: Any) -> list[dict[str, Any]]:
        return [{"file": f"moh/{file}.csv", "region_column": "state", "cumulative": False, **keys}]

    def either(file: str, **keys: Any) -> list[dict[str, Any]]:
        if region.is_national:
            keys |= {"region_column": None}
        return by_state(f"{file}_{'malaysia' if region.is_national else 'state'}", **keys)

    statuses = {"unvaccinated": "unvax", "one_dose": "pvax", "full": "fvax", "boosted": "boost"}
    return {
        "cases": either("epidemic/cases", column="cases_new"),
        "recoveries": either("epidemic/cases", column="cases_recovered"),
        "active": either("epidemic/cases", column="cases_active"),
        "cases_by_age": either(
            "epidemic/cases", columns={band: f"cases_{band}" for band in _MINISTRY_BANDS}
        ),
        "cases_by_status": either(
            "epidemic/cases", columns={own: f"cases_{its}" for own, its in statuses.items()}
        ),
        "admissions": by_state("epidemic/hospital", column="admitted_covid"),
        "deaths_by_age": by_state("epidemic/linelist/linelist_deaths", line_list=True),
        "deaths": either("epidemic/deaths", column="deaths_new"),
        "deaths_by_status": either(
            "epidemic/deaths", columns={own: f"deaths_{its}" for own, its in statuses.items()}
        ),
        "tests": either("epidemic/tests", column=["rtk-ag", "pcr"]),
        "icu": by_state("epidemic/icu", column="icu_covid"),
        "icu_capacity": by_state("epidemic/icu", column="beds_icu_covid"),
        "hospital": by_state("epidemic/hospital", column="hosp_covid"),
        "fully_vaccinated": either("vaccination/vax", column="daily_full"),
        "doses": either("vaccination/vax", **_MINISTRY_ROLLOUT),
    }


def dosm() -> Layouts:
    layout = {
        "file": "dosm/population_state.csv",
        "date": "date",
        "region_column": "state",
        "where": {"sex": ["both", "overall_sex"], "ethnicity": ["overall", "overall_ethnicity"]},
        "scale": 1000,
    }
    return {"population": [layout]}


def google(country: Country, place: dict[str, list[str]]) -> Layouts:
    """`place` picks a region's rows inside the country, or those of each of a union's states."""
    elsewhere = ("retail_and_recreation", "grocery_and_pharmacy", "transit_stations")
    kinds = {"home": ["residential"], "work": ["workplaces"], "other_locations": elsewhere}
    layout = {
        "where": {"country_region_code": country.iso2, "metro_area": "", "sub_region_2": ""}
        | (place or {"sub_region_1": [""]}),
        "region_column": next((column for column, own in place.items() if len(own) > 1), None),
        "columns": {
            location: [f"{kind}_percent_change_from_baseline" for kind in own]
            for location, own in kinds.items()
        },
    }
    files = (f"*_{country.iso2}_Region_Mobility_Report.csv", "Global_Mobility_Report.csv")
    return {"mobility": [layout | {"file": f"google/{file}"} for file in files]}


def owid(country: Country) -> Layouts:
    def layout(**keys: Any) -> dict[str, Any]:
        code = "OWID_KOS" if country.iso3 == "XKX" else country.iso3
        rows = {"file": OWID_FILE, "where": {"code": code}}
        return rows | {"cumulative": False} | keys

    doses = {1: "people_vaccinated", 2: "people_fully_vaccinated", 3: "total_boosters"}
    return {
        "cases": [layout(column="new_cases")],
        "deaths": [layout(column="new_deaths")],
        "icu": [layout(column="icu_patients")],
        "hospital": [layout(column="hosp_patients")],
        "tests": [layout(column="new_tests"), layout(column="total_tests", cumulative=True)],
        "fully_vaccinated": [layout(column="people_fully_vaccinated", cumulative=True)],
        "doses": [layout(columns=doses, cumulative=True)],
    }


def covid19za() -> Layouts:
    def running_total(file: str, column: str = "total") -> list[dict[str, Any]]:
        return [{"file": f"za/covid19za_{file}.csv", "column": column, "cumulative": True}]

    def in_hospital(column: str) -> list[dict[str, Any]]:
        return [{"file": "za/nicd_hospital_surveillance_data.csv", "column": column}]

    return {
        "cases": running_total("provincial_cumulative_timeline_confirmed"),
        "deaths": running_total("provincial_cumulative_timeline_deaths"),
        "doses": running_total("provincial_cumulative_timeline_vaccination"),
        "tests": running_total("timeline_testing", "cumulative_tests"),
        "icu": in_hospital("ICU"),
        "hospital": in_hospital("current_num_in_hospital"),
    }


def covariants(country: Country) -> Layouts:
    layout = {
        "date": "week",
        "period": "fortnight",
        "dated": "start",
        "columns": {"clade": "clade", "count": "cluster_sequences", "total": "total_sequences"},
        "country": country.name,
    }
    files = (f"covariants_{country.iso3}.csv", "*_data.json")
    return {"variants": [layout | {"file": f"covariants/{file}"} for file in files]}


def shanghai() -> Layouts:
    locations = ("home", "work", "other_locations", "school")
    return {"contacts": [{"files": {each: f"contacts/shanghai/{each}.csv" for each in locations}}]}
