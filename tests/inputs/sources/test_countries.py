"""Countries are found under publishers' spellings, and near names are kept apart."""

import pycountry
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autumn_my.inputs.sources.countries import candidates, countries, country_of, find_country

SPELLINGS = {
    "KOR": "Korea, South|Republic of Korea|Korea, Rep.|South_Korea|KR|410|Korea (Republic of)",
    "PRK": "Korea, North|Dem. People's Republic of Korea|Korea, Dem. People’s Rep.",
    "USA": "US|U.S.|U.S.A.|United_States_of_America|United States|840",
    "GBR": "UK|GB|United_Kingdom|The United Kingdom|"
    "United Kingdom of Great Britain and Northern Ireland",
    "GRC": "EL|GR|Greece",
    "TWN": "Taiwan*|Taiwan (Province of China)|China, Taiwan Province of China",
    "CHN": "China|Mainland China|China (People's Republic of)",
    "HKG": "China, Hong Kong SAR|Hong Kong SAR, China",
    "TUR": "Türkiye|Turkiye|Turkey",
    "VNM": "Viet Nam|Vietnam",
    "COD": "Congo (Kinshasa)|Democratic Republic of Congo|Congo, Dem. Rep.|Congo - Kinshasa",
    "COG": "Congo (Brazzaville)|Congo|Republic of the Congo|Congo, Rep.",
    "CIV": "Côte d’Ivoire|Cote d'Ivoire|Cote_dIvoire|Ivory Coast",
    "IRN": "Iran (Islamic Republic of)|Iran, Islamic Rep.",
    "NLD": "Netherlands (Kingdom of the)|The Netherlands",
    "BHS": "Bahamas, The",
    "KNA": "St. Kitts & Nevis|Saint Kitts and Nevis",
    "VIR": "U.S. Virgin Islands|United_States_Virgin_Islands",
    "XKX": "Kosovo[1]|XK|OWID_KOS",
    "PSE": "West Bank and Gaza|occupied Palestinian territory, including east Jerusalem",
    "AUS": "036|36",
    "NER": "Niger",
    "NGA": "Nigeria",
    "GIN": "Guinea",
    "GNB": "Guinea_Bissau",
    "GNQ": "Equatorial Guinea",
    "PNG": "Papua New Guinea",
    "SDN": "Sudan",
    "SSD": "South Sudan",
    "DMA": "Dominica",
    "DOM": "Dominican Republic",
    "JEY": "Jersey",
    "ASM": "American Samoa",
    "AND": "AND",
    "STP": "ST",
}


@pytest.mark.parametrize("code", SPELLINGS)
def test_publishers_spellings(code):
    names = SPELLINGS[code].split("|")
    assert [getattr(find_country(name), "iso3", name) for name in names] == [code] * len(names)


@pytest.mark.parametrize(
    "name",
    [
        *("Northern Ireland", "New Mexico", "New Jersey", "Korea", "Indiana", "Niger State"),
        *("Northern Cyprus", "World excl. China", "South America", "America", "Micronesia"),
        *("Virgin Islands", "Cases_on_an_international_conveyance_Japan", "", "the", "900"),
        *("-4", "1.2", "0-4", "3-6"),
    ],
)
def test_a_name_that_only_holds_a_countrys_is_none(name):
    assert find_country(name) is None


def test_no_spelling_belongs_to_two_countries():
    wrong = [
        (name, each.iso3)
        for each in countries()
        for name in each.spellings
        if find_country(name) != each
    ]
    assert wrong == []


@given(st.sampled_from(list(pycountry.countries)), st.sampled_from([str.upper, str.lower]))
def test_case_underscores_and_stars_do_not_matter(entry, cased):
    assert find_country(cased(entry.name).replace(" ", "_") + "*").iso3 == entry.alpha_3


def test_candidates():
    assert set(candidates("Korea")[:2]) == {"North Korea", "South Korea"}
    assert candidates("Phillipines")[0] == "Philippines"
    assert candidates("KOR", ["France", "Korea", "Kenya"]) == ["Korea"]
    assert candidates("Atlantis", ["France", "Peru"]) == []


def test_the_country_of_a_region():
    regions = ["US-NY", "Selangor + Johor", "St-Lucia", "Al-Jouf", "36"]
    found = [getattr(country_of(region), "iso3", None) for region in regions]
    assert found == ["USA", "MYS", "LCA", None, None]
