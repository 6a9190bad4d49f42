"""The names, units and labels of the age-stratified model's outputs."""

from collections.abc import Iterable

from autumn_my.config.study import Study
from autumn_my.engines.age.features import strain_outputs
from autumn_my.engines.interface import Output

AT_CUTOFF = "infected_share_at_cutoff_by_age"
BY_AGE = {
    "notifications_by_age": Output("flow", "people", "Notified cases over the whole run"),
    "deaths_by_age": Output("flow", "people", "Deaths over the whole run"),
    "infected_share_by_age": Output("share", "share", "Share ever infected, at the end"),
    AT_CUTOFF: Output("share", "share", "Share ever infected, at the cut-off"),
}
_DAILY = {
    "infections": Output("flow", "people per day", "New infections"),
    "incidence": Output("flow", "people per day", "Incidence of active disease"),
    "notifications": Output("flow", "people per day", "Notified cases"),
    "admissions": Output("flow", "people per day", "Hospital admissions"),
    "icu_admissions": Output("flow", "people per day", "ICU admissions"),
    "deaths": Output("flow", "people per day", "Deaths"),
    "icu_occupancy": Output("stock", "people", "ICU occupancy"),
    "hospital_occupancy": Output("stock", "people", "Hospital occupancy"),
    "recovered_share": Output("share", "share", "Share recovered"),
    "vaccinated_share": Output("share", "share", "Share vaccinated"),
    "infected_share": Output("share", "share", "Share ever infected"),
    "detection": Output("share", "share", "Share of symptomatic people detected"),
    "doses": Output("flow", "doses per day", "Doses taking effect"),
    "unused_doses": Output("stock", "doses", "Doses unused so far"),
    "measures_active": Output("share", "share", "Triggered measures in force"),
    "reproduction_number": Output("stock", "infections per infection", "Reproduction number"),
}
CAUTION = "caution"
_OF_A_RESPONSE = {CAUTION: Output("share", "share", "Share of transmission that caution prevents")}
_OF_SEASONS = {"susceptible_share": Output("share", "share", "Share susceptible")}
_OF_A_PARTIAL_RECORD = {
    "deaths": Output("flow", "people per day", "Deaths, reported or not"),
    "reported_deaths": Output("flow", "people per day", "Reported deaths"),
}
ON_REQUEST = {
    "tests": Output("flow", "tests per day", "Tests"),
    "treatments": Output("flow", "people per day", "People treated"),
    **{
        f"daily_{name}_by_age": _DAILY[name]
        for name in ("infections", "notifications", "admissions", "deaths")
    },
}


def daily_outputs(study: Study, new_strains: Iterable[str] = ()) -> dict[str, Output]:
    """The first strain has no share, as it is what the others leave."""
    overall, shares, numbers = _DAILY["reproduction_number"], {}, {}
    for place, strain in enumerate([*study.strains, *new_strains]):
        share, number = strain_outputs(strain)
        if place:
            shares[share] = Output("share", "share", f"Share of incidence that is {strain}")
        numbers[number] = overall._replace(label=f"{overall.label} of {strain}")
    outputs = _DAILY | shares | numbers | (_OF_A_RESPONSE if study.response else {})
    outputs |= _OF_SEASONS if study.seasons else {}
    return outputs if study.disease.reported_deaths is None else outputs | _OF_A_PARTIAL_RECORD
