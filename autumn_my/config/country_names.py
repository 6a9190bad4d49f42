"""What publishers call countries where ISO 3166 says otherwise, and how names are compared."""

import re
import unicodedata

# It has no ISO code. These are the ones that the EU and the World Bank use.
KOSOVO = {"name": "Kosovo", "alpha_2": "XK", "alpha_3": "XKX"}
# ECDC's files have a continent of this name.
AMBIGUOUS = {"America"}
PUBLISHED = {
    "BES": "Caribbean Netherlands|Bonaire, Saint Eustatius and Saba",
    "CHE": "Schweiz",
    "CHN": "Mainland China",
    "COD": "Congo (Kinshasa)|Democratic Republic of the Congo",
    "COG": "Congo (Brazzaville)",
    "CPV": "Cape Verde",
    "CZE": "Czech Republic|Czechia",
    "DEU": "Deutschland|Germany (until 1990 former territory of the FRG)",
    "EGY": "Egypt, Arab Republic",
    "FLK": "Falkland Islands",
    "FRO": "Faeroe Islands",
    "FSM": "Micronesia (country)",
    "GBR": "UK",
    "GRC": "EL",
    "HKG": "Hong Kong SAR|China, Hong Kong SAR|Hong Kong, China",
    "KOR": "Republic of Korea",
    "LAO": "Lao PDR",
    "MAC": "Macao SAR|China, Macao SAR|Macao, China",
    "MAF": "Saint Martin",
    "MKD": "Macedonia|Former Yugoslav Republic of Macedonia",
    "MMR": "Myanmar (Burma)",
    "PCN": "Pitcairn Islands",
    "PSE": "West Bank and Gaza|Palestinian Territories|Occupied Palestinian territory|"
    "Occupied Palestinian territory, including east Jerusalem",
    "RUS": "Russia",
    "SHN": "Saint Helena",
    "SWZ": "Swaziland",
    "SXM": "Sint Maarten",
    "TLS": "East Timor",
    "TUR": "Turkey|Türkiye",
    "TWN": "Chinese Taipei|China, Taiwan Province of China",
    "VAT": "Holy See|Vatican|Vatican City",
    "VEN": "Venezuela, RB",
    "VIR": "United States Virgin Islands",
    "WLF": "Wallis and Futuna Islands",
    "XKX": "XKO|XXK|OWID_KOS|Republic of Kosovo|Kosovo (under UNSC res. 1244)",
}
_SHORTENED = {
    "st": "saint",
    "rep": "republic",
    "dem": "democratic",
    "fed": "federated",
    "sts": "states",
    "peoples": "people",
    "us": "united states",
}
_FOOTNOTE = re.compile(r"\[\w{1,3}\]\s*$")


def name_letters(name: str) -> str:
    """A name without its case, accents, spaces and punctuation, or a code without its zeros."""
    if code := re.fullmatch(r"\s*0*([0-9]+)(\.0+)?\s*", name):
        return code[1]
    return "".join(_words(name)) if re.search(r"[^\W\d]", name) else ""


def name_words(name: str) -> tuple[str, ...]:
    """A name's words in order of the alphabet, since "Korea, Rep." is "the Republic of Korea"."""
    written = _words(name.casefold().replace("u.s.", "us "))
    words = " ".join(_SHORTENED.get(word, word) for word in written).split()
    return tuple(sorted([word for word in words if word not in ("the", "of", "and")] or words))


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", _FOOTNOTE.sub("", name)).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f'’]", "", letters))
