"""Plain words and rounded numbers, the same in the terminal, the figures and the report."""

import math
from collections.abc import Collection
from typing import Any

import pandas as pd

_LABELS = {
    "infections": "Infections",
    "incidence": "New active infections",
    "notifications": "Reported cases",
    "deaths": "Deaths",
    "icu_occupancy": "ICU patients",
    "susceptible_share": "Share susceptible",
    "icu_days": "ICU bed-days",
    "hospital_days": "Hospital bed-days",
    "measures_active": "Measures in force",
    "hospital_occupancy": "Hospital patients",
    "recovered_share": "Share recovered",
    "infected_share": "Share ever infected",
    "vaccinated_share": "Share vaccinated",
    "voc_share": "Share of the new variant",
    "detection": "Share of symptomatic cases detected",
    "reproduction_number": "Reproduction number",
    "coverage": "Vaccine coverage",
    "microdistancing": "Micro-distancing",
    "detection_at_reference": "Detection by testing",
    "infectious_seed": "People infected at the start",
    "ifr_adjuster": "Infection fatality",
    "voc_hospital": "Variant's risk of admission",
    "voc_death": "Variant's risk of death",
    "vaccine_infection_share": "Efficacy's share against infection",
}
_COST_LABELS = {
    "dose": "price of a dose",
    "test": "price of a test",
    "treatment": "price of a treatment",
    "case": "price of a reported case",
    "ward_day": "price of a ward day",
    "icu_day": "price of an ICU day",
    "death": "price of a death",
    "measures_day_per_person": "price per resident of a day under measures",
    "willingness_to_pay": "worth of a DALY",
    "life_expectancy": "years of life left",
    "illness_weight": "disability weight of illness",
    "illness_days": "days of illness per infection",
    "ward_weight": "disability weight on a ward",
    "icu_weight": "disability weight in ICU",
    "lasting_share": "share of infections with lasting illness",
    "lasting_weight": "disability weight of lasting illness",
    "lasting_days": "days of lasting illness",
    "cost_discount": "yearly discount of money",
    "health_discount": "yearly discount of health",
}
_BLOCKS = {"rollout": "Roll-out", "triggers": "Trigger"}
_KEYS = {
    "times": "multiplier",
    "arrives": "date of arrival",
    "from": "start date",
    "to": "end date",
    "above": "threshold to start",
    "below": "threshold to end",
    "then": "measures on",
    "add": "extra beds",
    "daily": "daily seeds",
    "min_age": "youngest age",
    "max_age": "oldest age",
}
_WORDS = {
    "dalys": "DALYs",
    "icu": "ICU",
    "ifr": "IFR",
    "voc": "variant",
    "ve": "VE",
    "wis": "WIS",
    "prcc": "PRCC",
}


def label(name: str) -> str:
    """The name of an output, a parameter, a column or a dotted key, as a reader would say it."""
    if "." in name:
        return _key_label(*name.removeprefix("parameters.").split("."))
    words = " ".join(_WORDS.get(word, word) for word in name.split("_"))
    return _LABELS.get(name, words[:1].upper() + words[1:])


def noun(name: str) -> str:
    """A label within a sentence."""
    words = label(name)
    return words if words[:2].isupper() else words[0].lower() + words[1:]


def _key_label(block: str, *keys: str) -> str:
    """Positions in a list are written from 0, and read from 1."""
    heading = _BLOCKS.get(block) or label(block)
    if keys and keys[0].isdigit():
        heading, keys = f"{heading} (entry {int(keys[0]) + 1})", keys[1:]
    words = (_KEYS.get(key) or " ".join(_WORDS.get(w, w) for w in key.split("_")) for key in keys)
    return f"{heading}: {' '.join(words)}" if keys else heading


def cost_label(key: str) -> str:
    return _COST_LABELS.get(key, key)


def cost_basis(assumed: Collection[str], sourced: Collection[str]) -> str:
    """Which figures of `costs` are assumptions, by their keys."""
    kinds = {"Assumptions": assumed, "With a source": sourced}
    return " ".join(f"{kind}: {', '.join(keys)}." for kind, keys in kinds.items() if keys)


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with thousands separators: 16,800, 82.4, 0.031."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    if abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def count(value: float) -> str:
    """People or beds: no false precision, and millions in words."""
    if abs(value) >= 999_500 and math.isfinite(value):
        size, word = (1e9, "billion") if abs(value) >= 999_500_000 else (1e6, "million")
        return f"{number(value / size)} {word}"
    return number(round(value, 0 if abs(value) >= 10 else 1))


def short_count(value: float) -> str:
    """Where there is little room: 2.5m, 1.2bn."""
    return count(value).replace(" million", "m").replace(" billion", "bn")


def percent(share: float) -> str:
    if not math.isfinite(share):
        return "–"
    return f"{number(100 * share, digits=2 if share < 0.95 else 3)}%"


def chance(share: float) -> str:
    """A probability estimated from draws, which can never show certainty."""
    if not math.isfinite(share):
        return "–"
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def day(date: Any) -> str:
    """3 Jun 2021."""
    stamp = pd.Timestamp(date)
    return "–" if pd.isna(stamp) else f"{stamp.day} {stamp:%b %Y}"


def months(first: pd.Timestamp, last: pd.Timestamp) -> str:
    """Jun–Sep 2021, or Nov 2021–Feb 2022."""
    if first.year != last.year:
        return f"{first:%b %Y}–{last:%b %Y}"
    return f"{first:%b}–" * (first.month != last.month) + f"{last:%b %Y}"
